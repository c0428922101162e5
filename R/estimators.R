#' The model and its two estimators
#'
#' What [mmsbm()] fits, how each `method` fits it, and how far to trust each. The model is that of
#' Olivella, Pratt and Imai (2022).
#'
#' @section Model:
#' Each period is in one of \eqn{M} hidden states, which follow a Markov chain. In a period with
#' state \eqn{m}, node \eqn{i} has memberships \eqn{\pi_i} in \eqn{K} groups, drawn from a Dirichlet
#' with parameters \eqn{\alpha_{ik} = \exp(x_i \beta_{km})}. For every dyad afresh, the sender draws
#' a role \eqn{g} from its memberships and the receiver a role \eqn{h}. They tie with probability
#' \eqn{\theta_{gh} = \mathrm{logistic}(B_{gh} + d \gamma)}.
#'
#' Every group has its own \eqn{\beta}. Differences between groups are log-odds of membership, and
#' what the groups share is the Dirichlet's concentration. \eqn{B}, \eqn{\gamma} and \eqn{\beta}
#' have normal priors, and each row of the transition matrix a Dirichlet one: see [mmsbm_control()].
#'
#' @section The marginal estimator:
#' The default sums the roles out exactly, and describes each membership by a Dirichlet
#' \eqn{q(\pi_i)}. With \eqn{L} a dyad's likelihood for each pair of roles, a period scores
#' \deqn{\sum_{dyads} E_q \log(\pi_p' L \pi_q) - \sum_i KL(q(\pi_i) \| Dirichlet(\alpha_i)).}
#' The expectation matches two moments of \eqn{\pi_p' L \pi_q}. If ties, or non-ties, are fewer than
#' a tenth of the dyads, theirs is instead an exact integral over each end in turn.
#'
#' A period has its own Dirichlets in each state, and forward-backward sums its scores over the
#' states. Preconditioned L-BFGS maximizes that sum plus the log prior, which is `LowerBound`. When
#' it slows, the fit tries to exchange labels within a period or a state, and to free nodes that
#' are stuck in one group; the larger the network, the fewer it tries. It has then converged when
#' the objective has risen by less than `conv_tol` per iteration over the last ten.
#'
#' Standard errors invert the curvature in \eqn{(B, \gamma, \beta)} with the memberships and the
#' states free to respond. The intervals of [memberships()] include the parameters' uncertainty.
#'
#' @section The collapsed estimator:
#' `method = "collapsed"` is the paper's collapsed variational EM. Use it to reproduce published
#' work. It counts each dyad as a whole observation of its nodes' roles, so the concentration runs
#' away and memberships become a function of the covariates. **Its standard errors are too small**,
#' since they take the roles as known. They average the Hessian over `se_sim` draws of the roles.
#'
#' A sweep updates all roles, then the states, and takes a Newton step in the parameters. Momentum
#' and longer steps in \eqn{\beta} speed the sweeps, and keep their fixed points. It has converged
#' when no parameter, on the standardized scale, has changed by `conv_tol` in any of the last ten
#' sweeps. `LowerBound` puts expected counts in place of counts, so it need not always rise.
#'
#' With `svi = TRUE` the starts still run in batch, and the best goes on by stochastic steps, each
#' on the dyads of a share of the nodes. One in a hundred ties and non-ties is set aside. The fit
#' stops when their log-likelihood has changed by less than `conv_tol` of itself per step over the
#' last ten, or has not improved for twenty. That is sooner than a batch fit, and less exact.
#'
#' Where the paper has slips, this follows the model: a node has as many roles as it has observed
#' dyads, the first period's memberships count, and no transition leaves the last period.
#'
#' @section Starts:
#' Starts cluster the nodes in turn by each period's ties, by all periods' ties at once, and by
#' the node covariates. Periods that were clustered alone get common labels from their rates of
#' ties and the nodes that they share. Each start runs with one state, and its periods are then
#' sorted into states by how their memberships depend on the covariates. All run briefly, or on a
#' small network to the end, and the best goes on.
#'
#' @section Defaults:
#' | | marginal | collapsed | collapsed, `svi = TRUE` |
#' |---|---|---|---|
#' | `nstart` | 4 | 3 | 3 |
#' | `vi_iter` | 3000 | 3000 | 3000 |
#' | `conv_tol` | 0.0001 | 0.001 | 0.0001 |
#'
#' `svi` is `TRUE` for the collapsed estimator past 20 million dyads. `init_gibbs` is `FALSE`.
#'
#' @section Limits:
#' These come from the simulation study, whose figures are in `bench/README.md` of the source.
#'
#' * The marginal estimator overstates the concentration a little, so intervals for a raw
#'   \eqn{\beta} are too narrow. Read the contrasts between groups instead.
#' * With rare ties, a block's rate trades off against its groups' size, and the estimate settles
#'   to one side of that ridge. Intervals for all parameters are then too narrow.
#' * On a few dozen nodes, means are within one posterior standard deviation of an exact sampler's,
#'   but errors for \eqn{B} and \eqn{\gamma} can be nearly half of what they should be.
#' * When groups have similar rates of ties, and nodes do not keep their groups, little says which
#'   group of one period is which of the next. Some periods may end with labels exchanged.
#' * The objective has many local maxima. Standard errors describe the one that was found: compare
#'   seeds, and see [mmsbm_diagnostics].
#' * A seed gives identical results on any number of threads, but processors with different vector
#'   instructions round differently.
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
