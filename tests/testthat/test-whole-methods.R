# The result of every method on one fit. It needs nothing from the test's environment.
use_every_method <- function(fit, dyads, nodes) {
  withr::local_pdf(NULL)
  has_errors <- !is.null(fit$vcov_dyad)
  effect <- if ("x" %in% all.vars(formula(fit, "monad"))) covFX(fit, "x", 1)
  drawn <- function(picture) ggplot2::ggplot_build(picture)$data
  list(
    text = utils::capture.output(print(fit), summary(fit), effect),
    numbers = list(
      if (has_errors) list(vcov(fit), confint(fit)),
      coef(fit), logLik(fit), nobs(fit), fitted(fit),
      stats::na.omit(residuals(fit, "deviance")), utils::head(fit, t.correct = TRUE),
      memberships(fit)[-(1:3)], predict(fit, dyads), predict(fit, dyads, nodes, type = "response"),
      predict(fit, new.data.monad = nodes, type = "mm"),
      rapply(simulate(fit, 2, seed = 1), identity, c("integer", "numeric")),
      simulate(fit, 1, seed = 1, dyads, nodes), effect[1:6], glance(fit)[-1], augment(fit)$.fitted,
      if (has_errors) lapply(effect$Intervals, `[`, c("lower", "upper")),
      if (has_errors) lapply(c("All", "MonadContrast"), function(set) tidy(fit, set, TRUE)[-(1:4)])
    ),
    pictures = list(
      drawn(gof(fit, "Degree", 0.9, 3, if (!is.null(fit$weights)) dyads, seed = 1)),
      drawn(plot(fit)), drawn(plot(fit, "adjacency")),
      drawn(plot(fit, "membership")), if (!is.null(effect)) drawn(plot(fit, "effect", FX = effect))
    )
  )
}

first_year <- lapply(small_network()[c("dyads", "nodes")], subset, time == 2001)

for (name in names(small_fit_recipes)) {
  test_that(paste("every method gives finite results, quietly:", name), {
    withr::local_options(cli.progress_show_after = Inf)
    inputs <- c(list(small_fit(name)), first_year)
    said <- said_by(results <- do.call(use_every_method, inputs))
    expect_length(said, as.integer(name == "no errors"))
    expect_true(all(is.finite(unlist(results$numbers))))
    # Nothing is finite too. Only covariances, effects and their intervals may be absent.
    has_errors <- name != "no errors"
    has_effect <- name != "no covariates"
    absent <- !c(has_errors, has_errors, has_effect, has_errors && has_effect)
    expect_identical(sum(lengths(results$numbers) == 0), sum(absent))
    expect_no_match(results$text, "NaN")
  })
}

test_that("the fit with empty groups has them, and says so", {
  expect_output(print(small_fit("empty groups")), "Empty groups: 3, 4, 5")
})

test_that("a saved fit gives the same from every method in a new R process", {
  skip_if_not_installed("callr")
  fits <- lapply(c("directed", "collapsed"), small_fit)
  inputs <- lapply(fits, function(fit) c(list(fit), first_year))
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(inputs, path)
  use <- rlang::set_env(use_every_method, globalenv())
  elsewhere <- in_new_process(function(path, use) lapply(readRDS(path), do.call, what = use),
                              path, use)
  here <- lapply(inputs, do.call, what = use_every_method)
  for (i in seq_along(inputs)) {
    expect_equal(elsewhere[[i]][c("numbers", "pictures")], here[[i]][c("numbers", "pictures")])
    expect_equal(elsewhere[[i]]$text[1:10], here[[i]]$text[1:10])
  }
})

test_that("long calls show their progress", {
  fit <- small_fit()
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_output(predict(fit), "created")
  expect_output(simulate(fit, 3), "created")
  expect_output(covFX(fit, "x", 1), "created")
})
