#' Options for fitting
#'
#' Checks the options of [mmsbm()]. Its `mmsbm.control` argument takes this
#' function's result, or a plain list with the same names. An option left at
#' `NULL` is chosen for the estimator and the data (see [mmsbm_estimators]);
#' `fit$control` has the values that were used.
#'
#' @section Priors:
#' The priors are normal, and apply to standardized covariates: centred, and divided
#' by two standard deviations, or by the gap between their values if they have only
#' two. So a prior means the same in any units, and that of the blockmodel is about a
#' dyad with average covariates. See also [mmsbm_families] and [mmsbm_two_modes].
#'
#' A variance that you give makes that coefficient's prior independent of the others'.
#' The default is Zellner's prior: a variance of 5 for the effect of two standard
#' deviations of each of a set of uncorrelated combinations of the predictors. It stays
#' weak for products and powers, such as `year * treated`, and the fit is the same
#' whatever a covariate's origin or a factor's first level. Intercepts, and the
#' predictors that mark missing values, have independent priors of variance 5.
#'
#' @section Missing covariates:
#' * `"complete rows"`: the rows that have all of a formula's covariates alone inform its
#'   coefficients. In the others every covariate counts as zero, and a 0/1 predictor
#'   gives them a level of their own. Their ties still inform the groups, and are still
#'   predicted. The predictor is named `<term>_missing`, or `any_missing` if no one term
#'   marks them all. With amounts, their larger residuals widen the standard errors.
#' * `"indicator method"`, as in NetMix: only the missing value becomes zero, and each term
#'   has its own `<term>_missing`. The other covariates then stand in for it, which biases
#'   their coefficients.
#' * `"listwise deletion"` leaves out the dyad, or the node-period with all its dyads.
#'
#' @section Starting values:
#' Starting values are on the scale of your data, as the fields of a fit are, so
#' one fit can start another. Groups and states keep the order that starting
#' values, or priors that differ between them, give them. Names such as
#' `"Group 2"` say which is which. Other names, as from [relabel_groups()], must be
#' the same in every option, and are matched. Values without names go by position.
#'
#' @section Held values:
#' The elements of `fixed` have the shapes and scales of a fit's fields of the same
#' names: see [mmsbm-object]. `NA` leaves a value free, as does a predictor or a
#' period that is not named. Groups and states are matched as in starting values.
#'
#' * `list(DyadCoef = c(distance = 0))` tests a value, with [anova.mmsbm()].
#' * `old[c("BlockModel", "DyadCoef", "MonadCoef")]` scores new nodes or periods
#'   under the fit `old`. Terms such as splines and `scale()` are learnt anew from
#'   the new data, so give them their knots or centres in the formula.
#' * `list(Kappa = )` says which periods are in which state.
#'
#' The free parameters are estimated given the held ones, and only they have standard
#' errors and count in the degrees of freedom. The objective still includes every
#' parameter's prior, so it can be compared with that of a free fit.
#'
#' If `MonadCoef` is held whole, and `mm_init_t` covers every node-period, the fit goes
#' to the nearest maximum and looks for no other. So a fit's own values give that fit
#' back. A period whose state is uncertain may return changed, and the objective
#' with it, since its memberships are a mixture. The collapsed estimator's objective
#' may differ too, since a fit does not keep each dyad's roles.
#'
#' @param ... Must be empty: options are given by their full names.
#' @param seed A whole number that fixes the result, at any number of threads.
#'   Giving one leaves R's random number generator untouched. By default it is
#'   drawn from that generator, so [set.seed()] works too.
#' @param nstart,nstarts How many starts to try before going on with the best, and
#'   how many moves make a round. The two names mean the same.
#' @param rounds Most rounds of the search for other [solutions]. With 0 the fit is
#'   several times as fast, but may depend on the seed.
#' @param spectral Start from degree-corrected spectral clusters (`TRUE`), or from
#'   k-means on the ties' leading components (`FALSE`)? By default, each in turn.
#' @param init_gibbs Refine each start with a short Gibbs run?
#' @param alpha Concentration of the memberships in that run.
#' @param permute The periods' labels are aligned by solving an assignment problem.
#'   `TRUE` goes on to exchange pairs of labels while that helps.
#' @param missing What to do with missing covariates: see below.
#' @param svi Take stochastic steps, each on a sample of the dyads? Only
#'   `method = "collapsed"` does.
#' @param batch_size Share of each period's nodes whose dyads make a stochastic
#'   step.
#' @param forget_rate,delay Stochastic step `s` has length
#'   `(delay + s)^-forget_rate`. The rate is above 0.5 and at most 1.
#' @param vi_iter Most iterations.
#' @param opt_iter Accepted for scripts written for NetMix. There is no inner
#'   optimization for it to limit.
#' @param conv_tol Tolerance for convergence.
#' @param hessian Compute standard errors?
#' @param se_sim Draws behind the standard errors of `method = "collapsed"`.
#' @param dyad_vcov_samp Accepted for scripts written for NetMix. Standard errors
#'   use every dyad.
#' @param assortative Shorthand for `mu_block`: `TRUE` is `c(5, -5)`, and `FALSE`
#'   is `c(-5, 5)`.
#' @param mu_block,var_block Prior mean and variance of the blockmodel's
#'   log-odds: one number, or two, for the diagonal and off it. They may be named
#'   `diagonal` and `off`. The mean defaults to the log-odds of the network's density,
#'   and the variance to 25, or to 5 for `method = "collapsed"`.
#' @param mu_beta,var_beta Prior mean and variance of the node coefficients: one
#'   number, or an array of predictors by groups by states, whose row names say
#'   which predictors it is for. The others keep the default.
#' @param mu_gamma,var_gamma Prior mean and variance of the dyad coefficients: one
#'   number, or a vector named by predictor. The others keep the default.
#' @param eta Concentration of the Dirichlet prior on each row of the transition
#'   matrix.
#' @param mm_init_t Starting memberships: a matrix of groups by node-periods, with
#'   columns that sum to one and are named `"node@time"`. It may cover only some.
#' @param fixed_mm Names of columns of `mm_init_t` that stay at those values.
#' @param kappa_init_t Starting state probabilities: states by periods.
#' @param b_init_t Starting blockmodel: groups by groups, in log-odds.
#' @param beta_init Starting node coefficients: predictors by groups by states.
#' @param gamma_init Starting dyad coefficients: one for each predictor.
#' @param threads Worker threads. The default is the cores available
#'   ([parallelly::availableCores()]), one in a forked process such as a child of
#'   [parallel::mclapply()], and at most two under `R CMD check`.
#' @param verbose Show progress?
#' @param fixed Values to hold: a list with any of `BlockModel`, `DyadCoef`,
#'   `MonadCoef` and `Kappa`.
#' @param chains,warmup,draws For [the sampler][mmsbm_sampler]: the number of chains, and each
#'   one's iterations of tuning and number of draws.
#' @param thin The most iterations that a chain may take for each draw. It takes as few as it
#'   needs. The default is 30, and falls to 1 as the network and the number of groups grow.
#' @return A list of all the options.
#' @examples
#' control <- mmsbm_control(seed = 1, hessian = FALSE, var_gamma = c(distance = 1))
#' control$var_gamma
#'
#' try(mmsbm_control(conv_toll = 1e-4))
#' @importFrom rlang %||%
#' @export
mmsbm_control <- function(..., seed = NULL, nstart = NULL, nstarts = NULL, spectral = NULL,
                          init_gibbs = NULL, alpha = 1, permute = TRUE,
                          missing = c("complete rows", "indicator method", "listwise deletion"),
                          svi = NULL, batch_size = 0.05, forget_rate = 0.75, delay = 1,
                          vi_iter = NULL, opt_iter = 10000, conv_tol = NULL,
                          hessian = TRUE, se_sim = 10, dyad_vcov_samp = 1000,
                          assortative = NULL, mu_block = NULL, var_block = NULL,
                          mu_beta = 0, var_beta = NULL, mu_gamma = 0, var_gamma = NULL, eta = 1,
                          mm_init_t = NULL, fixed_mm = NULL, kappa_init_t = NULL,
                          b_init_t = NULL, beta_init = NULL, gamma_init = NULL,
                          threads = NULL, verbose = interactive(), fixed = NULL,
                          chains = 4, warmup = 500, draws = 1000, thin = NULL, rounds = NULL) {
  with_user_call(environment(), check_control(c(mget(control_names()), list(...))))
}

