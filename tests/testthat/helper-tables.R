# Small, tidy tables, and quick fits of them, for the tests of how data are read.

tidy_tables <- function(n_nodes = 10, n_periods = 3, directed = TRUE, seed = 1) {
  withr::with_seed(seed, {
    nodes <- expand.grid(node = seq_len(n_nodes), time = seq_len(n_periods), KEEP.OUT.ATTRS = FALSE)
    nodes$x <- stats::rnorm(nrow(nodes))
    dyads <- expand.grid(receiver = seq_len(n_nodes), sender = seq_len(n_nodes),
                         time = seq_len(n_periods), KEEP.OUT.ATTRS = FALSE)[c(2, 1, 3)]
    kept <- if (directed) dyads$sender != dyads$receiver else dyads$sender < dyads$receiver
    dyads <- dyads[kept, ]
    rownames(dyads) <- NULL
    dyads$d <- stats::rnorm(nrow(dyads))
    together <- (dyads$sender %% 3 == 0) == (dyads$receiver %% 3 == 0)
    dyads$y <- stats::rbinom(nrow(dyads), 1, stats::plogis(dyads$d / 2 + 4 * together - 2.5))
    list(dyads = dyads, nodes = nodes)
  })
}

tidy_dyads <- tidy_tables()$dyads
tidy_nodes <- tidy_tables()$nodes

estimators <- c("marginal", "collapsed")

estimator_for <- function(i) rep_len(estimators, i)[[i]]

# Stops early, so what is said of the estimate itself is muffled.
fit_tables <- function(dyads = tidy_dyads, nodes = tidy_nodes, formula = y ~ d,
                       node_formula = if (is.null(nodes)) ~1 else ~x, control = list(),
                       n.blocks = 2, timeID = "time", nodeID = "node", ...) {
  quick <- list(seed = 1, nstart = 1, vi_iter = 10, hessian = FALSE, threads = 1, verbose = FALSE)
  suppressMessages(classes = "dynmmsbm_message_one_group", suppressWarnings(
    mmsbm(formula, node_formula, "sender", "receiver", nodeID, timeID, dyads, nodes, n.blocks,
          mmsbm.control = utils::modifyList(quick, control), ...),
    classes = c("dynmmsbm_warning_convergence", "dynmmsbm_warning_curvature")
  ))
}

tidy_fit <- local({
  fit <- NULL
  function() fit <<- fit %||% fit_tables()
})

estimate_fields <- c("MixedMembership", "BlockModel", "DyadCoef", "MonadCoef", "Kappa")

# Marginal fits that take different paths end on different points for their nodes' integrals. On a
# small network these bound what that does to a share, and to the objective: a twentieth of a nat
# for each node-period, added in quadrature.
share_error <- 0.025
objective_error <- function(fit) sqrt(length(fit$blueprint$node_keys)) / 20

expect_same_fit <- function(fit, reference = tidy_fit(), names = TRUE, tolerance = 1e-6) {
  values <- function(x) lapply(unclass(x)[estimate_fields], if (names) identity else unname)
  testthat::expect_true(all(estimate_fields %in% names(fit)))
  testthat::expect_identical(all.equal(values(reference), values(fit), tolerance = tolerance), TRUE)
}

expect_finite_fit <- function(fit) {
  fields <- c(estimate_fields, "TransitionKernel", "LowerBound", "log_lik", "vcov_joint")
  # A fit that is cut short may not be at a maximum.
  may_lack_errors <- !fit$converged && isFALSE(fit$diagnostics$positive_definite)
  if (!fit$control$hessian || may_lack_errors) fields <- setdiff(fields, "vcov_joint")
  broken <- Filter(function(name) is.null(fit[[name]]) || !all(is.finite(fit[[name]])), fields)
  testthat::expect_identical(broken, character())
  testthat::expect_equal(unname(colSums(fit$MixedMembership)), rep(1, nrow(fit$monadic.data)))
}

# Messages are wrapped to the console's width, so line breaks must not count.
expect_refusal <- function(code, class, ...) {
  error <- testthat::expect_error(code, class = paste0("dynmmsbm_error_", class))
  text <- gsub("\\s+", " ", cli::ansi_strip(conditionMessage(error)))
  for (part in c(...)) testthat::expect_match(text, part, fixed = TRUE)
}

