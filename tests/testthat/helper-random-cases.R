# Random tables and options, and every method on their fits. Each call must give a result of the
# documented shape, or one of the package's own errors. bench/random-cases.R runs many more.

# nolint start: object_usage_linter, cyclocomp_linter. It cannot see the helpers in other files.
sometimes <- function(chance = 0.15) stats::runif(1) < chance

# The `dyads` to fit, those of one or two `future` periods, and the `nodes` of all.
random_tables <- function(seed, directed, family) {
  n_periods <- pick(1, 2, 3, 3, 4, 4, 5)
  tables <- tidy_tables(pick(2, 4, 5, 6, 8, 8, 8, 12, 12), n_periods + pick(1, 1, 2), directed,
                        seed)
  dyads <- tables$dyads
  n <- nrow(dyads)
  holes <- function(x) replace(x, stats::runif(length(x)) < pick(0, 0, 0, 0.1, 0.6), NA)
  y <- dyads$y
  dyads$y <- holes(pick(y, y, y == 1, stats::runif(n), c("no", "yes")[y + 1],
                        stats::rbinom(n, 1, pick(0.03, 0.97)), factor(y, 0:1, c("a", "b"))))
  if (family != "binomial") {
    counts <- stats::rnbinom(n, pick(0.1, 1, 100), mu = 10^pick(-1, 0, 1, 6) * (y + 0.2))
    amounts <- pick(stats::rnorm(n, y), stats::rcauchy(n), 1e9 + 1e-3 * counts,
                    1e12 * stats::rexp(n))
    dyads$y <- holes(if (family == "gaussian" || sometimes(0.03)) amounts else counts)
  }
  dyads$d <- holes(dyads$d * 10^pick(-9, 0, 0, 9) + pick(0, 0, 0, 1e6))
  dyads$e <- pick(stats::rcauchy(n), stats::rnorm(n, 100), rep(1, n))
  dyads$f <- holes(sample(pick(letters[1:3], c("R1", "R2"), c(TRUE, FALSE), "one"), n, TRUE))
  dyads$w <- pick(rep(1, n), stats::runif(n, 1, 9), 10^stats::runif(n, -6, 6))
  nodes <- tables$nodes
  nodes$x <- holes(nodes$x^pick(0, 1, 1, 7))
  nodes$g <- holes(factor(sample(c("north", "south", "west"), nrow(nodes), TRUE)))
  if (sometimes(0.3)) dyads <- dyads[stats::runif(n) < 0.7, ]
  if (sometimes()) dyads <- rbind(dyads, utils::head(dyads, 2))
  if (sometimes()) dyads <- rbind(dyads, transform(utils::head(dyads, 2), receiver = sender))
  if (!directed && sometimes(0.3)) {
    dyads <- rbind(dyads, transform(dyads, sender = receiver, receiver = sender))
  }
  if (sometimes(0.05)) dyads <- rbind(dyads, NA)
  if (sometimes(0.01)) nodes <- nodes[-1, ]
  is_future <- dyads$time %in% (n_periods + 1:2)
  ids <- pick(1:12, sample(LETTERS, 12), 1e5 * 1:12, factor(letters[12:1]))
  times <- pick(1:7, 1990 + 5 * 1:7, as.Date("2020-01-01") + 0:6, paste("wave", 8:14), 2^(1:7))
  dyads <- transform(dyads, sender = ids[sender], receiver = ids[receiver], time = times[time])
  nodes <- transform(nodes, node = ids[node], time = times[time])
  if (sometimes(0.1)) nodes <- nodes[!duplicated(nodes$node), names(nodes) != "time"]
  shuffled <- function(table) table[sample.int(nrow(table)), ]
  list(dyads = shuffled(dyads[!is_future, ]), future = dyads[is_future, ], nodes = shuffled(nodes))
}

random_held <- function(k, n_states, nodes) {
  values <- function(n) {
    replace(stats::rnorm(n, 0, pick(1, 1, 30)), stats::runif(n) < pick(0, 0.5), NA)
  }
  held <- list(
    BlockModel = stats::toeplitz(values(k)), DyadCoef = c(d = values(1)),
    MonadCoef = array(values(k * n_states), c(1, k, n_states), list(pick("(Intercept)", "x"))),
    Kappa = matrix(c(pick(0, 0.3, 1), rep(NA, n_states - 1)), dimnames = list(NULL, nodes$time[1]))
  )
  held[stats::runif(4) < c(0.5, 0.1, 0.4, 0.4 * (n_states > 1))]
}

