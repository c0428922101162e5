# The mean log score of a network's `left_out` rows, under the models that a user would otherwise
# run. A `network` is one of tests/testthat/helper-real-networks.R. A peer that is not installed
# scores NA.

log_score <- function(family, y, mean, dispersion) {
  switch(family, poisson = stats::dpois(y, mean, log = TRUE),
         negbin = stats::dnbinom(y, dispersion, mu = mean, log = TRUE),
         gaussian = stats::dnorm(y, mean, dispersion, log = TRUE))
}

regression <- function(network, left_out, formula = network$formula) {
  dyads <- network$dyads[-left_out, ]
  suppressWarnings(switch(network$family, negbin = MASS::glm.nb(formula, dyads),
                          stats::glm(formula, network$family, dyads)))
}

node_numbers <- function(dyads) {
  nodes <- sort(unique(c(dyads$from, dyads$to)))
  cbind(match(dyads$from, nodes), match(dyads$to, nodes))
}

regression_score <- function(network, left_out, by_node = FALSE) {
  ends <- node_numbers(network$dyads)
  marks <- lapply(1:2, function(end) outer(ends[, end], 2:max(ends), `==`) + 0)
  network$dyads$ends <- if (network$directed) do.call(cbind, marks) else marks[[1]] + marks[[2]]
  fit <- regression(network, left_out,
                    stats::update(network$formula, if (by_node) ~ . + ends else ~ .))
  mean <- suppressWarnings(stats::predict(fit, network$dyads[left_out, ], type = "response"))
  dispersion <- if (network$family == "negbin") fit$theta else stats::sigma(fit)
  mean(log_score(network$family, network$dyads$y[left_out], mean, dispersion))
}

as_square <- function(network, values, fill) {
  ends <- node_numbers(network$dyads)
  square <- replace(matrix(fill, max(ends), max(ends)), ends, values)
  if (network$directed) square else replace(square, ends[, 2:1], values)
}

# It takes no missing dyads, so those are filled in, first by the regression and then by its own
# fit. Its covariate is the regression's predictor. It has no negative binomial, so that is fitted
# about its means.
blockmodels_score <- function(network, left_out) {
  if (!requireNamespace("blockmodels", quietly = TRUE)) return(NA)
  is_count <- network$family != "gaussian"
  link <- stats::predict(regression(network, left_out), network$dyads)
  covariate <- as_square(network, link, mean(link))
  known <- as_square(network, replace(network$dyads$y, left_out, NA), NA)
  mean <- if (is_count) exp(covariate) else covariate
  for (round in 1:2) {
    filled <- ifelse(is.na(known), if (is_count) round(mean) else mean, known)
    model <- blockmodels::BM_gaussian_covariates
    if (is_count) model <- blockmodels::BM_poisson_covariates
    fit <- model(if (network$directed) "SBM" else "SBM_sym", filled, list(covariate), verbosity = 0,
                 plotting = "", explore_max = 6, ncores = 1)
    utils::capture.output(fit$estimate())
    mean <- fit$prediction(which.max(fit$ICL))
  }
  mean <- mean[node_numbers(network$dyads)]
  y <- network$dyads$y
  dispersion <- switch(network$family, gaussian = sqrt(mean((y - mean)[-left_out]^2)),
                       negbin = MASS::theta.ml(y[-left_out], mean[-left_out], limit = 50))
  mean(log_score(network$family, y, mean, dispersion)[left_out])
}

# With two latent factors. It has no counts, so it fits log(1 + y), whose normal is then cut into
# steps.
amen_score <- function(network, left_out) {
  if (!requireNamespace("amen", quietly = TRUE)) return(NA)
  y <- network$dyads$y
  is_count <- network$family != "gaussian"
  predictors <- stats::model.matrix(network$formula, network$dyads)[, -1]
  known <- as_square(network, replace(if (is_count) log1p(y) else y, left_out, NA), NA)
  covariates <- vapply(asplit(predictors, 2), function(x) as_square(network, x, mean(x)), known)
  fit <- amen::ame(known, covariates, family = "nrm", R = 2, symmetric = !network$directed,
                   nscan = 1000, burn = 200, plot = FALSE, print = FALSE, gof = FALSE)
  mean <- fit$EZ[node_numbers(network$dyads)][left_out]
  sd <- sqrt(mean(fit$VC[, "ve"]))
  y <- y[left_out]
  if (!is_count) return(mean(stats::dnorm(y, mean, sd, log = TRUE)))
  above <- function(count) stats::pnorm(log1p(count), mean, sd, lower.tail = FALSE)
  mean(log(ifelse(y == 0, 1, above(y - 0.5)) - above(y + 0.5)))
}
