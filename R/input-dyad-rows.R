# The rows of a dyad table, indexed by integers. `dyads` is a list of the `table`, the
# node `keys`, and per row `sender`, `receiver` (among the keys), `period`, `y` and `weight`.

read_dyad_ids <- function(table, forms, by_number, more_keys = NULL) {
  sender <- read_ids(table, forms$senderID, by_number)
  receiver <- read_ids(table, forms$receiverID, by_number, count_modes(forms))
  keys <- sort_ids(c(sender$keys, receiver$keys, more_keys))
  list(
    table = table, keys = keys,
    sender = id_positions(sender, keys), receiver = id_positions(receiver, keys)
  )
}

slice_dyads <- function(dyads, at) {
  dyads$table <- slice_table(dyads$table, at)
  for (name in c("sender", "receiver", "period", "y", "weight", "trials")) {
    dyads[[name]] <- dyads[[name]][at]
  }
  dyads
}

drop_self_pairs <- function(dyads) {
  self <- which(dyads$sender == dyads$receiver)
  if (length(self) == 0L) return(dyads)
  if (length(self) == length(dyads$sender)) {
    abort_input(c("Every row of {.arg data.dyad} pairs a node with itself.",
                  i = "Check {.arg senderID} and {.arg receiverID}."), "dynmmsbm_error_table")
  }
  inform_input(
    "Left out {length(self)} row{?s} of {.arg data.dyad} in which a node is paired with itself.",
    "dynmmsbm_message_self_pairs"
  )
  slice_dyads(dyads, -self)
}

# One number for each pair (a, b), with `a` at most `n`: an integer while they all fit.
pair_code <- function(a, b, n) {
  if (as.double(n) * max(b, 1L, na.rm = TRUE) > .Machine$integer.max) n <- as.double(n)
  a + (b - 1L) * n
}

# As pair_code(), in the order of `from` and then `to`. An undirected pair has its lower end first.
node_pair_code <- function(from, to, n, directed) {
  if (directed) pair_code(to, from, n) else pair_code(pmax(from, to), pmin(from, to), n)
}

# The node-periods that the rows use, by period and then node: their `node` and `period`,
# and each row's `sender` and `receiver` among them. `more` adds node-periods, as codes.
index_node_periods <- function(dyads, more = NULL) {
  n <- length(dyads$keys)
  ranked <- rank_codes(list(
    sender = pair_code(dyads$sender, dyads$period, n),
    receiver = pair_code(dyads$receiver, dyads$period, n), more = more %||% integer()
  ))
  c(split_codes(ranked$codes, n), ranked$positions[c("sender", "receiver")])
}

split_codes <- function(codes, n) {
  list(node = as.integer((codes - 1L) %% n + 1L), period = as.integer((codes - 1L) %/% n + 1L))
}

# One number for each dyad-period; the same for both orders of an undirected pair.
dyad_codes <- function(sender, receiver, period, directed) {
  size <- tabulate(period)
  starts <- cumsum(c(0, size[period]))
  # Each node-period has a run of codes, one for each node of its period.
  base <- starts[seq_along(period)] - (cumsum(size) - size)[period]
  if (max(starts) <= .Machine$integer.max) base <- as.integer(base)
  if (directed) return(base[sender] + receiver)
  base[pmin.int(sender, receiver)] + pmax.int(sender, receiver)
}