control_names <- function() {
  setdiff(names(formals(mmsbm_control)), "...")
}

control_default <- function(name) {
  eval(formals(mmsbm_control)[[name]], baseenv())
}

options_by_mode <- c("mu_beta", "var_beta", "beta_init", "mm_init_t", "fixed_mm")

# Takes any list of options, and gives all of them, checked. NULL means the default.
check_control <- function(given) {
  if (!is.null(given) && (!is.list(given) || is.data.frame(given))) {
    abort_option("mmsbm.control", "a list of options", given)
  }
  check_control_names(rlang::names2(given))
  control <- lapply(rlang::set_names(control_names()), function(name) {
    value <- given[[name]] %||% control_default(name)
    if (name %in% options_by_mode && rlang::is_bare_list(value, 2L)) {
      return(lapply(value, function(own) if (!is.null(own)) control_check(name)(own, name)))
    }
    if (!is.null(value)) control_check(name)(value, name)
  })
  if (length(unique(c(control[["nstart"]], control[["nstarts"]]))) > 1L) {
    abort_input(
      "{.arg nstart} and {.arg nstarts} are the same option: give one.", "dynmmsbm_error_option"
    )
  }
  control["nstart"] <- list(control[["nstart"]] %||% control[["nstarts"]])
  control[names(control) != "nstarts"]
}