random_options <- function(seed, k, n_states, nodes) {
  options <- list(
    svi = TRUE, hessian = FALSE, missing = "listwise deletion", init_gibbs = TRUE,
    spectral = pick(TRUE, FALSE), permute = FALSE, assortative = pick(TRUE, FALSE),
    var_block = 10^pick(-6, 6), var_beta = 10^pick(-6, 6), var_gamma = 10^pick(-6, 6),
    mu_beta = pick(-30, 3, 30), mu_block = pick(-50, c(off = -2)), eta = 10^pick(-6, 6),
    conv_tol = 10^pick(-12, 2), batch_size = pick(0.01, 1), b_init_t = diag(pick(-60, 1, 60), k)
  )
  options <- options[stats::runif(length(options)) < rep(c(0.2, 0.08), c(3, length(options) - 3))]
  if (sometimes() && !is.null(nodes$time)) {
    labels <- utils::head(paste0(nodes$node, "@", nodes$time), 4)
    options$mm_init_t <- matrix(diag(k)[, sample.int(k, length(labels), TRUE)], k,
                                dimnames = list(NULL, labels))
    if (sometimes(0.3)) options$fixed_mm <- labels[1]
  }
  if (sometimes(0.25)) options$fixed <- random_held(k, n_states, nodes)
  c(options, list(seed = seed, threads = 1, verbose = FALSE, nstart = pick(1, 2),
                  vi_iter = pick(1, 5, 30, 30)))
}

random_case <- function(seed) {
  directed <- pick(TRUE, FALSE)
  family <- pick("binomial", "binomial", "binomial", "poisson", "poisson", "negbin", "gaussian")
  case <- random_tables(seed, directed, family)
  k <- pick(1, 2, 2, 2, 3, 4)
  n_states <- pick(1, 1, 2)
  kind <- pick("table", "table", "table", "edge list", "weighted")
  if (family %in% c("negbin", "gaussian") && kind == "edge list") kind <- "table"
  formula <- pick(y ~ 1, y ~ d, y ~ d * f + e, y ~ offset(e), y ~ splines::ns(d, 2), y ~ lag(y),
                  y ~ lag(d, 2) + diff(e), y ~ scale(d) + factor(lag(f)), lead(y) ~ d,
                  y ~ cumsum(e), y ~ lag(reverse(y)) + reverse(d), y ~ same(g) + absdiff(lag(x)),
                  y ~ sender(g) + lag(receiver(x)), y ~ pmin(sender(x), receiver(x)) * d,
                  y ~ absdiff(log1p(degree(lag(y, default = 0), "in"))) + lag(y))
  node_formula <- pick(~1, ~x, ~x, ~ 0 + x, ~ x * g, ~ lag(x), ~ poly(x, 2), ~ x + lag(g),
                       ~ log1p(degree(lag(y))), ~ x + degree(lag(y == 1) * same(g), "out"),
                       ~ lag(scale(degree(d))))
  # Most cases should get as far as a fit.
  has_one_period <- length(unique(stats::na.omit(case$dyads$time))) == 1
  suits <- function(formula) {
    refused <- c(if (has_one_period) "lag", if (!directed) c("reverse", "sender"))
    !any(all.names(formula) %in% refused)
  }
  if (!suits(formula) && sometimes(0.7)) formula <- y ~ d
  if (!suits(node_formula) && sometimes(0.7)) node_formula <- ~x
  case$arguments <- list(
    formula.dyad = if (kind == "edge list") y ~ 1 else formula,
    formula.monad = node_formula,
    senderID = "sender", receiverID = "receiver", nodeID = "node", timeID = "time",
    data.dyad = case$dyads, data.monad = case$nodes, n.blocks = k, n.hmmstates = n_states,
    directed = directed, mmsbm.control = random_options(seed, k, n_states, case$nodes),
    subset = if (sometimes()) stats::runif(nrow(case$dyads)) < 0.8,
    method = pick("marginal", "marginal", "collapsed"), weights = if (kind == "weighted") "w",
    absent.dyads = if (kind == "edge list" || kind == "weighted" && sometimes(0.5)) "zero" else "un"
  )
  # Row by row, a subset of an edge list would only be refused.
  if (kind == "edge list") {
    case$arguments$subset <- case$arguments$subset[match(case$dyads$time, case$dyads$time)]
  }
  case$arguments$family <- family
  if (sometimes(0.35) && !"reverse" %in% all.names(formula)) case <- with_two_modes(case)
  if (!identical(case$arguments[c("family", "n.blocks")],
                 list(family = "binomial", n.blocks = k))) {
    case$arguments$method <- if (sometimes(0.03)) "collapsed" else "marginal"
  }
  chance <- if (case$arguments$method == "marginal") 0.35 else 0.03
  case$arguments[effect_kinds] <- list(sometimes(chance), sometimes(chance))
  if (kind == "table" && sometimes(sampler_share)) with_sampler(case) else case
}

