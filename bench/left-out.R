# How well the default estimator predicts a random tenth of the dyads that it has not seen.
#
#   Rscript bench/left-out.R

source("bench/common.R")
source("tests/testthat/helper-data.R")
source("tests/testthat/helper-recovery.R")

panel <- conflict_panel(1816:2008)

# A missing value becomes zero, and a column marks it, as in the fit.
with_indicator <- function(values) cbind(replace(values, is.na(values), 0), is.na(values))
lower_and_higher <- function(column) {
  at <- function(country) {
    key <- function(country, year) match(country, panel$nodes$country) * 1e4 + year
    rows <- match(key(country, panel$dyads$year), key(panel$nodes$country, panel$nodes$year))
    panel$nodes[[column]][rows]
  }
  ends <- lapply(panel$dyads[c("country1", "country2")], at)
  cbind(with_indicator(do.call(pmin, ends)), with_indicator(do.call(pmax, ends))[, 1])
}
rivals <- panel$dyads
rivals$igo <- with_indicator(rivals$igo)
rivals$polity <- lower_and_higher("polity")
rivals$log_cinc <- lower_and_higher("log_cinc")[, -2]

# nolint start: object_usage_linter. It cannot see the helpers in other files.
conflict_study <- function(seed) {
  left_out <- withr::with_seed(seed, sample(nrow(rivals), nrow(rivals) / 10))
  logit <- function(formula) {
    fit <- stats::glm(formula, stats::binomial, rivals[-left_out, ])
    stats::predict(fit, rivals[left_out, ], type = "response")
  }
  fit <- conflict_fit(
    list(dyads = panel$dyads[-left_out, ], nodes = panel$nodes),
    seed = seed, hessian = FALSE
  )
  predictions <- list(
    marginal = predict(fit, panel$dyads[left_out, ], type = "response"),
    dyad_logit = logit(conflict_formula),
    full_logit = logit(stats::update(conflict_formula, ~ . + polity + log_cinc))
  )
  outcome <- rivals$onset[left_out]
  c(
    auroc = vapply(predictions, auroc, 0, outcome = outcome),
    log_loss = vapply(predictions, log_loss, 0, outcome = outcome)
  )
}
# nolint end

cat("Conflict panel, 1816-2008, seeds 1 to 5. Target: AUROC at least 0.965 for each.\n")
print(round(t(vapply(1:5, conflict_study, numeric(6))), 4), width = 200)
cat("Lazega's lawyers, four groups, seeds 1 to 5\n")
print(round(t(vapply(1:5, lazega_study, numeric(6), lawyers = lazega())), 3), width = 200)
