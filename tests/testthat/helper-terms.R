# The terms of ?mmsbm_terms in plain R, with a pasted key for each row.

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# Shuffled, with pairs that have no row. Node 1 leaves after period 2, node 2 enters in period 3,
# and node 3 misses period 3.
changing_tables <- function(directed = TRUE, n_periods = 6, share = 0.9) {
  tables <- tidy_tables(12, n_periods, directed)
  is_there <- function(node, time) {
    !(node == 1 & time > 2 | node == 2 & time < 3 | node == 3 & time == 3)
  }
  withr::with_seed(1, {
    dyads <- tables$dyads[sample(nrow(tables$dyads), share * nrow(tables$dyads)), ]
    nodes <- tables$nodes[sample(nrow(tables$nodes)), ]
    nodes$party <- sample(c("left", "right", "green"), nrow(nodes), TRUE)
  })
  list(dyads = dyads[is_there(dyads$sender, dyads$time) & is_there(dyads$receiver, dyads$time), ],
       nodes = nodes[is_there(nodes$node, nodes$time), ])
}

dyad_value <- function(dyads, values, from, to, time) {
  values[match(paste(from, to, time), paste(dyads$sender, dyads$receiver, dyads$time))]
}

node_value <- function(nodes, values, node, time) {
  values[match(paste(node, time), paste(nodes$node, nodes$time))]
}

# NA for a node with no row at those `ends`.
node_sum <- function(dyads, values, node, time, ends = c("sender", "receiver")) {
  keys <- paste(unlist(dyads[ends]), dyads$time)
  sums <- tapply(rep(values, length(ends)), keys, sum, na.rm = TRUE)
  as.vector(sums[paste(node, time)])
}

or_zero <- function(x) replace(x, is.na(x), 0)

silent_fit <- function(...) suppressMessages(fit_tables(...))

dyad_term <- function(formula, tables, ...) {
  silent_fit(tables$dyads, tables$nodes, formula, ~1, n.blocks = 1, ...)$dyadic.data[[2]]
}

# The `value` of the node formula's first variable, with its `node` and `time`.
node_term <- function(formula, dyads, nodes = NULL, ...) {
  frame <- silent_fit(dyads, nodes, y ~ 1, formula, n.blocks = 1, ...)$monadic.data
  list(value = frame[[1]], node = frame$`(nid)`, time = frame$`(tid)`)
}

# The columns that `history_formulas` compute, and the same model in those columns.
with_history_columns <- function(tables) {
  dyads <- tables$dyads
  nodes <- tables$nodes
  before <- function(node, time, ...) log1p(or_zero(node_sum(dyads, dyads$y, node, time - 1, ...)))
  of <- function(values, end) node_value(nodes, values, dyads[[end]], dyads$time)
  list(
    dyads = with_column(
      dyads,
      back = or_zero(dyad_value(dyads, dyads$y, dyads$receiver, dyads$sender, dyads$time - 1)),
      active = before(dyads$sender, dyads$time, "sender"), x_to = of(nodes$x, "receiver"),
      allied = of(nodes$party, "sender") == of(nodes$party, "receiver")
    ),
    nodes = with_column(nodes, busy = before(nodes$node, nodes$time))
  )
}

history_formulas <- list(
  terms = c(y ~ lag(reverse(y), default = 0) + sender(log1p(degree(lag(y, default = 0), "out"))) +
              receiver(x) + same(party), ~ x + log1p(degree(lag(y, default = 0)))),
  columns = c(y ~ back + active + x_to + allied, ~ x + busy)
)
# nolint end