sampler_share <- 0.15

with_sampler <- function(case) {
  options <- case$arguments$mmsbm.control
  options$svi <- NULL
  options[sampler_options] <- list(pick(1, 2), 10, pick(10, 30), pick(1, 2))
  case$arguments[c("method", "mmsbm.control")] <- list("mcmc", options)
  case
}

# The same IDs then stand for two kinds of node.
with_two_modes <- function(case) {
  arguments <- case$arguments
  n_blocks <- c(arguments$n.blocks, pick(1, 2, 3))
  case$nodes <- list(case$nodes, transform(case$nodes, z = rev(case$nodes$x)))
  options <- arguments$mmsbm.control
  for (name in intersect(c("mm_init_t", "fixed_mm"), names(options))) {
    options[[name]] <- list(options[[name]], NULL)
  }
  if (!is.null(options$b_init_t)) options$b_init_t <- array(options$b_init_t, n_blocks)
  held <- options[["fixed"]]
  if (length(held) > 0) {
    if (!is.null(held$BlockModel)) held$BlockModel <- array(held$BlockModel, n_blocks)
    options$fixed <- rlang::set_names(held, sub("MonadCoef", "MonadCoef1", names(held)))
  }
  second <- pick(~1, ~z, ~ g + z, ~ 0 + z, ~ lag(z), ~ log1p(abs(degree(lag(y)))))
  case$arguments[c("formula.monad", "data.monad", "n.blocks", "mmsbm.control", "bipartite")] <-
    list(list(arguments$formula.monad, second), case$nodes, n_blocks, options, TRUE)
  case
}