check_control_names <- function(given) {
  if (!all(nzchar(given))) abort_input("Every option needs a name.", "dynmmsbm_error_option")
  if (anyDuplicated(given)) {
    abort_input("Option {.arg {given[duplicated(given)][1]}} is given twice.",
                "dynmmsbm_error_option")
  }
  for (name in setdiff(given, control_names())) {
    nearest <- nearest_name(name, control_names())
    abort_input(c(
      "{.arg {name}} is not an option.",
      i = if (!is.null(nearest)) "Did you mean {.arg {nearest}}?",
      i = "{.code ?mmsbm_control} lists the options."
    ), "dynmmsbm_error_option")
  }
}

control_check <- function(name) {
  switch(name,
    seed = function(x, name) require_whole(x, name, min = -.Machine$integer.max),
    threads = function(x, name) require_whole(x, name, max = 1024L),
    nstart = , nstarts = , vi_iter = , opt_iter = , se_sim = , dyad_vcov_samp = ,
    thin = require_whole,
    rounds = function(x, name) require_whole(x, name, min = 0L),
    spectral = , init_gibbs = , permute = , svi = , hessian = , assortative = ,
    verbose = require_flag,
    alpha = , conv_tol = , eta = require_number,
    batch_size = function(x, name) require_number(x, name, max = 1),
    forget_rate = function(x, name) require_number(x, name, above = 0.5, max = 1),
    delay = function(x, name) require_number(x, name, closed = TRUE),
    missing = function(x, name) require_choice(x, name, control_default("missing")),
    var_block = , var_beta = , var_gamma = function(x, name) require_numbers(x, name, TRUE),
    chains = function(x, name) require_whole(x, name, max = 1024L),
    warmup = , draws = function(x, name) require_whole(x, name, min = 10L, max = 1e6),
    fixed_mm = require_labels,
    fixed = require_held,
    mu_block = , mu_beta = , mu_gamma = , mm_init_t = , kappa_init_t = , b_init_t = ,
    beta_init = , gamma_init = require_numbers
  )
}

require_labels <- function(x, name) {
  if (is.factor(x)) x <- as.character(x)
  if (!is.character(x) || anyNA(x)) abort_option(name, "names of the form \"node@time\"", x)
  x
}
