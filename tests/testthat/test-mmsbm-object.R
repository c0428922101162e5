# The files come from fixtures/save-fits.R, and stand for the fits that users have saved.

for (method in estimators) {
  test_that(paste("a saved", method, "fit of format 1 opens and works"), {
    saved <- readRDS(test_path("fixtures", paste0("format-1-", method, ".rds")))
    fit <- saved$fit
    expect_identical(fit[c("format_version", "method")], list(format_version = 1L, method = method))
    expect_equal(predict(fit, type = "response"), saved$fitted)
    expect_equal(predict(fit, saved$dyads, type = "response"), saved$fitted)
    expect_equal(predict(fit, saved$dyads, saved$nodes, type = "response"), saved$from_covariates)

    later <- lapply(saved[c("dyads", "nodes")], function(table) {
      with_column(table, time = table$time + 3)
    })
    numbers <- list(
      predict(fit, later$dyads, later$nodes, forecast = TRUE), coef(fit), vcov(fit), confint(fit),
      logLik(fit), head(fit), simulate(fit, seed = 1), covFX(fit, "x", 1)[[1]],
      memberships(fit)$upper, tidy(fit)$std.error
    )
    for (values in numbers) expect_true(length(values) > 0 && all(is.finite(unlist(values))))
    expect_output(print(fit), method, ignore.case = TRUE)
    expect_output(print(summary(fit)), "clip(x)", fixed = TRUE)
    expect_s3_class(plot(fit, "membership"), "ggplot")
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
