# Real networks with hubs and with memory, and planted groups with hubs. bench/node-effects.R uses
# these too.

# nolint start: object_usage_linter. It cannot see the helpers in other files.
shared_object <- function(...) {
  objects <- new.env()
  get(load(shared_data(...), objects)[[1]], objects)
}

# From nodes x nodes x periods. A pair that is NA has no row.
array_dyads <- function(ties, directed) {
  at <- which(!is.na(ties), arr.ind = TRUE, useNames = FALSE)
  at <- at[if (directed) at[, 1] != at[, 2] else at[, 1] < at[, 2], ]
  data.frame(from = at[, 1], to = at[, 2], time = at[, 3], y = as.numeric(ties[at]))
}

# Each has `dyads`, perhaps `nodes`, the two formulas, and whether it is `directed`.
dynamic_networks <- list(
  ants = function() {
    met <- aperm(shared_object("dynamic", "antsMersch.rda"), c(2, 3, 1)) > 0
    dyads <- array_dyads(met, FALSE)
    seen <- apply(met, c(1, 3), any)
    both_seen <- seen[cbind(dyads$from, dyads$time)] & seen[cbind(dyads$to, dyads$time)]
    list(dyads = dyads[both_seen, ], dyad = y ~ 1, node = ~1, directed = FALSE)
  },
  students = function() {
    college <- shared_object("dynamic", "dutchcollege.RData")
    list(dyads = array_dyads(college$Y >= 2, TRUE), nodes = data.frame(node = 1:32, college$X),
         dyad = y ~ 1, node = ~ male + smoker + program, directed = TRUE)
  },
  cold_war = function() {
    war <- shared_object("dynamic", "coldwar.RData")
    dyads <- array_dyads(war$cc < 0, FALSE)
    dyads$distance <- log(war$distance[as.matrix(dyads[c("from", "to")])])
    nodes <- data.frame(node = c(row(war$gdp)), time = c(col(war$gdp)), gdp = log(c(war$gdp)),
                        polity = c(war$polity))
    list(dyads = dyads, nodes = nodes, dyad = y ~ distance, node = ~ gdp + polity, directed = FALSE)
  }
)

# Adds the last period's tie, its reverse, and both ends' degrees.
with_lagged_terms <- function(network) {
  degree <- function(end, mode) {
    sprintf("%s(log1p(degree(lag(y, default = 0), '%s')))", end, mode)
  }
  terms <- if (network$directed) {
    c("lag(reverse(y), default = 0)", degree("sender", "out"), degree("receiver", "in"))
  } else {
    sprintf("%s(%s)", c("pmin", "pmax"), toString(degree(c("sender", "receiver"), "all")))
  }
  terms <- stats::reformulate(c(".", "lag(y, default = 0)", terms), ".")
  c(replace(network, "dyad", list(stats::update(network$dyad, terms))), list(first = 2))
}

# The mean log-loss of the last two periods, each forecast from those before it, with three groups.
forecast_log_loss <- function(network, ..., seed = 1) {
  dyads <- network$dyads
  first <- if (is.null(network$first)) 1 else network$first
  suppressMessages(mean(vapply(max(dyads$time) - 0:1, function(period) {
    past <- dyads[dyads$time < period, ]
    fit <- mmsbm(network$dyad, network$node, "from", "to", "node", "time", past, network$nodes,
                 n.blocks = 3, directed = network$directed, subset = past$time >= first, ...,
                 mmsbm.control = list(seed = seed, threads = 2, hessian = FALSE))
    ahead <- dyads[dyads$time == period, ]
    risk <- predict(fit, ahead[names(ahead) != "y"], network$nodes, TRUE, "response")
    log_loss(ahead$y, risk)
  }, 0)))
}

# The largest component, as an edge list, with each blog's `side`.
political_blogs <- function(directed) {
  graph <- igraph::upgrade_graph(shared_object("blogs", "polblogs.rda"))
  component <- igraph::components(graph)
  graph <- igraph::induced_subgraph(graph, component$membership == which.max(component$csize))
  ends <- igraph::as_edgelist(graph, names = FALSE)
  list(dyads = distinct_ties(ends[, 1], ends[, 2], directed), side = igraph::V(graph)$community,
       directed = directed)
}

# An undirected edge list, with each node's known `side`.
labelled_network <- function(file) {
  graph <- igraph::read_graph(shared_data("labelled", file), "gml")
  ends <- igraph::as_edgelist(graph, names = FALSE)
  list(dyads = distinct_ties(ends[, 1], ends[, 2], FALSE), directed = FALSE,
       side = as.integer(factor(igraph::V(graph)$value)))
}

