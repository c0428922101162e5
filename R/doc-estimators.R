#' The marginal and the collapsed estimator
#'
#' How these methods of [mmsbm()] fit the model, and when they stop. The equations, approximations
#' and known limits are in `vignette("model", package = "dynmmsbm")`. For exact draws from the
#' posterior, see [mmsbm_sampler].
#'
#' @section Which to use:
#' `"marginal"`, the default, integrates out the memberships, the states and any node effects by
#' belief propagation, and maximizes over the coefficients. Its standard errors allow for all of
#' those. On a few dozen nodes the posterior is skewed, and the sampler describes it better.
#'
#' `"collapsed"` is the collapsed variational EM of Olivella, Pratt and Imai (2022). Use it to
#' compare with published work. Its memberships tend to become a function of the covariates, and
#' **its standard errors are too small**, since they take the roles as known. The published update
#' then cannot move a period out of its state, so this package adds a step that can. To keep the
#' states where you put them, hold `Kappa` with the option `fixed`.
#'
#' Both objectives have many local maxima. The default searches them, and reports across its
#' [solutions]. The collapsed estimator finds one, so compare seeds.
#'
#' @section Stopping:
#' * The marginal estimator has converged when its next step promises to raise its objective,
#'   `LowerBound`, by less than `conv_tol`, or by less than the objective's own error.
#' * The collapsed one has converged when no parameter, on the standardized scale, has changed by
#'   `conv_tol` in any of the last ten sweeps. With held parameters, nor may any node's share of a
#'   role.
#' * With `svi = TRUE`, one in a hundred ties and non-ties is set aside. The fit stops when their
#'   log-likelihood has changed by less than `conv_tol` of itself per step over the last ten, or has
#'   not improved for twenty. That is less exact than a batch fit. The objective includes them.
#'
#' @section Defaults:
#' | | marginal | collapsed |
#' |---|---|---|
#' | `nstart` | 4 | 3 |
#' | `rounds` | 3 to 16 | |
#' | `vi_iter` | 3000 | 3000 |
#' | `conv_tol` | 0.001 | 0.002 |
#' | `conv_tol` with `svi = TRUE` | | 0.0001 |
#'
#' Past 500 node-periods the marginal `conv_tol` grows in proportion to them. `nstart` is 2 once
#' the dyads times \eqn{K^2} pass two billion, where an edge list counts six dyads for each tie
#' and node-period. Within its limits, `rounds` is 800,000 over the rows plus 30 for each
#' node-period. With `nstart = 1` it is 0. `init_gibbs` is `FALSE`.
#'
#' `svi` is `FALSE`. Only the collapsed estimator takes stochastic steps, and each costs most of a
#' whole pass.
#'
#' @references Olivella, S., Pratt, T. and Imai, K. (2022). Dynamic stochastic blockmodel regression
#'   for network data: application to international militarized conflicts. *Journal of the American
#'   Statistical Association*.
#' @name mmsbm_estimators
#' @examples
#' network <- simulate_network("hard", n.nodes = 40, seed = 1)
#' for (method in c("marginal", "collapsed")) {
#'   fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
#'     n.blocks = 2, n.hmmstates = 2, method = method,
#'     mmsbm.control = list(seed = 1, threads = 2, rounds = 0)
#'   )
#'   # The true intercepts are zero.
#'   print(fit$MonadCoef["(Intercept)", , ])
#' }
NULL
