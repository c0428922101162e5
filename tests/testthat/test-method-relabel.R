# The same fit, as another seed might have labelled it.
turned <- function(fit, groups, states) {
  fit$MixedMembership[] <- fit$MixedMembership[groups, ]
  fit$Kappa[] <- fit$Kappa[states, ]
  fit
}

test_that("names reach every printout, table and plot", {
  fit <- relabel_groups(small_fit(), c("Hawks", "Doves"))
  pictures <- c("groups", "blockmodel", "membership", "adjacency", "coefficients", "flow")
  shown <- c(
    lapply(list(fit, summary(fit), unclass(summary(fit))[-1], tidy(fit), confint(fit), vcov(fit),
                coef(fit), tidy(fit, "MonadContrast", reference = "Hawks"), head(fit),
                memberships(fit), block_rates(fit), predict(fit, type = "mm")),
           function(x) utils::capture.output(print(x))),
    lapply(pictures, function(type) drawn_text(plot(fit, type)))
  )
  for (text in shown) {
    expect_match(text, "Doves", all = FALSE)
    expect_no_match(text, "Group [12]")
  }
  expect_identical(relabel_groups(fit, c("Group 1", "Group 2")), small_fit())
  expect_identical(fit_groups(relabel_groups(fit, c(Doves = "Owls"))), c("Hawks", "Owls"))
})

test_that("a fit takes the order of another, and no result changes", {
  fit <- with_uncertain_states(small_fit("undirected"))
  groups <- c(3, 1, 2)
  moved <- expect_silent(relabel_groups(fit, like = turned(fit, groups, 2:1)))
  expect_equal(moved$BlockModel, fit$BlockModel[groups, groups], ignore_attr = TRUE)
  expect_equal(moved$MonadCoef, fit$MonadCoef[, groups, 2:1], ignore_attr = TRUE)
  expect_identical(rownames(moved$MixedMembership), paste("Group", 1:3))
  expect_equal(moved$vcov_joint["State 1:Group 1:x", "Group 2:Group 3"],
               fit$vcov_joint["State 2:Group 3:x", "Group 1:Group 2"])
  net <- small_network(directed = FALSE)
  results <- function(fit) {
    list(predict(fit, se.fit = TRUE), predict(fit, net$future, net$nodes, TRUE, se.fit = TRUE),
         covFX(fit, "x", 1)$Intervals, logLik(fit))
  }
  expect_equal(results(moved), results(fit))
  back <- relabel_groups(moved, like = fit)
  back$blueprint$order <- NULL
  expect_identical(back, fit)
})

test_that("names travel with their groups, unless the other fit has its own", {
  fit <- relabel_groups(small_fit(), c("A", "B"))
  expect_identical(fit_groups(relabel_groups(fit, like = turned(small_fit(), 2:1, 1:2))),
                   c("B", "A"))
  expect_identical(fit_groups(relabel_groups(small_fit(), like = fit)), c("A", "B"))
})

test_that("an empty group is still the empty one in another order", {
  fit <- small_fit("empty groups")
  moved <- relabel_groups(fit, letters[1:5], like = turned(fit, 5:1, 1:2))
  expect_identical(moved$diagnostics$empty_groups, 1:3)
  expect_output(print(moved), "Empty groups: a, b, c")
})

test_that("names and order survive update(), with the options that were given by group", {
  net <- simulate_network("medium", n.nodes = 40, seed = 1)
  control <- list(seed = 1, threads = 1, fixed = list(BlockModel = matrix(c(NA, NA, NA, 1), 2)))
  plain <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes, 2, 2,
                 mmsbm.control = control, subset = time <= 7)
  fit <- relabel_groups(plain, c("A", "B"), like = turned(plain, 2:1, 2:1))
  own <- colnames(fit$MixedMembership)
  refits <- expect_silent(list(
    update(fit, subset = NULL), update(fit, . ~ 1),
    update(fit, mmsbm.control = list(seed = 2, threads = 1, fixed = fit["BlockModel"]))
  ))
  for (later in refits) {
    expect_identical(later$BlockModel["A", "A"], 1)
    expect_gt(stats::cor(later$MixedMembership["A", own], fit$MixedMembership["A", ]), 0.95)
    expect_equal(later$Kappa[, 1:7], fit$Kappa, tolerance = 0.05)
  }
  expect_identical(nrow(refits[[1]]$diagnostics$starts), 1L)
  expect_says(update(fit, n.blocks = 1, mmsbm.control = NULL), "cannot take the old one's labels")
})

test_that("what cannot be matched or named says why", {
  fit <- small_fit()
  expect_refusal(relabel_groups(fit), "option", "names")
  for (wrong in list("one", c("a", "a"), c("a", NA), 1:2)) {
    expect_refusal(relabel_groups(fit, wrong), "option", "2 distinct names")
  }
  expect_refusal(relabel_groups(fit, like = small_fit("undirected")), "shape", "3 groups")
  expect_refusal(relabel_groups(fit, like = tidy_fit()), "node", "in common")
  other <- fit
  withr::local_seed(1)
  other$MixedMembership[] <- fit$MixedMembership[, sample(ncol(fit$MixedMembership))]
  expect_says(relabel_groups(fit, like = other), "match poorly")
})
