# A small network with node effects, and its fits, each made once.

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# Years 2001 to 2005. Node 3 is away in 2002, and node 24 comes only in 2005.
effect_network <- function(directed = TRUE, activity = 1) {
  net <- simulate_network("medium", n.nodes = 24, n.periods = 5, directed = directed, seed = 1,
                          BlockModel = rbind(c(1.5, -2.5), c(-2.5, 0.5)), activity = activity,
                          persistence = c(sd = 1, rho = 0.8))
  is_there <- function(node, time) !(node == 3 & time == 2) & !(node == 24 & time < 5)
  dyads <- net$dyads[with(net$dyads, is_there(sender, time) & is_there(receiver, time)), ]
  nodes <- net$nodes[is_there(net$nodes$node, net$nodes$time), ]
  tables <- lapply(list(dyads = dyads, nodes = nodes), function(table) {
    with_column(table, time = table$time + 2000)
  })
  structure(tables, truth = net$truth)
}

effect_settings <- list(
  activity = list(activity = TRUE), persistence = list(persistence = TRUE),
  both = list(activity = TRUE, persistence = TRUE), none = list()
)

fit_effects <- function(kind, net = effect_network(), formula = y ~ d, n.hmmstates = 1, ...) {
  rlang::inject(fit_small_network(formula, ~x, net = net, n.hmmstates = n.hmmstates, ...,
                                  !!!effect_settings[[kind]]))
}

effect_fit <- local({
  made <- list()
  function(kind = "both") made[[kind]] <<- made[[kind]] %||% fit_effects(kind)
})
# nolint end

printed <- function(x) gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))
