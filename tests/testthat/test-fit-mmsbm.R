test_that("bad arguments are refused by name", {
  expect_refusal(fit_tables(n.blocks = 33), "option", "`n.blocks`", "1 to 32")
  expect_refusal(fit_tables(n.blocks = 2:3), "option", "`n.blocks`")
  expect_refusal(fit_tables(n.hmmstates = 17), "option", "`n.hmmstates`", "1 to 16")
  expect_refusal(fit_tables(directed = NA), "option", "`directed`")
  expect_refusal(fit_tables(method = "gibbs"), "option", "\"marginal\", \"collapsed\"")
  expect_refusal(fit_tables(absent.dyads = 0), "option", "`absent.dyads`")
  expect_refusal(fit_tables(timeID = 3), "option", "`timeID`")
  expect_refusal(fit_tables(timeID = "sender"), "option", "different column")
  expect_refusal(fit_tables(nodeID = NULL), "option", "`nodeID` must be given")
  expect_refusal(mmsbm(y ~ d, data.dyad = tidy_dyads), "option", "`senderID`", "`receiverID`")
  expect_refusal(mmsbm(y ~ d, ~1, no_such_name, "receiver", data.dyad = tidy_dyads, n.blocks = 2),
                 "option", "`senderID`", "in quotes")
})

test_that("a given seed leaves R's generator as it was, even unset", {
  withr::local_seed(3)
  before <- .Random.seed
  fit_tables()
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  fit_tables()
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a drawn seed is stored, and repeats the fit", {
  fit <- withr::with_seed(3, fit_tables(control = list(seed = NULL)))
  expect_false(fit$seed == withr::with_seed(4, fit_tables(control = list(seed = NULL)))$seed)
  expect_same_fit(fit_tables(control = list(seed = fit$seed)), fit, tolerance = 0)
})

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# The text of every picture of a fit, once it has been laid out.
picture_text <- function(fit, effect, node) {
  types <- c("groups", "blockmodel", "membership", "hmm", "adjacency", "coefficients",
             "convergence")
  pictures <- c(
    lapply(types, function(type) plot(fit, type)),
    list(plot(fit, "effect", FX = effect), plot(fit, "membership", node = node))
  )
  unlist(lapply(pictures, drawn_text))
}
# nolint end

test_that("every method works on empty groups, and on names with percent signs and braces", {
  odd <- c(node = "{n}%s", period = "{t}%d", covariate = "{x}%n")
  ids <- c(odd[["node"]], letters[2:10])
  periods <- factor(1:3, labels = c(odd[["period"]], "b", "a"))
  dyads <- with_column(tidy_dyads, sender = ids[tidy_dyads$sender],
                       receiver = ids[tidy_dyads$receiver], time = periods[tidy_dyads$time])
  nodes <- data.frame(node = ids[tidy_nodes$node], time = periods[tidy_nodes$time])
  nodes[[odd[["covariate"]]]] <- tidy_nodes$x
  # A prior that starves all groups but two leaves them empty for certain.
  starve <- array(rep(c(0, -12), c(2, 4)), c(1, 6, 2), list("(Intercept)"))
  fit <- suppressMessages(fit_tables(
    dyads, nodes, node_formula = ~., n.blocks = 6, n.hmmstates = 2,
    control = list(hessian = TRUE, nstart = NULL, vi_iter = NULL, mu_beta = starve, var_beta = 0.5)
  ))
  expect_setequal(fit$diagnostics$empty_groups, 3:6)
  effect <- covFX(fit, odd[["covariate"]], 1)
  numbers <- list(
    coef(fit), vcov(fit), confint(fit), predict(fit), residuals(fit), simulate(fit, seed = 1),
    logLik(fit), head(fit), effect[[1]], memberships(fit)[c("estimate", "lower", "upper")],
    tidy(fit, param = "MonadContrast")[c("estimate", "std.error")]
  )
  for (values in numbers) expect_true(length(values) > 0 && all(is.finite(unlist(values))))
  degrees <- gof(fit, "Outdegree", samples = 3, seed = 1)$data
  expect_equal(sum(as.numeric(as.character(degrees$value)) * degrees$observed), sum(dyads$y))
  expect_output(print(fit), "Empty groups")
  expect_output(print(summary(fit)), odd[["covariate"]], fixed = TRUE)
  text <- picture_text(fit, effect, odd[["node"]])
  for (name in odd) expect_match(text, name, fixed = TRUE, all = FALSE)
})

test_that("arguments are matched as mmsbm() matches them", {
  arguments <- mmsbm_frame()(y ~ d, ~x, "from", n.b = 3)
  expect_identical(mget(c("senderID", "n.blocks", "directed"), arguments),
                   list(senderID = "from", n.blocks = 3, directed = TRUE))
  expect_identical(check_argument_names(c("", "n.b", "method")), c("n.blocks", "method"))
})

test_that("a name that mmsbm() does not have is refused, with advice", {
  expect_refusal(select_tables(directd = FALSE), "option", "Did you mean `directed`")
  expect_refusal(select_tables(seed = 1), "option", "put it in `mmsbm.control`")
  expect_refusal(check_argument_names(c("n.b", "n.blocks")), "option", "given twice")
})
