# The options' priors, spelt out for every parameter, on the standardized scale. The
# coefficients' variances are those in their basis: see R/fit-basis.R.

default_variance <- 5
# The rates of rare ties lie several log-odds apart. The paper's prior draws them together, and with
# them the dyad coefficients towards zero.
default_block_variance <- c(marginal = 25, mcmc = 25, collapsed = default_variance)

build_priors <- function(control, design, job) {
  n_blocks <- job$n_blocks
  n_states <- job$n_states
  dyad_names <- as.character(names(design$d))
  n_senders <- design[["n_sender_columns"]]
  mode <- if (!is.null(n_senders)) 1L + (seq_len(ncol(design$x)) > n_senders)
  predictors <- lapply(by_mode_rows(mode, ncol(design$x)), function(at) colnames(design$x)[at])
  beta <- function(name, default) {
    join_beta(for_each_mode(control[[name]], name, n_blocks, function(value, name, mode) {
      beta_prior(value %||% default, name, predictors[[mode]], n_blocks[[mode]], n_states, default)
    }), default)
  }
  # NA where the user gave none.
  beta_var <- beta("var_beta", NA_real_)
  gamma_var <- gamma_prior(control$var_gamma %||% NA_real_, "var_gamma", dyad_names, NA_real_)
  or_default <- function(variance) replace(variance, is.na(variance), default_variance)
  level <- default_block_mean(design)
  # The variances of amounts are in units of the outcome's.
  unit <- core_units(design)$unit
  shorthand <- if (!is.null(control$assortative)) {
    c(5, -5) * (2 * control$assortative - 1) * unit + if (is_binary(design)) 0 else level
  }
  block <- function(value, name, default) {
    join_block(block_prior(value %||% default, name, n_blocks, default))
  }
  list(
    block_mean = block(control$mu_block %||% shorthand, "mu_block", level),
    block_var = unit^2 *
      block(control$var_block, "var_block", default_block_variance[[job$method]]),
    gamma_mean = gamma_prior(control$mu_gamma, "mu_gamma", dyad_names, 0),
    gamma_var = or_default(gamma_var) * unit^2, gamma_basis = dyad_basis(design, is.na(gamma_var)),
    beta_mean = beta("mu_beta", 0), beta_var = or_default(beta_var),
    beta_basis = node_basis(design, is.na(beta_var[, 1L, 1L])), eta = control$eta
  )
}

# Calls `read(value, name, mode)` for each mode's part of an option. One number may serve both.
for_each_mode <- function(value, name, n_blocks, read) {
  n_modes <- length(n_blocks)
  if (n_modes == 1L && is.list(value)) abort_needs_bipartite(name)
  if (n_modes == 2L && !is.null(value) && !is.list(value)) {
    rule <- "a list of two: for the senders and the receivers"
    value <- if (is_bare_number(value)) list(value, value) else abort_shape(name, rule, value)
  }
  Map(read, unname(as_modes(value, n_modes)), mode_arg(name, seq_len(n_modes), n_modes),
      seq_len(n_modes))
}

default_block_mean <- function(design) {
  level <- family_of(design)$link(tie_density(design))
  if (is.null(design$offset)) return(level)
  observed <- !is.na(design$y)
  offset <- design$offset[observed]
  if (!fit_family(design) %in% c("poisson", "negbin")) {
    return(level - weighted_mean(offset, design$weight[observed]))
  }
  level - max(offset) - log(weighted_mean(exp(offset - max(offset)), design$weight[observed]))
}

block_prior <- function(value, name, n_blocks, default) {
  if (!length(value) %in% 1:2) {
    abort_shape(name, "one number, or two: for the diagonal and off it", value)
  }
  value <- diagonal_first(value, name, default)
  prior <- matrix(value[[length(value)]], n_blocks[[1L]], n_blocks[[length(n_blocks)]])
  diag(prior) <- value[[1L]]
  prior
}

# Names may say which value is for the diagonal, and one that is left out keeps its default.
diagonal_first <- function(value, name, default) {
  if (is.null(names(value))) return(value)
  is_off <- grepl("^(off|non|between)", names(value), ignore.case = TRUE)
  is_on <- grepl("^(diag|on|within)", names(value), ignore.case = TRUE)
  if (!all(is_on | is_off) || anyDuplicated(is_off)) {
    abort_names(name, names(value), c("diagonal", "off"))
  }
  replace(c(default, default), 1L + is_off, value)
}

gamma_prior <- function(value, name, predictors, default) {
  if (is_bare_number(value)) return(rep(value, length(predictors)))
  at <- predictor_positions(names(value), length(value), predictors, name, partial = TRUE)
  replace(rep(default, length(predictors)), at, value)
}

beta_prior <- function(value, name, predictors, n_blocks, n_states, default) {
  shape <- c(length(predictors), n_blocks, n_states)
  if (is_bare_number(value)) return(array(value, shape))
  value <- as_beta_array(value, name, n_blocks, n_states)
  prior <- array(default, shape)
  at <- predictor_positions(rownames(value), nrow(value), predictors, name, partial = TRUE)
  prior[at, , ] <- value
  prior
}

is_bare_number <- function(value) {
  length(value) == 1L && is.null(names(value)) && is.null(rownames(value))
}

# With one state, a matrix will do.
as_beta_array <- function(value, name, n_blocks, n_states) {
  if (is.matrix(value) && n_states == 1L) {
    value <- array(value, c(dim(value), 1L), list(rownames(value), colnames(value), NULL))
  }
  if (!identical(dim(value)[-1L], c(n_blocks, n_states))) {
    rule <- paste("an array of predictors by", n_blocks, "groups by", n_states, "states")
    abort_shape(name, rule, value)
  }
  value
}

# Where `n` values, with these names or with none, go among the predictors.
predictor_positions <- function(given, n, predictors, name, partial) {
  if (n != length(predictors) && (is.null(given) || !partial)) {
    abort_input(c(
      "{.arg {name}} has values for {n} predictor{?s}, but the model has {length(predictors)}.",
      i = "The model's predictors: {list_some(predictors, limit = 10)}.",
      i = if (partial) "To set only some, name them."
    ), "dynmmsbm_error_shape")
  }
  if (is.null(given)) return(seq_len(n))
  # A predictor from a column with spaces has backticks, which are easily forgotten.
  at <- match(gsub("`", "", given, fixed = TRUE), gsub("`", "", predictors, fixed = TRUE))
  wrong <- is.na(at) | duplicated(at)
  if (any(wrong)) {
    abort_input(c(
      "{.arg {name}} names predictors that are unknown or repeated: {list_some(given[wrong])}.",
      i = "The model's predictors: {list_some(predictors, limit = 10)}."
    ), "dynmmsbm_error_shape")
  }
  at
}

abort_shape <- function(name, rule, value) {
  abort_input("{.arg {name}} must be {rule}, not {describe_shape(value)}.", "dynmmsbm_error_shape")
}
