# Names on the values that users give are matched, or refused.

# `value` with one `margin` in the order of the `known` names, for which numbers may stand.
by_names <- function(value, known, arg, margin = 1L, call = rlang::caller_env()) {
  given <- margin_names(value, margin)
  if (is.null(given)) return(value)
  at <- match(known, given)
  if (anyNA(at)) at <- match(seq_along(known), given)
  if (anyNA(at) || length(given) != length(known)) abort_names(arg, given, known, call)
  if (!is.array(value)) return(value[at])
  index <- replace(rep(list(TRUE), length(dim(value))), margin, list(at))
  do.call(`[`, c(list(value), index, drop = FALSE))
}

# rbind() names some rows after its arguments, which says nothing.
margin_names <- function(value, margin) {
  names <- if (!is.array(value)) list(names(value)) else dimnames(value)
  if (margin <= length(names) && all(nzchar(names[[margin]]))) names[[margin]]
}

abort_names <- function(arg, given, known, call = rlang::caller_env()) {
  abort_input(c(
    "The names on {.arg {arg}} must be {list_some(known)}, not {list_some(given)}.",
    i = "Values without names are taken in order: see {.fn unname}."
  ), "dynmmsbm_error_shape", call)
}

# What runs along each dimension of an option or field: the groups of the "senders", those of the
# "receivers", those of its "own" mode, or the "states".
labelled_margins <- c(
  list(mm_init_t = "own", kappa_init_t = "states", Kappa = "states"),
  list(b_init_t = c("senders", "receivers"), BlockModel = c("senders", "receivers")),
  lapply(c(beta_init = "own", mu_beta = "own", var_beta = "own", MonadCoef = "own",
           MonadCoef1 = "senders", MonadCoef2 = "receivers"), function(mode) c(NA, mode, "states"))
)

# Those of the `values` that are by group or state, in one order and under the model's own labels.
# Other names, as from relabel_groups(), keep the order in which they first appear.
with_own_labels <- function(values, bipartite) {
  seen <- rlang::env()
  relabel <- function(value, arg, margins, mode = 1L) {
    if (rlang::is_bare_list(value, 2L)) {
      return(Map(relabel, value, arg, list(margins), 1:2))
    }
    kinds <- c(senders = 1L, receivers = 1L + bipartite, own = mode, states = 3L)[margins]
    given <- value
    for (margin in which(!is.na(kinds) & seq_along(kinds) <= length(dim(value)))) {
      value <- relabel_margin(value, arg, margin, kinds[[margin]], seen)
    }
    is_half_named <- identical(unname(kinds), c(1L, 1L)) &&
      is.null(margin_names(given, 1L)) != is.null(margin_names(given, 2L))
    if (is_half_named && !identical(c(value), c(given))) {
      abort_input("The groups of {.arg {arg}} are in another order, so name both its rows and its
                   columns.", "dynmmsbm_error_shape")
    }
    value
  }
  walk <- function(values, prefix = "") {
    for (name in intersect(names(labelled_margins), names(values))) {
      values[name] <- list(relabel(values[[name]], paste0(prefix, name), labelled_margins[[name]]))
    }
    values
  }
  values <- walk(values)
  if (!is.null(values[["fixed"]])) values$fixed <- walk(values$fixed, "fixed$")
  values
}

# `kind` is the mode of the groups, or 3 for the states. `seen` has each kind's other names.
relabel_margin <- function(value, arg, margin, kind, seen) {
  given <- margin_names(value, margin)
  if (is.null(given)) return(value)
  labels <- list(group_names(length(given)), group_names(length(given), 2L),
                 state_names(length(given)))
  known <- own <- labels[[kind]]
  others <- setdiff(given, own)
  if (length(others) > 0L && !setequal(given, seq_along(own))) {
    key <- as.character(kind)
    # As in a blockmodel that is the wrong way round.
    is_misplaced <- any(others %in% unlist(c(labels[-kind], as.list(seen)[names(seen) != key])))
    if (is_misplaced || anyDuplicated(given)) abort_names(arg, given, seen[[key]] %||% own)
    known <- seen[[key]] <- seen[[key]] %||% replace(own, !own %in% given, others)
  }
  value <- by_names(value, known, arg, margin)
  dimnames(value)[[margin]] <- own
  value
}
