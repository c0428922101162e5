#' Exact posterior draws
#'
#' With `method = "mcmc"`, [mmsbm()] draws from the posterior where the default approximates it.
#' Use it to check the default's intervals, above all on small networks. It needs the package
#' posterior. `vignette("model")` has the steps.
#'
#' @section The run:
#' Each of the `chains` starts from its own fit by the default estimator, so the options for starts
#' and convergence apply to those. It tunes itself for `warmup` iterations, and then keeps `draws`:
#' see [mmsbm_control()]. The chains share the threads, or go to the workers of a `future::plan()`.
#' A seed gives the same draws either way, on any number of them. A worker on another machine runs
#' one thread, unless `threads` asks for more.
#'
#' It takes tables, of every [family][mmsbm_families], with one kind of node or two, and with or
#' without [node effects][mmsbm_node_effects]. It refuses edge lists, `weights` and held values.
#'
#' @section The fit:
#' The usual fields hold posterior means and covariances. Every draw's groups and states are first
#' matched within its chain, and then the chains', unless the priors tell them apart. The fit keeps
#' every draw of the parameters, and about 200 of the states, memberships and node effects.
#'
#' * Intervals are quantiles of the draws, in [confint()], [tidy.mmsbm()], the plots and
#'   [other packages][mmsbm_tables]. Tests use the posterior means and covariances.
#' * [memberships()], [predict.mmsbm()], [covFX()], [block_rates()], [simulate.mmsbm()], [gof()] and
#'   the nodes' effects use those 200. [select_mmsbm()] works at the posterior means.
#' * [as_draws.mmsbm()] gives the draws, and `plot(fit, "trace")` shows them.
#' * `LowerBound` and [logLik()] are those of the best start.
#'
#' @section Diagnostics:
#' `fit$diagnostics$mixing` has the highest rank-normalized R-hat and the lowest effective sizes for
#' each kind of parameter. `fit$diagnostics$chains` has each chain's `agreement` in its mean
#' memberships with the one that had the best start, and the `acceptance` of its steps.
#'
#' The fit warns, and `converged` is `FALSE`, if an R-hat is above 1.05, a bulk effective size is
#' below 100, or an agreement is below 0.85. For the limits of a 95% interval, aim for 400. Chains
#' may stay in different modes however long they run, and their averages then describe none.
#'
#' Where ties are rare the chains mix slowly, and the default `draws` are usually too few for that:
#' an effective draw of the slowest parameter takes some hundreds of iterations. On the conflict
#' panel the default run takes about ten minutes, and its chains stay in different modes.
#'
#' @name mmsbm_sampler
#' @examplesIf rlang::is_installed("posterior")
#' net <- simulate_network("medium", n.nodes = 20, n.periods = 2, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, method = "mcmc", mmsbm.control = list(seed = 1, chains = 2))
#' confint(fit, "MonadContrast")
#' fit$diagnostics$mixing
NULL
