# How well the default estimator predicts a random tenth of the dyads that it has not seen.
#
#   Rscript bench/left-out.R

source("bench/common.R")
source("tests/testthat/helper-data.R")
source("tests/testthat/helper-recovery.R")

panel <- conflict_panel(1816:2008)

rivals <- with_both_ends(panel$dyads, panel$nodes)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
conflict_study <- function(seed) {
  left_out <- withr::with_seed(seed, sample(nrow(rivals), nrow(rivals) / 10))
  logit <- function(formula) {
    fit <- stats::glm(formula, stats::binomial, rivals[-left_out, ])
    stats::predict(fit, rivals[left_out, ], type = "response")
  }
  ours <- function(...) {
    fit <- conflict_fit(list(dyads = panel$dyads[-left_out, ], nodes = panel$nodes), seed = seed,
                        hessian = FALSE, options = list(...))
    predict(fit, panel$dyads[left_out, ], type = "response")
  }
  predictions <- list(
    marginal = ours(), with_effects = ours(activity = TRUE, persistence = TRUE),
    dyad_logit = logit(conflict_formula),
    full_logit = logit(stats::update(conflict_formula, ~ . + ends))
  )
  outcome <- rivals$onset[left_out]
  c(
    auroc = vapply(predictions, auroc, 0, outcome = outcome),
    log_loss = vapply(predictions, log_loss, 0, outcome = outcome)
  )
}
# nolint end

cat("Conflict panel, 1816-2008, seeds 1 to 5. Target: AUROC at least 0.965 for each.\n")
print(round(t(vapply(1:5, conflict_study, numeric(8))), 4), width = 200)
cat("Lazega's lawyers, four groups, seeds 1 to 5\n")
print(round(t(vapply(1:5, lazega_study, numeric(6), lawyers = lazega())), 3), width = 200)
