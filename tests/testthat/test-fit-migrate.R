saved_fit <- function(kind) readRDS(test_path("fixtures", paste0("format-", kind, ".rds")))$fit
kinds <- gsub("format-|[.]rds", "", dir(test_path("fixtures"), "^format-"))

# Every exported function and method that takes a fit, with the arguments that it needs besides.
doors <- function() {
  methods <- getNamespaceInfo("dynmmsbm", "S3methods")
  exports <- Filter(function(name) {
    any(names(formals(get(name)))[1L] == c("fit", "fm"))
  }, getNamespaceExports("dynmmsbm"))
  # These answer alike for any fit, without reading it.
  constant <- c("find_statistic", "model.matrix", "get_intercept", "simulate_model", "r2",
                "check_collinearity")
  names <- c(setdiff(methods[methods[, 2L] == "mmsbm", 1L], constant), exports)
  lapply(rlang::set_names(names), function(name) {
    get(if (name %in% exports) name else paste0(name, ".mmsbm"))
  })
}

test_that("every function and method refuses a fit from a later release, or another package", {
  later <- foreign <- fit <- saved_fit("6-marginal")
  later$format_version <- fit_format_version + 1L
  foreign$format_version <- NULL
  expect_true(all(c("covFX", "memberships", "predict", "coeftest") %in% names(doors())))
  for (door in c(doors(), extract_for_texreg)) {
    expect_refusal(door(later), "format", "later release")
    expect_refusal(door(foreign), "format", "another package")
  }
  for (name in c("anova", "AIC", "BIC", "lrtest", "waldtest")) {
    expect_refusal(doors()[[name]](fit, later), "format", "later release")
  }
  expect_refusal(relabel_groups(fit, like = later), "format", "later release")
})

for (kind in kinds) {
  test_that(paste("a saved fit becomes a current one, and keeps its numbers: format", kind), {
    old <- saved_fit(kind)
    fit <- migrate_fit(old)
    expect_identical(fit$format_version, fit_format_version)
    expect_identical(migrate_fit(fit), fit)
    kept <- setdiff(names(old), c("format_version", "blueprint", "control", "diagnostics"))
    expect_identical(fit[kept], old[kept])
    current <- saved_fit(sub("collapsed", "weighted", sub("^\\d+", fit_format_version, kind)))
    expect_setequal(names(fit), names(current))
    expect_setequal(names(fit$blueprint), names(current$blueprint))
  })
}

test_that("every function and method answers for an old fit as for the migrated one", {
  for (package in c("car", "insight", "multcomp", "lmtest", "posterior")) {
    skip_if_not_installed(package)
  }
  withr::local_pdf(NULL)
  for (kind in grep(paste0("^", fit_format_version), kinds, value = TRUE, invert = TRUE)) {
    answers <- lapply(list(saved_fit(kind), migrate_fit(saved_fit(kind))), function(fit) {
      first <- names(c(fit$DyadCoef, `Group 1:Group 1` = 0))[[1L]]
      needs <- list(
        anova = list(fit), lrtest = list(fit), waldtest = list(fit), simulate = list(seed = 1),
        covFX = list("x", 1, mode = if (is_two_mode(fit)) 1), update = list(evaluate = FALSE),
        relabel_groups = list(like = fit), deltaMethod = list(sprintf("`%s`", first)),
        linearHypothesis = list(as.numeric(seq_len(nrow(flat_terms(migrate_fit(fit)))) == 1L)),
        gof = list("Degree", samples = 2, seed = 1), get_data = list(verbose = FALSE),
        modelparm = list(NULL, NULL, NULL)
      )
      # These work only when their generics call them.
      own <- utils::modifyList(doors(), list(AIC = AIC, BIC = BIC, get_data = insight::get_data,
                                             modelparm = multcomp::modelparm))
      if (fit$method != "mcmc") own$as_draws <- NULL
      if (!identical(fit$family, "gaussian")) own$sigma <- NULL
      if (!is.null(fit$weights)) own$gof <- NULL
      Map(function(door, name) {
        utils::capture.output(value <- suppressMessages(do.call(door, c(list(fit), needs[[name]]))))
        if (inherits(value, "ggplot")) value$data else value
      }, own, names(own))
    })
    expect_equal(answers[[1L]], answers[[2L]], ignore_function_env = TRUE,
                 ignore_formula_env = TRUE, label = kind)
  }
})

test_that("a likelihood that was saved without the dyads set aside is compared with no other", {
  fit <- partial <- saved_fit("3-marginal")
  partial$control$svi <- TRUE
  expect_warning(AIC(fit, partial), "set aside", class = "dynmmsbm_warning_comparison")
})
