#' The fields of a fit
#'
#' [mmsbm()] returns a list of class `"mmsbm"`. Everything in it is on the scale of
#' your data. Below, K is the number of groups and M the number of states. Groups
#' are ordered by size and states by first appearance, unless starting values, held
#' values or priors tell them apart. [relabel_groups()] changes their order and names.
#'
#' @section Estimates:
#' These are the highest solution's. If there are several, the methods report across them: see
#' [solutions()].
#'
#' | Field | Holds |
#' |---|---|
#' | `MixedMembership` | K by node-periods, with columns named `"node@time"` |
#' | `MembershipConcentration` | times a column of those, its Dirichlet; `Inf` if fixed |
#' | `BlockModel` | K by K log-odds of a tie, rows the sender, at dyad covariates of zero |
#' | `DyadCoef` | a coefficient for each dyad predictor |
#' | `MonadCoef` | node predictors by K by M |
#' | `Kappa` | M by periods: the probability of each state |
#' | `TransitionKernel` | M by M, from the row's state to the column's |
#' | `Dispersion` | a negative binomial's `size`, a Gaussian's `sigma`, or `NULL` |
#'
#' For counts and amounts, `BlockModel` is on the scale of the [family's][mmsbm_families] link. With
#' [two kinds of node][mmsbm_two_modes], the fields about nodes end in 1 and 2.
#'
#' @section Node effects:
#' Those that the model lacks are `NULL`. See [mmsbm_node_effects].
#'
#' | Field | Holds |
#' |---|---|
#' | `activity`, `persistence` | whether the model has each |
#' | `NodeActivity` | `"sender"` and `"receiver"`, or `"activity"`, by node-periods |
#' | `NodeLeaning` | K by node-periods |
#' | `NodeVariance` | the posterior variance of each kind of effect, by node-periods |
#' | `NodeDynamics` | the `sd` and `rho` of each kind |
#'
#' @section Covariances:
#' These are `NULL` with `hessian = FALSE`. In a marginal fit whose curvature is not
#' [positive definite][mmsbm_diagnostics], the first three are all `NA` and the others `NULL`.
#' Neither fit has standard errors. Its methods give the
#' estimates, and `NA` for errors, intervals and tests. `car::linearHypothesis()` and
#' `multcomp::glht()` refuse it, and [memberships()] takes its coefficients as known.
#'
#' | Field | Holds |
#' |---|---|
#' | `vcov_blockmodel` | the cells of `BlockModel` by column, as `"Group 2:Group 1"` |
#' | `vcov_dyad` | `DyadCoef` |
#' | `vcov_monad` | `MonadCoef`, as `"State 1:Group 1:(Intercept)"` |
#' | `vcov_joint` | all three together, in that order |
#' | `vcov_dispersion` | `Dispersion` |
#'
#' @section The run:
#' | Field | Holds |
#' |---|---|
#' | `LowerBound`, `LowerBound_full` | the objective's last value, and its trace |
#' | `log_lik` | the log-likelihood that [logLik()] reports |
#' | `niter`, `converged` | the iterations taken, and whether they sufficed |
#' | `diagnostics` | see [mmsbm_diagnostics] |
#' | `n_blocks`, `n_states`, `directed`, `method`, `seed`, `call` | as given, chosen or drawn |
#' | `evidence` | only with `"auto"`: a row for each model that was tried |
#' | `family`, `bipartite` | the family's name, and whether there are two kinds of node |
#' | `fixed` | `NULL`, or the four fields that can be held, without names, and `NA` where free |
#' | `control` | every option, as it was used |
#' | `forms` | the two formulas and the names of the columns of IDs and weights |
#'
#' @section The data:
#' | Field | Holds |
#' |---|---|
#' | `dyadic.data` | the dyads' model frame, with `"(tid)"`, `"(sid)"` and `"(rid)"` |
#' | `Y` | each dyad's outcome; `NA` if unobserved |
#' | `weights` | each dyad's weight, also the column `"(weights)"` of `dyadic.data`; or `NULL` |
#' | `trials` | each dyad's number of trials, only if the outcome is `cbind(successes, failures)` |
#' | `absent.dyads` | what a pair without a row means |
#' | `NodeIndex` | each dyad's two columns of `MixedMembership`, counted from 0 |
#' | `monadic.data` | a model frame over those columns, with `"(nid)"` and `"(tid)"` |
#'
#' Dyads keep the order of your rows, less those left out. The other pairs of an
#' edge list have no rows. Node-periods are ordered by period and then
#' node. Node IDs are held as text.
#'
#' @section Saving a fit:
#' A fit is plain data, and [saveRDS()] keeps all of it: the columns of your tables, and any
#' functions and constants of yours, that the model uses, and nothing else of your workspace.
#' `format_version`, now 7, says how it is laid out. Later releases open the fits of earlier ones,
#' and a fit from a later release is refused.
#' Those of formats 1 to 3 kept no tables, so [update()] needs them, and their methods cannot say
#' when rows were left out. A `lag()` in their formulas keeps the meaning that it was fitted with,
#' until they are fitted again.
#' With `activity`, format 5 gives predictions errors that are too wide, until it is fitted again.
#'
#' Six fields are internal. `blueprint` says how to read new data, and `solutions` has what the
#' search found. `posteriors` keeps the marginal estimator's Dirichlets in each state, for
#' [update()]. `conditional_concentration` is
#' `MembershipConcentration` with the coefficients taken as known, for [simulate()].
#' `activity_response` says how the activities move with the coefficients, for [predict()], and
#' `plain_activity` whether they leave out what their errors add to the rate of ties. The
#' sampler's fits also have `draws`, and fields that end in `_draws`: read them with
#' [as_draws.mmsbm()], [memberships()] and [predict.mmsbm()].
#'
#' @name mmsbm-object
#' @examples
#' network <- simulate_network("easy", n.nodes = 20, n.periods = 2, seed = 1)
#' fit <- mmsbm(y ~ d,
#'   senderID = "sender", receiverID = "receiver", timeID = "time",
#'   data.dyad = network$dyads, n.blocks = 2, mmsbm.control = list(seed = 1)
#' )
#' round(fit$MixedMembership[, 1:4], 2)
#' sqrt(diag(fit$vcov_dyad))
NULL
