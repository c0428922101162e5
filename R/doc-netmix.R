#' Coming from NetMix
#'
#' A script for NetMix 0.2.0.2 runs once `library(NetMix)` becomes `library(dynmmsbm)`, given its
#' data: NetMix's own data sets and low-level helpers are not included. The numbers will differ.
#' This page lists why.
#'
#' @section Defaults:
#' | Setting | NetMix | dynmmsbm |
#' |---|---|---|
#' | estimator | collapsed | `method = "marginal"`; `"collapsed"` is the published one |
#' | `mu_block` | `c(5, -5)` | the log-odds of the density; `assortative = TRUE` gives NetMix's |
#' | `var_block` | 5 | 25, but 5 for `method = "collapsed"` |
#' | `var_gamma`, `var_beta` | 5, independent | [as weak for correlated predictors][mmsbm_control] |
#' | `missing` | `"indicator method"` | `"complete rows"` |
#' | `svi` | `TRUE` | `FALSE`, and only for `method = "collapsed"` |
#' | `init_gibbs` | `TRUE` with several states | `FALSE` |
#' | `nstart`, `spectral` | 5, `TRUE` | chosen for the estimator and the data |
#' | `vi_iter`, `conv_tol` | 500, 0.001 | set so that ordinary fits converge |
#' | `threads` | 1 | the cores available; the result is the same |
#' | `verbose` | `FALSE` | `TRUE` in an interactive session |
#'
#' `fit$control` has the values that were used. `opt_iter` and `dyad_vcov_samp` are accepted and
#' not needed. Nor does the default estimator need `se_sim`. An unknown option or argument is an
#' error.
#'
#' @section Meaning:
#' * `predict(type = "response")` averages the probability of a tie over the groups in which the
#'   two nodes may act, and `"link"` is its log-odds. NetMix averages the log-odds instead, which
#'   gives smaller probabilities where ties are rare.
#' * `forecast = TRUE` looks as many periods ahead as the new data lie, not always one.
#' * [covFX()] puts both the shifted and the unshifted covariates through the membership
#'   regression, so a shift of zero has no effect. It shifts the raw column, before any transform.
#' * Standard errors of the default estimator allow for the uncertain memberships, so expect wider
#'   intervals.
#' * Groups are ordered by size and states by first appearance, unless starting values or priors
#'   tell them apart. Their names on such values are matched: to go by position, remove them.
#' * The pictures of the blockmodel, and the printed summary, average over the data's dyad
#'   covariates: see [block_rates()]. `BlockModel` and the summary's list hold them at zero.
#' * [gof()] sums counts over periods, and gives every statistic for undirected networks too.
#'
#' @section Shapes:
#' * Self-pairs are left out of the fit, so `predict(fit)` may be shorter than `data.dyad`, and
#'   says so. For a value per row, with `NA` at self-pairs, give the table again as `new.data.dyad`.
#' * `vcov_blockmodel` has a row for every cell, also in an undirected network. With
#'   `hessian = FALSE`, `vcov()` gives matrices of `NA` rather than a list of `NULL`.
#' * `"(nid)"`, `"(sid)"` and `"(rid)"` are text. `Y` has no names. The columns of
#'   `predict(type = "mm")` are named `"node@time"`.
#' * The names in the result of `covFX()` leave out the covariate. NetMix's, such as
#'   `"Overall Avg. Effect of Age"`, still select from it. Its effects by dyad are in another order.
#' * The undocumented fields `CountMatrix`, `SenderPhi`, `ReceiverPhi` and `TotNodes` are absent.
#'   `forms` holds only the formulas and ID names: see `directed`, `n_blocks` and `control`.
#' * Every `plot()` returns a ggplot, and `summary()` a list, shown only when printed. In a loop, a
#'   function or `source()`, wrap them in `print()`.
#'
#' @name coming-from-netmix
#' @aliases netmix
#' @seealso [mmsbm()], [mmsbm_control()]
NULL
