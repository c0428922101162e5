# A network has one kind of node, or two: the senders are then mode 1 and the receivers mode 2. What
# there is one of for each mode is a list of two, and with one mode is the value itself.

mode_names <- c("sender", "receiver")

# The recipes of the node formulas, in a blueprint or among the specs.
node_formulas <- c("node", "node2")

as_modes <- function(value, n_modes) {
  if (n_modes == 1L) list(value) else value %||% list(NULL, NULL)
}

from_modes <- function(values) {
  if (length(values) == 1L) values[[1L]] else unname(values)
}

count_modes <- function(forms) {
  1L + is.list(forms$formula.monad)
}

mode_forms <- function(forms, mode) {
  if (count_modes(forms) == 1L) return(forms)
  replace(forms, c("formula.monad", "nodeID"),
          list(forms$formula.monad[[mode]], forms$nodeID[[mode]]))
}

mode_arg <- function(arg, mode, n_modes) {
  if (n_modes == 1L) arg else sprintf("%s[[%d]]", arg, mode)
}

# For each mode, the positions in `mode` that have it. A NULL `mode` stands for `n` of one mode.
by_mode_rows <- function(mode, n = length(mode)) {
  if (is.null(mode)) list(seq_len(n)) else list(which(mode == 1L), which(mode == 2L))
}

# The same ID may be a sender's and a receiver's, so a receiver's key starts with this character.
receiver_mark <- "\037"

mode_keys <- function(keys, mode) {
  if (mode == 1L) keys else paste0(receiver_mark, keys, recycle0 = TRUE)
}

key_modes <- function(keys) {
  1L + startsWith(keys, receiver_mark)
}

# The mode of each `node` among the `keys`, or NULL if there is one mode.
node_modes <- function(keys, node = seq_along(keys)) {
  modes <- key_modes(keys)
  if (any(modes == 2L)) modes[node]
}

# As the user knows them.
plain_keys <- function(keys) {
  marked <- which(startsWith(keys, receiver_mark))
  if (length(marked) == 0L) keys else replace(keys, marked, substring(keys[marked], 2L))
}

# Each mode's rows have its own columns, and zeros in those of the other.
join_columns <- function(matrices, rows) {
  if (length(matrices) == 1L) return(matrices[[1L]])
  owner <- rep(seq_along(matrices), vapply(matrices, ncol, 1L))
  x <- matrix(0, sum(lengths(rows)), length(owner),
              dimnames = list(NULL, unlist(lapply(matrices, colnames))))
  for (mode in seq_along(matrices)) x[rows[[mode]], owner == mode] <- matrices[[mode]]
  x
}
