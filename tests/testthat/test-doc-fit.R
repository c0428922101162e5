# The files come from fixtures/save-fits.R, and stand for the fits that users have saved.

kinds <- c("1-marginal", "1-collapsed", outer(2:7, c("-marginal", "-edges", "-weighted"), paste0),
           "4-lagged", "6-trials", "7-trials", "7-solutions",
           outer(5:7, c("lagged", "terms", "effects", "modes", "negbin", "gaussian", "mcmc"), paste,
                 sep = "-"))

three_days_on <- function(table) {
  if (!is.data.frame(table)) return(lapply(table, three_days_on))
  replace(table, "time", list(table$time + 3))
}

for (kind in kinds) {
  test_that(paste("a saved fit opens and works: format", kind), {
    saved <- readRDS(test_path("fixtures", paste0("format-", kind, ".rds")))
    fit <- saved$fit
    expect_identical(fit$format_version, as.integer(sub("-.*", "", kind)))
    expect_equal(nobs(fit), saved$nobs %||% sum(!is.na(saved$dyads$y)))
    expect_equal(predict(fit, type = "response"), saved$fitted)
    expect_equal(predict(fit, saved$dyads, type = "response"), saved$fitted)
    expect_equal(predict(fit, saved$dyads, saved$nodes, type = "response"), saved$from_covariates)

    later <- lapply(saved[c("dyads", "nodes")], three_days_on)
    numbers <- list(
      predict(fit, later$dyads, later$nodes, forecast = TRUE), coef(fit), vcov(fit), confint(fit),
      logLik(fit), head(fit), simulate(fit, 1, 1, saved$dyads),
      covFX(fit, "x", 1, mode = if (endsWith(kind, "modes")) 1)[[1]],
      memberships(fit)$upper, tidy(fit)$std.error, block_rates(fit)$upper[1], glance(fit)$BIC,
      predict(relabel_groups(fit, letters[1:sum(fit$n_blocks)], like = fit), se.fit = TRUE)
    )
    for (values in numbers) expect_true(length(values) > 0 && all(is.finite(unlist(values))))
    table <- tidy(fit, "DyadCoef")
    expect_equal(tidy(solutions(fit, 1), "DyadCoef")$estimate, unname(fit$DyadCoef))
    expect_identical(nrow(solutions(fit)) > 1, endsWith(kind, "solutions"))
    expect_equal(table$std.error, sqrt(unname(diag(fit$vcov_dyad))))
    expect_equal(augment(fit, data = saved$dyads)$.fitted, saved$fitted)
    expect_output(print(fit), fit$method, ignore.case = TRUE)
    expect_output(print(summary(fit)), "clip(x)", fixed = TRUE)
    expect_s3_class(plot(fit, "membership"), "ggplot")
    expect_gt(NROW(simulate(fit, seed = 1)[[1]]), 0)
    expect_s3_class(gof(fit, "Degree", samples = 2, seed = 1), "ggplot")
  })
}

test_that("a new fit has the fields of its format version", {
  fit <- tidy_fit()
  file <- sprintf("format-%d-%s.rds", fit$format_version, fit$method)
  saved <- readRDS(test_path("fixtures", file))$fit
  layout <- function(fit) {
    parts <- c(list(fit, fit$forms, fit$diagnostics, fit$blueprint),
               fit$blueprint[c("dyad", "node", "dyad_scaling", "timeline")])
    lapply(parts, function(part) sort(names(part)))
  }
  expect_identical(layout(fit), layout(saved))
})

test_that("a fit saved without its Dirichlets in each state still resumes", {
  saved <- readRDS(test_path("fixtures", "format-2-marginal.rds"))
  fit <- saved$fit
  fit$converged <- FALSE
  later <- suppressMessages(suppressWarnings(
    update(fit, data.dyad = saved$dyads, data.monad = saved$nodes,
           mmsbm.control = list(threads = 1, var_block = 5, var_gamma = 5, var_beta = 5,
                                missing = "indicator method"))
  ))
  expect_gt(nrow(fit$diagnostics$starts), 1)
  expect_identical(nrow(later$diagnostics$starts), 1L)
  expect_gt(later$LowerBound, fit$LowerBound - 0.01)
})
