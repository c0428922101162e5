#' Node effects: activities and lasting leanings
#'
#' Real nodes differ in how many ties they have, and resemble their earlier selves. Two options of
#' [mmsbm()] allow for that. Both are off by default, which leaves the model of Olivella, Pratt and
#' Imai (2022).
#'
#' @section Which to use:
#' | Option | Use it when | Without it |
#' |---|---|---|
#' | `activity` | some nodes simply have more ties | the groups are spent on degree |
#' | `persistence` | nodes last over periods | a node's past is no guide to its membership |
#'
#' A fit that plainly needs one says so: see [mmsbm_diagnostics]. To compare them on dyads or
#' periods left out, give [select_mmsbm()] `activity = c(FALSE, TRUE)` and
#' `persistence = c(FALSE, TRUE)`. If the groups that you seek are a core and a periphery, leave
#' `activity` off, since it takes up such differences. `vignette("node-effects")` shows both on real
#' networks, and [mmsbm_families] says what they combine with.
#'
#' @section The model:
#' With `activity = TRUE`, the log-odds of a tie from node \eqn{p} acting in group \eqn{g} to node
#' \eqn{q} acting in \eqn{h} are
#' \deqn{B_{gh} + d_{pq} \gamma + a_p + b_q.}{B[g, h] + d[p, q] gamma + a[p] + b[q].}
#' A node has one *activity* as a sender and one as a receiver, or a single one if the network is
#' undirected. This is known as degree correction. `BlockModel` is for nodes of activity zero.
#'
#' With `persistence = TRUE`, a node has a *leaning* \eqn{u} towards each group, which joins its
#' covariates in the Dirichlet of its membership:
#' \deqn{\log \alpha_{pkt} = x_{pt} \beta_k + u_{pkt}.}{log alpha[p, k, t] = x[p, t] beta[k] +
#'   u[p, k, t].}
#'
#' Each effect is normal, with mean zero and standard deviation \eqn{\sigma}, and has the
#' correlation \eqn{\rho^s} with itself \eqn{s} periods later, whether or not the node was there in
#' between. The groups' leanings share one \eqn{\sigma} and \eqn{\rho}.
#'
#' | Options | Activities | Leanings |
#' |---|---|---|
#' | `activity` | constant: \eqn{\rho = 1} | none |
#' | `persistence` | none | drift |
#' | both | drift, each kind with its own \eqn{\rho} | drift |
#'
#' One group has no leanings. `persistence` is dropped, with a message, if nothing is left to drift
#' or no node is in two periods.
#'
#' @section Estimation:
#' The effects are integrated out. \eqn{\log \sigma} and \eqn{\rho} are estimated, under a
#' half-normal prior of scale 5 for \eqn{\sigma} and a Beta(2, 2) for \eqn{\rho}, and the standard
#' errors of the coefficients allow for all of them. The option `fixed` holds coefficients as in any
#' fit, but cannot hold the effects, \eqn{\sigma} or \eqn{\rho}. [The sampler][mmsbm_sampler] draws
#' them all.
#'
#' A leaning that does not last is hard to tell from the spread that memberships have anyway, and
#' the node coefficients' intervals are then too narrow. Where nodes hardly ever change groups, the
#' data say only that its \eqn{\sigma} is large.
#'
#' @section In the fit:
#' | Field | Holds |
#' |---|---|
#' | `NodeActivity` | rows `"sender"` and `"receiver"`, or `"activity"`, by node-periods |
#' | `NodeLeaning` | groups by node-periods |
#' | `NodeVariance` | their posterior variances given the parameters, by node-periods |
#' | `NodeDynamics` | `sd` and `rho`, with a row for each kind of effect |
#'
#' The groups share the row `"leaning"` of `NodeVariance`, which is half the variance of a
#' difference between two of them. [tidy.mmsbm()] gives the effects as data frames with intervals,
#' and `plot(fit, "nodes")` draws them.
#'
#' @section Prediction:
#' A forecast, or any other node-period that was not fitted, takes the node's effects from its
#' nearest fitted period. They shrink by \eqn{\rho} for each period between, with the variance that
#' this adds. A new node gets the prior. `vignette("model")` has the equations.
#'
#' @inherit mmsbm references
#' @name mmsbm_node_effects
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, n.periods = 4, seed = 1,
#'                         activity = 1, persistence = c(sd = 1, rho = 0.8))
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'   n.blocks = 2, activity = TRUE, persistence = TRUE, mmsbm.control = list(seed = 1, nstart = 1)
#' )
#' fit$NodeDynamics
#' head(tidy(fit, "NodeActivity", conf.int = TRUE))
#' plot(fit, "nodes", node = 1:3)
NULL
