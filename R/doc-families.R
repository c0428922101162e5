#' Ties that are counts or amounts
#'
#' The argument `family` of [mmsbm()] says how a tie is distributed, given the groups \eqn{g} and
#' \eqn{h} in which its two nodes act. `vignette("counts")` fits real counts and amounts.
#'
#' @section Families:
#' With \eqn{\eta = B_{gh} + d \gamma}{eta = B[g, h] + d gamma}, plus any offset and activities:
#'
#' | `family` | Outcome | Mean | Also estimated |
#' |---|---|---|---|
#' | `"binomial"` | 0 or 1, or a share | \eqn{1 / (1 + e^{-\eta})}{plogis(eta)} | |
#' | `"poisson"` | a count | \eqn{e^\eta}{exp(eta)} | |
#' | `"negbin"` | a count | \eqn{e^\eta}{exp(eta)} | the size |
#' | `"gaussian"` | any finite number | \eqn{\eta}{eta} | the residual deviation, [sigma()] |
#'
#' R's `binomial`, `poisson` and `gaussian` are accepted with their usual links, as is the function
#' `MASS::negative.binomial`. Give an exposure as `offset(log(exposure))`. With one group and flat
#' priors, the estimates and errors are those of [glm()], `MASS::glm.nb()` or [lm()].
#'
#' **For counts, start with `"negbin"`,** whose variance at a mean \eqn{\mu} is
#' \eqn{\mu + \mu^2 / size}. Most real counts vary more than a Poisson allows, and its groups
#' then only mimic the spread. A Poisson fit says when it finds that, but enough groups can hide
#' it. Compare the two by [AIC()], or on dyads left out.
#'
#' @section Successes and failures:
#' As in [glm()], write `cbind(successes, failures)` on the left. Each trial has roles of its own,
#' so a dyad's successes are binomial at its probability of a tie. A row without trials is
#' unobserved, `weights` count rows, and `Y`, fitted values and residuals are shares. With
#' `cbind(s, n - s)`, new data need only `n` to be drawn by [simulate.mmsbm()].
#'
#' A share with its trials as `weights` gives the same estimates and errors. It is drawn as a share
#' of those trials, but `nobs()` counts the trials and `logLik()` lacks the binomial coefficients.
#' Any other fraction counts as one trial, and cannot be drawn.
#'
#' Edge lists take no trials, and fractions only with one group.
#' `method = "collapsed"` treats a plain fraction as NetMix does, which shrinks the coefficients.
#'
#' @section Reading the fit:
#' Where another help page speaks of the probability of a tie, read the mean count or amount. For
#' log-odds, read the log of a count's mean, or an amount's mean itself.
#'
#' * `Dispersion` holds the `size` or `sigma`, and `vcov_dispersion` its variance.
#'   `tidy(fit, "Dispersion")` and `confint(fit, "Dispersion")` give intervals on the log scale.
#' * `predict(type = "score")` gives each outcome's log probability or log density. Its mean over
#'   dyads left out compares any two models of one outcome, and is what [select_mmsbm()] uses.
#' * [gof()] compares the outcomes' distribution, and that of each node's total.
#' * Pearson and deviance residuals take the variance of a single cell at the fitted mean, as in
#'   [glm()]. A mixture of cells varies more.
#'
#' @section Priors:
#' The blockmodel's prior is centred on the link of the mean outcome. For amounts, `var_block` and
#' `var_gamma` are multiples of the outcome's variance, and the prior of the activities scales with
#' it too, so that a fit does not depend on the units. Prior means, starting values and held values
#' are in the outcome's units. The log of the size, or of `sigma` over the outcome's deviation, is
#' normal with variance 100. Neither can be held.
#'
#' @section What goes with what:
#' | | `method = "marginal"` | `"collapsed"` | `"mcmc"` |
#' |---|---|---|---|
#' | binary ties, one mode | tables and edge lists | tables and edge lists | tables |
#' | `activity`, `persistence` | tables and edge lists | refused | tables |
#' | `bipartite` | tables and edge lists | refused | tables |
#' | `"poisson"` | tables and edge lists | refused | tables |
#' | `"negbin"`, `"gaussian"` | tables | refused | tables |
#'
#' The rows combine with each other, and with covariates, states, and nodes that come and go.
#' All take `weights`. Every method works on every fit.
#'
#' @section Limits:
#' Dyads are computed in single precision, so a count above 16 million is rounded to seven digits,
#' and `sigma` is at least 1e-5 of the outcome's deviation. Poisson counts in the hundreds have many
#' local maxima. The starts of a table allow for that, and those of a large edge list do not.
#'
#' @name mmsbm_families
#' @examples
#' net <- simulate_network(n.nodes = 30, n.periods = 2, family = "negbin", dispersion = 3, seed = 1,
#'                         BlockModel = rbind(c(3, 0), c(0, 2)))
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, family = "negbin", mmsbm.control = list(seed = 1))
#' block_rates(fit)
#' tidy(fit, "Dispersion", conf.int = TRUE)
NULL
