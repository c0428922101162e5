# The user's starting values, checked and put on the standardized scale.

start_options <- c("mm_init_t", "fixed_mm", "kappa_init_t", "b_init_t", "beta_init", "gamma_init",
                   "fixed")

build_start <- function(control, blueprint, directed, n_blocks, n_states) {
  gamma <- start_gamma(control$gamma_init, blueprint$dyad_scaling)
  block <- start_block(control$b_init_t, n_blocks, directed)
  c(start_memberships(control, blueprint, n_blocks), list(
    kappa = start_kappa(control$kappa_init_t, blueprint$timeline$keys, n_states),
    block = if (!is.null(block)) join_block(block) + (gamma$shift %||% 0),
    gamma = if (!is.null(gamma)) as.vector(gamma$slopes),
    beta = start_beta(control$beta_init, blueprint$node_scaling, n_blocks, n_states)
  ))
}

# Gives the `membership`, with NA where none is given, and which node-periods are `fixed`.
start_memberships <- function(control, blueprint, n_blocks) {
  labels <- plain_keys(blueprint_labels(blueprint))
  rows <- by_mode_rows(blueprint[["node_mode"]], length(labels))
  parts <- for_each_mode(control$mm_init_t, "mm_init_t", n_blocks, function(value, name, mode) {
    start_membership(value, labels[rows[[mode]]], n_blocks[[mode]], name)
  })
  membership <- if (any(given_modes(parts))) matrix(NA_real_, max(n_blocks), length(labels))
  for (mode in which(given_modes(parts))) {
    own <- resize_groups(parts[[mode]], 1L, max(n_blocks), 0)
    membership[, rows[[mode]]] <- own + rep(0 * own[1L, ], each = nrow(own))
  }
  list(membership = membership,
       fixed = fixed_memberships(control$fixed_mm, membership, blueprint, n_blocks))
}

start_gamma <- function(value, scaling) {
  if (is.null(value)) return(NULL)
  at <- predictor_positions(names(value), length(value), names(scaling$scale), "gamma_init", FALSE)
  to_standard_scale(matrix(value[order(at)]), scaling)
}

start_block <- function(value, n_blocks, directed, name = "b_init_t") {
  if (is.null(value)) return(NULL)
  require_matrix(value, name, n_blocks[[1L]], n_blocks[[length(n_blocks)]], "groups by groups")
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
  scalings <- mode_scalings(scaling)
  join_beta(for_each_mode(value, "beta_init", n_blocks, function(value, name, mode) {
    value <- as_beta_array(value, name, n_blocks[[mode]], n_states)
    own <- scalings[[mode]]
    at <- predictor_positions(rownames(value), nrow(value), names(own$scale), name, FALSE)
    rescale_beta(value[order(at), , , drop = FALSE], own, to_standard_scale)
  }))
}

start_kappa <- function(value, periods, n_states) {
  if (is.null(value)) return(NULL)
  require_matrix(value, "kappa_init_t", n_states, length(periods), "states by periods")
  if (!is.null(colnames(value))) colnames(value) <- period_keys(colnames(value), periods)
  as_shares(by_names(value, periods, "kappa_init_t", 2L), "kappa_init_t")
}

start_membership <- function(value, labels, n_blocks, name) {
  if (is.null(value)) return(NULL)
  require_matrix(value, name, n_blocks, NULL, "groups by node-periods")
  given <- as.character(colnames(value))
  at <- match_labels(given, labels)
  if (all(is.na(at)) || anyDuplicated(at, incomparables = NA)) {
    abort_input(c(
      "The columns of {.arg {name}} must be named {.val node@time}, each name once.",
      x = if (length(given) > 0L) "They are named {list_some(given)}.",
      i = "The data have {list_some(labels)}."
    ), "dynmmsbm_error_shape")
  }
  if (anyNA(at)) {
    inform_input(
      "Ignored the columns of {.arg {name}} that are not in the data:
       {list_some(given[is.na(at)])}.", "dynmmsbm_message_start"
    )
  }
  as_shares(value, name)[, match(seq_along(labels), at), drop = FALSE]
}

fixed_memberships <- function(given, membership, blueprint, n_blocks) {
  if (length(unlist(given)) == 0L) return(NULL)
  labels <- plain_keys(blueprint_labels(blueprint))
  rows <- by_mode_rows(blueprint[["node_mode"]], length(labels))
  if (length(n_blocks) == 2L && !is.list(given)) {
    abort_shape("fixed_mm", "a list of two: for the senders and the receivers", given)
  }
  at <- for_each_mode(given, "fixed_mm", n_blocks, function(given, name, mode) {
    at <- rows[[mode]][match_labels(as.character(given), labels[rows[[mode]]])]
    unset <- if (is.null(membership)) !logical(length(at)) else is.na(membership[1L, at])
    if (any(unset)) {
      abort_input(c(
        "{.arg {name}} must name node-periods that are in the data and in {.arg mm_init_t}.",
        x = "These are not: {list_some(given[unset])}."
      ), "dynmmsbm_error_shape")
    }
    at
  })
  seq_along(labels) %in% unlist(at)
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
