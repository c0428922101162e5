# The user's starting values, checked and put on the standardized scale.

start_options <- c("mm_init_t", "fixed_mm", "kappa_init_t", "b_init_t", "beta_init", "gamma_init",
                   "fixed")

build_start <- function(control, blueprint, directed, n_blocks, n_states) {
  gamma <- start_gamma(control$gamma_init, blueprint$dyad_scaling)
  block <- start_block(control$b_init_t, n_blocks, directed)
  labels <- blueprint_labels(blueprint)
  membership <- start_membership(control$mm_init_t, labels, n_blocks)
  list(
    membership = membership,
    fixed = fixed_memberships(control$fixed_mm, membership, labels),
    kappa = start_kappa(control$kappa_init_t, blueprint$timeline$keys, n_states),
    block = if (!is.null(block)) block + (gamma$shift %||% 0),
    gamma = if (!is.null(gamma)) as.vector(gamma$slopes),
    beta = start_beta(control$beta_init, blueprint$node_scaling, n_blocks, n_states)
  )
}

start_gamma <- function(value, scaling) {
  if (is.null(value)) return(NULL)
  at <- predictor_positions(names(value), length(value), names(scaling$scale), "gamma_init", FALSE)
  to_standard_scale(matrix(value[order(at)]), scaling)
}

start_block <- function(value, n_blocks, directed, name = "b_init_t") {
  if (is.null(value)) return(NULL)
  require_matrix(value, name, n_blocks, n_blocks, "groups by groups")
  warn_of_dimnames(value, name, rep(list(group_names(n_blocks)), 2L))
  value <- unname(value)
  if (directed) return(value)
  if (!isSymmetric(value)) {
    abort_input("{.arg {name}} must be symmetric, as the network is undirected.",
                "dynmmsbm_error_shape")
  }
  (value + t(value)) / 2
}

start_beta <- function(value, scaling, n_blocks, n_states) {
  if (is.null(value)) return(NULL)
  value <- as_beta_array(value, "beta_init", n_blocks, n_states)
  at <- predictor_positions(rownames(value), nrow(value), names(scaling$scale), "beta_init", FALSE)
  rescale_beta(value[order(at), , , drop = FALSE], scaling, to_standard_scale)
}

start_kappa <- function(value, periods, n_states) {
  if (is.null(value)) return(NULL)
  require_matrix(value, "kappa_init_t", n_states, length(periods), "states by periods")
  at <- if (!is.null(colnames(value))) match(periods, period_keys(colnames(value)))
  is_by_name <- length(at) > 0L && !anyNA(at)
  if (is_by_name) value <- value[, at, drop = FALSE]
  warn_of_dimnames(value, "kappa_init_t", list(state_names(n_states), if (!is_by_name) periods))
  as_shares(value, "kappa_init_t")
}

start_membership <- function(value, labels, n_blocks) {
  if (is.null(value)) return(NULL)
  require_matrix(value, "mm_init_t", n_blocks, NULL, "groups by node-periods")
  warn_of_dimnames(value, "mm_init_t", list(group_names(n_blocks)))
  given <- as.character(colnames(value))
  at <- match_labels(given, labels)
  if (all(is.na(at)) || anyDuplicated(at, incomparables = NA)) {
    abort_input(c(
      "The columns of {.arg mm_init_t} must be named {.val node@time}, each name once.",
      x = if (length(given) > 0L) "They are named {list_some(given)}.",
      i = "The data have {list_some(labels)}."
    ), "dynmmsbm_error_shape")
  }
  if (anyNA(at)) {
    inform_input(
      "Ignored the columns of {.arg mm_init_t} that are not in the data:
       {list_some(given[is.na(at)])}.", "dynmmsbm_message_start"
    )
  }
  as_shares(value, "mm_init_t")[, match(seq_along(labels), at), drop = FALSE]
}

fixed_memberships <- function(given, membership, labels) {
  if (length(given) == 0L) return(NULL)
  at <- match_labels(given, labels)
  unset <- if (is.null(membership)) TRUE else is.na(membership[1L, at])
  if (any(unset)) {
    abort_input(c(
      "{.arg fixed_mm} must name node-periods that are in the data and in {.arg mm_init_t}.",
      x = "These are not: {list_some(given[unset])}."
    ), "dynmmsbm_error_shape")
  }
  seq_along(labels) %in% at
}

require_matrix <- function(value, name, rows, columns, meaning) {
  if (!is.matrix(value) || nrow(value) != rows || ncol(value) != (columns %||% ncol(value))) {
    size <- if (is.null(columns)) paste(rows, "rows") else paste(rows, "by", columns)
    abort_shape(name, paste0("a matrix of ", meaning, " (", size, ")"), value)
  }
}

# Shares typed to two decimals are rescaled to sum to one exactly.
as_shares <- function(value, name) {
  totals <- colSums(value)
  wrong <- which(abs(totals - 1) > 0.05 | colSums(value < 0) > 0)
  if (length(wrong) > 0L) {
    abort_input(c(
      "Each column of {.arg {name}} must hold shares that sum to one.",
      x = "These do not: {list_some(colnames(value)[wrong] %||% wrong)}."
    ), "dynmmsbm_error_shape")
  }
  unname(value) / rep(totals, each = nrow(value))
}
