# What `activity` and `persistence` gain on real networks, and what they cost.
#
#   Rscript bench/node-effects.R blogs|conflict|null|time
#   Rscript bench/node-effects.R forecasts [seed, 1]
#   Rscript bench/node-effects.R hubs [nodes, 10000]
#   Rscript bench/node-effects.R recovery [networks, 20]

source("bench/common.R")
for (name in c("data", "recovery", "real-networks")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
arguments <- commandArgs(trailingOnly = TRUE)
number <- function(default) if (length(arguments) > 1) as.numeric(arguments[2]) else default
show <- function(table, digits = 4) print(round(table, digits), width = 200)

settings <- list(neither = c(FALSE, FALSE), activity = c(TRUE, FALSE),
                 persistence = c(FALSE, TRUE), both = c(TRUE, TRUE))

# nolint start: object_usage_linter. It cannot see the helpers in other files.
blogs <- function() {
  for (directed in c(FALSE, TRUE)) {
    edges <- political_blogs(directed)
    ties <- array(0, c(rep(length(edges$side), 2), 1))
    ties[cbind(edges$dyads$from, edges$dyads$to, 1)] <- 1
    table <- replace(edges, "dyads", list(array_dyads(ties, directed)))
    for (activity in c(FALSE, TRUE)) {
      fits <- list(`edge list` = fit_sides(edges, activity = activity),
                   table = fit_sides(table, activity = activity, absent.dyads = "unobserved"))
      for (form in names(fits)) {
        report(paste0("% on their side: ", form, ", directed ", directed, ", activity ", activity),
               100 * fitted_share_on_side(fits[[form]], edges$side), if (activity) "94" else "")
      }
    }
  }
}

hubs <- function() {
  network <- planted_hubs(number(10000), seed = 1)
  graph <- igraph::make_graph(t(network$dyads[1:2]), length(network$side), directed = FALSE)
  groups <- withr::with_seed(1, igraph::membership(igraph::cluster_louvain(graph)))
  has_ties <- igraph::degree(graph) > 0
  report("% right, Louvain", 100 * share_on_side(groups[has_ties], network$side[has_ties]))
  for (activity in c(TRUE, if (length(network$side) <= 10000) FALSE)) {
    time <- seconds(fit <- fit_sides(network, activity = activity))
    report(paste("% right, activity", activity), 100 * fitted_share_on_side(fit, network$side))
    report("  seconds", time)
    report("  peak MB so far", peak_megabytes())
  }
}

forecasts <- function() {
  networks <- lapply(dynamic_networks, function(read) read())
  networks <- c(networks, lagged = lapply(networks, with_lagged_terms))
  show(t(sapply(networks, function(network) {
    vapply(settings, function(on) {
      forecast_log_loss(network, activity = on[1], persistence = on[2], seed = number(1))
    }, 0)
  })))
}

# Four years ahead, with their covariates as observed. Both models have the lower and the higher of
# the two countries' polity and capability. The logit has those of their past disputes too.
conflict <- function() {
  panel <- conflict_panel()
  formula <- stats::update(conflict_formula, ~ . + ends)
  show(digits = 5, t(vapply(c(`1990` = 1990, `2000` = 2000, `2006` = 2006), function(last) {
    years <- panel$dyads[panel$dyads$year <= last + 4, ]
    is_past <- years$year <= last
    table <- with_both_ends(years, panel$nodes)
    fit <- suppressMessages(mmsbm(
      formula, ~ polity + log_cinc, "country1", "country2", "country", "year", table[is_past, ],
      panel$nodes, n.blocks = 3, directed = FALSE, activity = TRUE, persistence = TRUE,
      mmsbm.control = list(seed = 1, threads = 2, hessian = FALSE)
    ))
    risk <- predict(fit, table[!is_past, ], panel$nodes, forecast = TRUE, type = "response")
    rivals <- vapply(c(logit_1 = 1, logit_5 = 5, logit_20 = 20), function(window) {
      table <- with_both_ends(years, with_past_disputes(panel, last, window))
      logit <- stats::glm(formula, stats::binomial, table[is_past, ])
      log_loss(years$onset[!is_past], predict(logit, table[!is_past, ], type = "response"))
    }, 0)
    c(ours = log_loss(years$onset[!is_past], risk), rivals)
  }, numeric(4))))
}

# The nodes, with their disputes in the `window` of years before each, or up to the `last` known.
with_past_disputes <- function(panel, last, window) {
  nodes <- panel$nodes
  onsets <- panel$dyads[panel$dyads$onset == 1, ]
  years <- split(rep(onsets$year, 2), c(onsets$country1, onsets$country2))
  nodes$disputes <- log1p(mapply(function(country, end) {
    sum(years[[as.character(country)]] %in% (end - seq_len(window) + 1))
  }, nodes$country, pmin(nodes$year - 1, last)))
  nodes
}

# In the medium scenario, with known effects.
known_effects <- list(
  "none" = list(activity = 0, persistence = 0),
  "activity 1" = list(activity = 1),
  "activity 0.7, 0.8; leaning 0.5, 0.5" = list(activity = c(0.7, 0.8), persistence = c(0.5, 0.5)),
  "leaning 1, 0.8" = list(persistence = c(1, 0.8)),
  "leaning 1, 1" = list(persistence = c(1, 1)),
  "leaning 1, 0" = list(persistence = c(1, 0)),
  "leaning 2, 0.9" = list(persistence = c(2, 0.9))
)

fit_with <- function(network, on, ...) {
  truth <- network$truth
  suppressMessages(suppressWarnings(mmsbm(
    if (length(truth$DyadCoef) > 0) y ~ d else y ~ 1,
    stats::reformulate(rownames(truth$MonadCoef)[-1]), "sender", "receiver", "node", "time",
    network$dyads, network$nodes, n.blocks = nrow(truth$BlockModel), n.hmmstates = 2,
    directed = truth$directed, activity = on[1], persistence = on[2], ...,
    mmsbm.control = list(seed = 1, threads = 2)
  )))
}

recovered <- function() {
  show(digits = 2, t(vapply(known_effects, function(effects) {
    rowMeans(na.rm = TRUE, vapply(seq_len(number(20)), function(seed) {
      network <- do.call(simulate_network, c(effects, seed = seed))
      fit <- fit_with(network, c("activity", "persistence") %in% names(effects))
      of <- function(rows) {
        colMeans(fit$NodeDynamics[rownames(fit$NodeDynamics) %in% rows, , drop = FALSE])
      }
      c(activity = of(c("sender", "receiver")), leaning = of("leaning"),
        coverage(fit, network$truth)[c("gamma", "contrast", "block")], converged = fit$converged,
        definite = fit$diagnostics$positive_definite)
    }, numeric(9)))
  }, numeric(9))))
}

null <- function() {
  cat("Rise in the log-loss of a tenth left out with both options, in %, for five networks\n")
  show(digits = 2, sapply(c("easy", "medium", "hard", "rare"), function(scenario) {
    vapply(1:5, function(seed) {
      network <- simulate_network(scenario, seed = seed)
      rows <- withr::with_seed(seed, sample(nrow(network$dyads), nrow(network$dyads) / 10))
      left_out <- network$dyads[rows, ]
      network$dyads <- network$dyads[-rows, ]
      losses <- vapply(settings[c("neither", "both")], function(on) {
        log_loss(left_out$y, predict(fit_with(network, on), left_out, type = "response"))
      }, 0)
      100 * (losses[["both"]] / losses[["neither"]] - 1)
    }, 0)
  }))
}

time <- function() {
  panel <- conflict_panel()
  effects <- list(activity = c(0.7, 0.8), persistence = c(1, 0.8))
  simulated <- function(..., absent = "unobserved") {
    network <- do.call(simulate_network, c(list(..., seed = 1), effects))
    function(on) fit_with(network, on, absent.dyads = absent)
  }
  fitters <- list(
    medium = simulated("medium"), rare = simulated("rare"),
    conflict = function(on) {
      conflict_fit(panel, options = list(activity = on[1], persistence = on[2]))
    },
    `edge list of 1,000` = simulated("sparse", 1000, ties.only = TRUE, absent = "zero"),
    `edge list of 4,000` = simulated("sparse", 4000, ties.only = TRUE, absent = "zero")
  )
  show(digits = 2, t(vapply(fitters, function(fit) {
    times <- vapply(settings[c("neither", "both")], function(on) seconds(fit(on)), 0)
    c(times, ratio = times[["both"]] / times[["neither"]])
  }, numeric(3))))
}
# nolint end

switch(arguments[1], blogs = blogs(), hubs = hubs(), forecasts = forecasts(), conflict = conflict(),
       recovery = recovered(), null = null(), time = time(), stop("Name a study: see the top."))