distinct_ties <- function(from, to, directed) {
  ties <- if (directed) data.frame(from, to) else data.frame(from = pmin(from, to),
                                                             to = pmax(from, to))
  cbind(vctrs::vec_unique(ties[from != to, ]), y = 1)
}

# Four groups, a mean degree of about 20, and a fifth of the ties between groups. The expected
# degrees have a Pareto tail of this `shape`.
planted_hubs <- function(n_nodes, seed, shape = 1.5) {
  withr::local_seed(seed)
  side <- rep_len(1:4, n_nodes)
  weight <- stats::runif(n_nodes)^(-1 / shape)
  from <- sample(n_nodes, 10 * n_nodes, TRUE, weight)
  is_between <- stats::runif(length(from)) < 0.2
  target <- (side[from] - 1 + is_between * sample(3, length(from), TRUE)) %% 4 + 1
  to <- from
  for (g in 1:4) to[target == g] <- sample(which(side == g), sum(target == g), TRUE,
                                           weight[side == g])
  list(dyads = distinct_ties(from, to, FALSE), side = side, directed = FALSE)
}

fit_sides <- function(network, ..., absent.dyads = "zero", control = list()) {
  suppressMessages(mmsbm(
    y ~ 1, ~1, "from", "to", data.dyad = network$dyads, n.blocks = length(unique(network$side)),
    directed = network$directed, absent.dyads = absent.dyads, ...,
    mmsbm.control = utils::modifyList(list(seed = 1, threads = 2), control)
  ))
}

# The share of the nodes on their own `side`, if each group stands for the commonest side in it.
share_on_side <- function(group, side) {
  sum(apply(table(group, side), 1, max)) / length(side)
}

fitted_share_on_side <- function(fit, side) {
  share_on_side(max.col(t(fit$MixedMembership), "first"),
                side[as.integer(fit$monadic.data$`(nid)`)])
}

# Networks with two modes, counts or amounts. bench/kinds.R uses these too.

senate <- function() {
  files <- c(dyads = "dyad-data-107.rds", senators = "senate-107.rds", bills = "bills-107.rds")
  lapply(files, function(file) readRDS(shared_data("senate", file)))
}

# Full membership, for each organization and year, of the states that then existed.
organizations <- function(years = 1946:2014) {
  table <- shared_object("igo", "igo_year_format3.rda")
  table <- table[table$year %in% years, ]
  states <- intersect(names(table), shared_object("igo", "states2016.rda")$state)
  status <- as.matrix(table[states])
  at <- which(status >= 0, arr.ind = TRUE, useNames = FALSE)
  data.frame(state = states[at[, 2]], organization = c(table$ioname)[at[, 1]],
             year = c(table$year)[at[, 1]], y = as.numeric(status[at] == 1))
}

# Each has `dyads`, with the columns from, to and y, a `formula`, a `family`, and is `directed` or
# not.
valued_networks <- list(
  hospital = function() {
    graph <- igraph::upgrade_graph(shared_object("counts", "rfid.rda"))
    counts <- as.matrix(igraph::as_adjacency_matrix(graph))
    dyads <- array_dyads(array(counts, c(dim(counts), 1)), FALSE)
    status <- igraph::V(graph)$Status
    dyads$same_status <- as.numeric(status[dyads$from] == status[dyads$to])
    dyads$patients <- (status[dyads$from] == "PAT") + (status[dyads$to] == "PAT")
    list(dyads = dyads, formula = y ~ same_status + patients, family = "negbin", directed = FALSE)
  },
  parasites = function() {
    trees <- shared_object("counts", "fungusTreeNetwork.rda")
    dyads <- array_dyads(array(trees$tree_tree, c(dim(trees$tree_tree), 1)), FALSE)
    dyads[names(trees$covar_tree)] <- lapply(trees$covar_tree, `[`, as.matrix(dyads[1:2]))
    list(dyads = dyads, formula = y ~ genetic_dist + taxonomic_dist + geographic_dist,
         family = "poisson", directed = FALSE)
  },
  trade = function() {
    flows <- as.data.frame(shared_object("trade", "gravity_zeros.rdata"))
    flows <- flows[flows$flow > 0, ]
    list(dyads = data.frame(from = flows$iso_o, to = flows$iso_d, y = log(flows$flow), flows),
         formula = y ~ log(distw) + log(gdp_o) + log(gdp_d) + rta + contig + comlang_off + comcur,
         family = "gaussian", directed = TRUE)
  }
)
# nolint end