# Every message and warning of `code`, each on one line.
said_by <- function(code) {
  said <- character()
  keep <- function(condition) {
    said <<- c(said, gsub("\\s+", " ", cli::ansi_strip(conditionMessage(condition))))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  withCallingHandlers(code, warning = keep, message = keep)
  said
}

expect_says <- function(code, pattern) {
  testthat::expect_match(c("", said_by(code)), pattern, all = FALSE)
}

expect_no_word <- function(code, pattern) {
  testthat::expect_identical(grep(pattern, said_by(code), value = TRUE), character())
}

with_cells <- function(table, column, rows, value) {
  table[[column]][rows] <- value
  table
}

with_column <- function(table, ...) {
  columns <- list(...)
  for (name in names(columns)) table[[name]] <- columns[[name]]
  table
}

# The tidy tables with their nodes renamed, each column in its own way.
fit_renamed <- function(sender, receiver = sender, node = sender, ...) {
  dyads <- with_column(tidy_dyads, sender = sender[tidy_dyads$sender],
                       receiver = receiver[tidy_dyads$receiver])
  fit_tables(dyads, if (!is.null(node)) with_column(tidy_nodes, node = node[tidy_nodes$node]), ...)
}

# The same with their periods.
fit_retimed <- function(in_dyads, in_nodes = in_dyads, ...) {
  fit_tables(with_column(tidy_dyads, time = in_dyads[tidy_dyads$time]),
             with_column(tidy_nodes, time = in_nodes[tidy_nodes$time]), ...)
}

# With one group and flat priors the model is a logistic regression.
fit_logit <- function(formula, dyads, control = list(), ...) {
  flat <- list(var_gamma = 1e8, var_block = 1e8, vi_iter = 500, conv_tol = 1e-7)
  fit_tables(dyads, NULL, formula, n.blocks = 1, control = c(flat, control), ...)
}

expect_logit <- function(fit, formula, dyads) {
  logit <- stats::glm(formula, stats::quasibinomial, dyads)
  gaps <- c(fit$BlockModel, fit$DyadCoef) - stats::coef(logit)
  testthat::expect_lt(max(abs(gaps) / sqrt(diag(stats::vcov(logit)))), 0.01)
}

# Fits to the end, with standard errors, by both estimators.
expect_finite_fits <- function(..., says = NULL) {
  for (method in estimators) {
    said <- testthat::capture_messages(
      fit <- fit_tables(..., method = method, control = list(hessian = TRUE, vi_iter = NULL))
    )
    expect_finite_fit(fit)
    if (!is.null(says)) testthat::expect_match(gsub("\\s+", " ", said), says, all = FALSE)
  }
  invisible(fit)
}

# Two groups of unequal size that tie unevenly to each other, so they have a clear order.
clear_tables <- function(seed) {
  tables <- tidy_tables(n_nodes = 24, n_periods = 2, seed = seed)
  group <- function(node) 1 + (node %% 3 == 0)
  cells <- cbind(group(tables$dyads$sender), group(tables$dyads$receiver))
  odds <- rbind(c(2, -3), c(-1, 2.5))[cells]
  tables$dyads$y <- rbinom(length(odds), 1, plogis(odds + tables$dyads$d / 2))
  tables
}

pick <- function(...) {
  choices <- list(...)
  choices[[sample.int(length(choices), 1)]]
}

# The arguments of fit_tables() for a small network that is valid, however odd.
random_valid_input <- function(seed) {
  n_nodes <- pick(3, 4, 7, 12)
  n_periods <- pick(1, 2, 5)
  directed <- pick(TRUE, FALSE)
  tables <- tidy_tables(n_nodes, n_periods, directed, seed)
  n <- nrow(tables$dyads)
  y <- pick(rbinom(n, 1, pick(0.02, 0.5, 0.98)), runif(n), tables$dyads$y)
  y[runif(n) < pick(0, 0.5)] <- NA
  holes <- function(x) replace(x, runif(length(x)) < pick(0, 0.3) & seq_along(x) > 2, NA)
  dyads <- with_column(tables$dyads, y = replace(y, 1:2, 0:1), e = rcauchy(n),
                       d = holes(tables$dyads$d * 10^pick(-9, 0, 9)),
                       f = holes(sample(letters[1:3], n, TRUE)))
  dyads <- dyads[runif(n) < pick(1, 0.6) | seq_len(n) <= 2, ]
  list(
    dyads = dyads, nodes = with_column(tables$nodes, x = holes(tables$nodes$x^pick(0, 1, 7))),
    formula = pick(y ~ 1, y ~ d, y ~ d * f + e, y ~ offset(atan(e))),
    node_formula = pick(~1, ~x, ~ 0 + x), directed = directed,
    n.blocks = sample.int(min(5, length(unique(c(dyads$sender, dyads$receiver)))), 1),
    n.hmmstates = sample.int(min(3, length(unique(dyads$time))), 1),
    method = sample(estimators, 1),
    control = list(seed = seed, hessian = TRUE, vi_iter = 100, svi = pick(TRUE, FALSE),
                   nstart = pick(1, 2), spectral = pick(TRUE, FALSE),
                   init_gibbs = pick(TRUE, FALSE))
  )
}

# testthat sorts as the C locale does. Most users' locales put "a" before "B".
local_dictionary_order <- function(env = parent.frame()) {
  for (locale in c("en_US.UTF-8", "C.UTF-8")) {
    suppressWarnings(withr::local_collate(locale, .local_envir = env))
    withr::local_envvar(LC_COLLATE = locale, .local_envir = env)
    if (identical(sort(c("B", "a")), c("a", "B"))) return(invisible())
  }
  testthat::skip("no locale here sorts as a dictionary does")
}

# Runs `fun` in a new R process that has this package, however it was loaded here.
in_new_process <- function(fun, ...) {
  environment(fun) <- globalenv()
  callr::r(function(path, fun, arguments) {
    if (file.exists(file.path(path, "Meta"))) {
      library(dynmmsbm, lib.loc = dirname(path))
    } else {
      pkgload::load_all(path, compile = FALSE, helpers = FALSE, quiet = TRUE)
    }
    environment(fun) <- asNamespace("dynmmsbm")
    do.call(fun, arguments)
  }, list(getNamespaceInfo("dynmmsbm", "path"), fun, list(...)))
}