# Gives the call's `value`, and what was wrong with it as its `finding`.
judge_call <- function(code, has_shape) {
  said <- list()
  listen <- function(condition) {
    said <<- c(said, list(condition))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  value <- tryCatch(withCallingHandlers(code, warning = listen, message = listen), error = identity)
  # The splines package itself warns of values beyond its knots.
  foreign <- Filter(function(condition) {
    !inherits(condition, c("dynmmsbm_error", "dynmmsbm_warning", "dynmmsbm_message")) &&
      !grepl("knots", conditionMessage(condition)) || inherits(condition, "dynmmsbm_error_core")
  }, c(said, if (inherits(value, "error")) list(value)))
  if (inherits(value, "error")) value <- NULL
  finding <- if (length(foreign) > 0) {
    gsub("\\s+", " ", conditionMessage(foreign[[1]]))
  } else if (!is.null(value) && !isTRUE(all(has_shape(value)))) {
    "the result has another shape"
  } else if (length(said) == 0 && has_nan(value)) {
    "NaN without a message"
  }
  list(value = value, finding = finding)
}

fit_numbers <- function(fit) {
  unclass(join_modes(fit))[c(estimate_fields, "vcov_joint", "log_lik", names(node_effect_sets),
                             "NodeVariance", "Dispersion", "vcov_dispersion")]
}

has_nan <- function(x) {
  if (inherits(x, "mmsbm")) x <- fit_numbers(x)
  if (is.list(x)) any(vapply(unclass(x), has_nan, NA)) else is.double(x) && any(is.nan(x))
}

# For each method, a call and a test of its result's shape.
method_calls <- function(fit, case) {
  k <- sum(fit$n_blocks)
  betas <- mode_fields(fit, "MonadCoef")
  n_cells <- length(fit$BlockModel)
  n <- length(fit$Y)
  dyads <- case$dyads
  is_share <- function(p) all(p >= 0 & p <= 1 + 1e-12, na.rm = TRUE)
  is_rate <- function(x) !is_binary(fit) || is_share(x)
  some_nodes <- function() pick(NULL, case$nodes, if (is_two_mode(fit)) list(NULL, case$nodes[[2]]))
  n_terms <- sum(free_cells(fit), length(fit$DyadCoef), lengths(betas))
  is_text <- function(lines) length(lines) > 3 && !any(grepl("NaN", lines))
  rlang::quos(
    print = list(utils::capture.output(print(fit), summary(fit)), is_text),
    coef = list(coef(solutions(fit, 1)), function(x) {
      identical(unname(x), c(betas, list(fit$DyadCoef)))
    }),
    vcov = list(vcov(fit), function(x) {
      identical(unname(diag(x$BlockModel)) >= 0, rep(has_standard_errors(fit) || NA, n_cells))
    }),
    confint = list(confint(fit),
                   function(x) nrow(x) == n_terms && !any(x[, 1] > x[, 2], na.rm = TRUE)),
    tidy = list(tidy(fit, conf.int = TRUE), function(x) nrow(x) == n_terms),
    contrasts = list(tidy(fit, "MonadContrast", exponentiate = TRUE),
                     function(x) nrow(x) == sum(lengths(betas) - lengths(betas) / fit$n_blocks)),
    nodes = list(tidy(fit, pick("NodeActivity", "NodeLeaning", "NodeDynamics"), conf.int = TRUE),
                 function(x) all(is.finite(x$estimate), x$conf.low <= x$conf.high, na.rm = TRUE)),
    glance = list(glance(fit), function(x) nrow(x) == 1 && x$nobs == nobs(fit)),
    criteria = list(c(AIC(fit), BIC(fit), logLik(fit)), is.finite),
    formula = list(c(formula(fit, "monad")), function(x) vapply(x, inherits, NA, "formula")),
    fitted = list(fitted(fit), function(x) length(x) == n && !anyNA(x) && is_rate(x)),
    residuals = list(residuals(fit, pick("response", "pearson", "deviance")),
                     function(x) identical(is.na(x), is.na(fit$Y))),
    augment = list(augment(fit, data = dyads), function(x) {
      nrow(x) == nrow(dyads) && sum(!is.na(x$.fitted)) >= n
    }),
    predict = list(predict(fit, dyads, some_nodes(), type = pick("link", "score")),
                   function(x) length(x) == nrow(dyads)),
    spoilt = list(spoilt_call(fit, case), function(x) TRUE),
    forecast = list(predict(fit, case$future, case$nodes, TRUE, "response"),
                    function(x) length(x) == nrow(case$future) && is_rate(x)),
    mm = list(as_modes(predict(fit, NULL, case$nodes, TRUE, "mm"), length(betas)), function(x) {
      all(vapply(x, nrow, 1) == fit$n_blocks, abs(unlist(lapply(x, colSums)) - 1) < 1e-8)
    }),
    memberships = list(memberships(fit), function(x) {
      nrow(x) == sum(lengths(mode_fields(fit, "MixedMembership"))) &&
        is_share(x$lower) && all(x$lower <= x$upper)
    }),
    head = list(utils::head(fit, 2, node = pick(TRUE, FALSE)), function(x) length(x) == k),
    simulate = list(simulate(fit, 1, 1), function(x) {
      if (is_edge_list(fit)) return(is.data.frame(x[[1]]))
      length(x[[1]]) == n && !anyNA(x[[1]]) && (!is_binary(fit) || all(x[[1]] %in% 0:1))
    }),
    simulate_new = list(simulate(fit, 1, 1, rbind(dyads, case$future), case$nodes),
                        function(x) length(x[[1]]) == nrow(dyads) + nrow(case$future)),
    covFX = list(covFX(fit, pick("x", "x", "z"), pick(0.5, -3, 1e4)),
                 function(x) is_rate(abs(x[[1]]))),
    dyad_effect = list(covFX(fit, pick("d", "f", "y"), pick(1, 0:1, c("a", "b"))),
                       function(x) is_rate(abs(x[[1]]))),
    errors = list(predict(fit, dyads, some_nodes(), type = "response", se.fit = TRUE,
                          interval = "confidence"),
                  function(x) length(x$se.fit) == nrow(dyads) && is_rate(x$fit)),
    rates = list(block_rates(fit, pick(NULL, NULL, list(d = 1))),
                 function(x) nrow(x) == n_cells && is_rate(as.matrix(x[3:5]))),
    relabel = list(relabel_groups(fit, LETTERS[1:k], like = fit),
                   function(x) identical(unique(unlist(dimnames(x$BlockModel))), LETTERS[1:k])),
    frame = list(model.frame(fit), function(x) nrow(x) == n),
    anova = list(anova(fit, fit), function(x) nrow(x) == 2),
    gof = list(gof(fit, sample(names(chosen_statistics("all", fit)), 1), samples = 2)$data,
               function(x) all(x$lower <= x$upper)),
    plot = list(random_picture(fit), function(x) length(x) > 0),
    update = list(update(fit, data.dyad = rbind(dyads, case$future)),
                  function(x) inherits(x, "mmsbm") && sum(x$n_blocks) == k),
    select = list(if (sometimes(0.25)) random_selection(case), function(x) sum(x$chosen) == 1)
  )
}

# One method with one argument that is wrong, or a new table with one column that is.
spoilt_call <- function(fit, case) {
  odd <- pick(NULL, NA, -1, 0, 2.5, Inf, "x", "", c(1, 2), TRUE, list(1), numeric(), diag(2), sum,
              factor("a"), case$dyads[0, ], case$nodes, Sys.Date())
  table <- case$dyads
  table[[sample(names(table), 1)]] <- pick(NULL, NA, Inf, "x", 1e300, TRUE, Sys.Date(), list(1))
  method <- pick(predict.mmsbm, simulate.mmsbm, augment.mmsbm, tidy.mmsbm, confint.mmsbm,
                 head.mmsbm, memberships, residuals.mmsbm, plot.mmsbm, update.mmsbm, print.mmsbm,
                 block_rates, relabel_groups, summary.mmsbm)
  name <- sample(setdiff(names(formals(method))[-1], "..."), 1)
  if (grepl("data$|dyad$", name) && sometimes(0.8)) odd <- table
  utils::capture.output(result <- do.call(method, rlang::list2(fit, !!name := odd)))
  result
}

random_picture <- function(fit) {
  type <- sample(names(picture_arguments), 1)
  picture <- plot(fit, type, FX = if (type == "effect") covFX(fit, "x", 1),
                  mode = if (is_two_mode(fit) && "mode" %in% picture_arguments[[type]]) pick(1, 2))
  ggplot2::ggplot_build(picture)$data
}

random_selection <- function(case) {
  arguments <- case$arguments
  arguments$n.blocks <- 1:2
  arguments$persistence <- c(FALSE, arguments$persistence)
  arguments$mmsbm.control[start_options] <- NULL
  selection <- do.call(select_mmsbm, c(arguments, pick(list(folds = 2), list(last.periods = 1))))
  utils::capture.output(print(selection))
  selection$scores
}

# A row for each call that was made: its `method`, whether it gave a `result`, and any `finding`.
run_random_case <- function(seed) {
  withr::local_seed(seed)
  withr::local_options(cli.progress_show_after = Inf)
  case <- random_case(seed)
  judged <- list(mmsbm = judge_call(do.call(mmsbm, case$arguments), function(fit) {
    all(is.finite(unlist(fit_numbers(fit)))) &&
      all(abs(colSums(join_modes(fit)$MixedMembership) - 1) < 1e-8)
  }))
  calls <- if (!is.null(judged$mmsbm$value)) method_calls(judged$mmsbm$value, case)
  for (name in names(calls)) {
    parts <- lapply(rlang::call_args(calls[[name]]), rlang::new_quosure,
                    rlang::quo_get_env(calls[[name]]))
    judged[[name]] <- judge_call(rlang::eval_tidy(parts[[1]]), rlang::eval_tidy(parts[[2]]))
  }
  data.frame(
    seed, method = names(judged), result = !vapply(lapply(judged, `[[`, "value"), is.null, NA),
    finding = vapply(judged, function(call) call$finding %||% NA_character_, ""), row.names = NULL
  )
}
# nolint end
