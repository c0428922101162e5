# The real networks, each as a function that gives the arguments of mmsbm().

source("bench/common.R")
for (name in c("data", "real-networks")) source(paste0("tests/testthat/helper-", name, ".R"))

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# The arguments of mmsbm().
model <- function(dyads, ties = y ~ 1, groups = ~1, nodes = NULL, n.blocks = 4, ...) {
  list(ties, groups, "from", "to", "node", if ("time" %in% names(dyads)) "time", dyads, nodes,
       n.blocks = n.blocks, ...)
}

panel <- function(read) {
  function() with(read(), model(dyads, dyad, node, get0("nodes"), 3, directed = directed))
}

valued <- function(read) {
  function() with(read(), model(dyads, formula, family = family, directed = directed))
}

edge_list <- function(dyads, ..., directed = FALSE) {
  model(dyads, ..., directed = directed, absent.dyads = "zero")
}

labelled <- function(file) {
  function() edge_list(labelled_network(file)$dyads)
}

among_lawyers <- function(relation) {
  function() {
    tables <- lapply(c("lawyers-ties.csv", "lawyers-nodes.csv"),
                     function(file) utils::read.csv(shared_data("relations", file)))
    edge_list(cbind(tables[[1]][tables[[1]]$relation == relation, ], y = 1), y ~ 1,
              ~ factor(status) + factor(office) + factor(practice), tables[[2]], directed = TRUE)
  }
}

networks <- c(
  lapply(dynamic_networks, panel), lapply(valued_networks, valued),
  lapply(c(football = "football.gml", books = "polbooks.gml"), labelled),
  sapply(c("advice", "friendship", "cowork"), among_lawyers),
  blogs = function() edge_list(political_blogs(FALSE)$dyads, n.blocks = 2),
  lazega = function() {
    with(lazega(), model(transform(dyads, from = Lawyer1, to = Lawyer2), SocializeWith ~ Coworkers,
                         ~ School + Practice + Status, transform(nodes, node = Lawyer)))
  },
  climate = function() {
    load(shared_data("relations", "climate.rda"))
    dyads <- subset(logit.data, rows != cols)
    model(data.frame(from = dyads$rows, to = dyads$cols, dyads),
          collab ~ prefdist + allopp + forum + infrep + priv.ngo + type.nodematch)
  },
  senate = function() {
    model(transform(senate()$dyads, from = node1, to = node2),
          Y ~ lreciprocity_prop + reciprocity_prop0, bipartite = TRUE)
  },
  events = function() {
    counts <- shared_object("relations", "icews.rda")
    model(with(counts, data.frame(from = i, to = j, time = year, y = as.numeric(matlConf > 0),
                                  same_region = i_region == j_region)), y ~ same_region)
  },
  yearly_trade = function() {
    flows <- subset(shared_object("trade", "cow_trade_ndy.rda"), year %% 10 == 0 & flow1 > 0)
    model(with(flows, data.frame(from = ccode1, to = ccode2, time = year, y = log(flow1))),
          family = "gaussian", directed = FALSE)
  },
  organizations = function() {
    model(transform(organizations(seq(1950, 2010, 10)), from = state, to = organization,
                    time = year), bipartite = TRUE)
  },
  conflict = function() {
    with(conflict_panel(), model(
      transform(dyads, from = country1, to = country2, time = year), conflict_formula,
      ~ polity + log_cinc, transform(nodes, node = country, time = year), directed = FALSE
    ))
  }
)
# nolint end
