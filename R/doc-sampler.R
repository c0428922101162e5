#' Exact posterior draws
#'
#' With `method = "mcmc"`, [mmsbm()] draws from the posterior where the default approximates it.
#' Use it to check the default's intervals, above all on small networks. It needs the package
#' posterior. `vignette("model")` has the steps.
#'
#' @section The run:
#' The `chains` start in turn in those of the default estimator's [solutions] that the posterior
#' gives weight, so the options for starts, the search and convergence apply to these. Each tunes
#' itself for `warmup` iterations. It then runs until its slowest parameter has an effective size of
#' a 25th of `draws`, or for `thin` iterations per draw, and keeps `draws` evenly spaced ones: see
#' [mmsbm_control()]. The chains share the threads, or go to the workers of a `future::plan()`.
#' A seed gives the same draws either way, on any number of them. A worker on another machine runs
#' one thread, unless `threads` asks for more.
#'
#' It takes tables, of every [family][mmsbm_families], with one kind of node or two, and with or
#' without [node effects][mmsbm_node_effects]. `weights` are powers of the rows' likelihoods, and
#' slow it down. It takes held values, but a state's probability only at 0 or 1. It refuses edge
#' lists.
#'
#' @section The fit:
#' The usual fields hold posterior means and covariances. Every draw's groups and states are first
#' matched within its chain, and then the chains', unless priors or held values tell them apart. The
#' fit keeps every draw of the parameters, and about 200 of the states, memberships and node
#' effects.
#'
#' * Intervals are quantiles of the draws, in [confint()], [tidy.mmsbm()], the plots and
#'   [other packages][mmsbm_tables]. Tests use the posterior means and covariances.
#' * [memberships()], [predict.mmsbm()], [covFX()], [block_rates()], [simulate.mmsbm()], [gof()] and
#'   the nodes' effects use those 200. [select_mmsbm()] works at the posterior means.
#' * [as_draws.mmsbm()] gives the draws, and `plot(fit, "trace")` shows them.
#' * `LowerBound` and [logLik()] are those of the highest solution.
#'
#' @section Diagnostics:
#' `fit$diagnostics$mixing` has the highest rank-normalized R-hat and the lowest effective sizes for
#' each kind of parameter. `fit$diagnostics$chains` has each chain's `agreement` in its mean
#' memberships with the first, the `acceptance` of its steps, and the `thin` that it took.
#'
#' The fit warns, and `converged` is `FALSE`, if an R-hat is above 1.05, a bulk effective size is
#' below 100, or an agreement is below 0.85. For the limits of a 95% interval, aim for 400. Chains
#' may stay in different modes however long they run, and their averages then describe none.
#'
#' Where ties are rare, an effective draw of the slowest parameter takes some hundreds of
#' iterations, so 150 nodes over 12 periods take minutes. The chains move between solutions
#' that differ in the labels of a state, but seldom between those whose groups have other members.
#' On the conflict panel they do not mix. On two dozen nodes they often do not, as the default prior
#' lets rates go to 0 or 1: a smaller `var_block` helps.
#'
#' @name mmsbm_sampler
#' @examplesIf rlang::is_installed("posterior")
#' net <- simulate_network("medium", n.nodes = 40, n.periods = 2, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, method = "mcmc", mmsbm.control = list(seed = 1, var_block = 1))
#' confint(fit, "MonadContrast")
#' fit$diagnostics$mixing
NULL
