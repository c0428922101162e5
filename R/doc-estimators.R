#' The two variational estimators
#'
#' How these methods of [mmsbm()] fit the model, and when they stop. The equations, approximations
#' and known limits are in `vignette("model", package = "dynmmsbm")`. For exact draws from the
#' posterior, see [mmsbm_sampler].
#'
#' @section Which to use:
#' `"marginal"`, the default, sums out the roles in which the two ends of a dyad act, and describes
#' each membership by a Dirichlet. Its standard errors allow for uncertain memberships and states.
#' Its intervals are too narrow on a few dozen nodes, and for raw node coefficients: read the
#' contrasts between groups. So they are with fewer than ten ties per node and period, for the
#' blockmodel with rare ties and mixed memberships, and in a sparse network of 5,000
#' node-periods or more. The printout then says so.
#'
#' `"collapsed"` is the collapsed variational EM of Olivella, Pratt and Imai (2022). Use it to
#' compare with published work. Its memberships tend to become a function of the covariates, and
#' **its standard errors are too small**, since they take the roles as known. The published update
#' then cannot move a period out of its state, so this package adds a step that can. To keep the
#' states where you put them, hold `Kappa` with the option `fixed`.
#'
#' Either finds one of many local maxima. Compare seeds, and see [mmsbm_diagnostics].
#'
#' @section Stopping:
#' * The marginal estimator has converged when its objective, `LowerBound`, has risen by less than
#'   `conv_tol` per iteration over the last ten, unless that is because its line search failed.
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
#' | `vi_iter` | 3000 | 3000 |
#' | `conv_tol` | 0.0001 | 0.002 |
#' | `conv_tol` with `svi = TRUE` | 0.0001 | 0.0001 |
#'
#' Past 20,000 node-periods the marginal `conv_tol` grows in proportion to them. `nstart` is 2 once
#' the dyads times \eqn{K^2} pass two billion, where an edge list counts six dyads for each tie
#' and node-period. `init_gibbs` is `FALSE`.
#'
#' `svi` is `TRUE` only for the marginal estimator, on a table of more than 20 million rows. Below
#' that a batch fit takes at most minutes, and is more exact. On an edge list the steps save
#' nothing, since each visits every tie, and a collapsed step costs most of a whole pass.
#' `vignette("large-networks")` has the measurements.
#'
#' @references Olivella, S., Pratt, T. and Imai, K. (2022). Dynamic stochastic blockmodel regression
#'   for network data: application to international militarized conflicts. *Journal of the American
#'   Statistical Association*.
#' @name mmsbm_estimators
#' @examples
#' network <- simulate_network("hard", n.nodes = 60, seed = 1)
#' for (method in c("marginal", "collapsed")) {
#'   fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
#'     n.blocks = 2, n.hmmstates = 2, method = method, mmsbm.control = list(seed = 1, threads = 2)
#'   )
#'   # The true intercepts are zero.
#'   print(fit$MonadCoef["(Intercept)", , ])
#' }
NULL
