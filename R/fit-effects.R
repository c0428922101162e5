# The options `activity` and `persistence`, and the node effects that they add to a fit.

effect_kinds <- c("activity", "persistence")

effect_options <- function(activity, persistence, method) {
  options <- list(activity = require_flag(activity, "activity"),
                  persistence = require_flag(persistence, "persistence"))
  asked <- names(Filter(isTRUE, options))
  if (method == "collapsed" && length(asked) > 0L) {
    abort_input(c("The {method} estimator cannot fit {.arg {asked}}.",
                  i = "Use {.code method = \"marginal\"}, the default."), "dynmmsbm_error_option")
  }
  options
}

without_idle_persistence <- function(job, design) {
  if (!job$persistence) return(job)
  why <- if (!anyDuplicated(design$node_id)) {
    "unless some node is in two periods"
  } else if (all(job$n_blocks == 1L) && !job$activity) {
    "with one group and no {.arg activity}"
  }
  if (is.null(why)) return(job)
  inform_input(paste0("{.arg persistence} has no effect ", why, "."), "dynmmsbm_message_unneeded")
  replace(job, c("persistence", "has_idle_persistence"), list(FALSE, TRUE))
}

has_effect <- function(fit, kind = effect_kinds) {
  any(vapply(kind, function(name) isTRUE(fit[[name]]), NA))
}

fit_effect_options <- function(fit) {
  lapply(rlang::set_names(effect_kinds), has_effect, fit = fit)
}

# "activity and persistence", or "" for neither. `options` is a fit, or a row of a grid of models.
describe_effects <- function(options) {
  paste(names(Filter(isTRUE, fit_effect_options(options))), collapse = " and ")
}

# How many values of sd and rho were estimated for these rows of NodeDynamics.
count_dynamics <- function(fit, processes = rownames(fit$NodeDynamics)) {
  length(processes) * (1 + has_effect(fit, "persistence"))
}

activity_names <- function(directed) {
  if (directed) c("sender", "receiver") else "activity"
}

# The row of NodeDynamics for each mode's leanings.
leaning_names <- function(n_blocks) {
  if (length(n_blocks) == 1L) "leaning" else paste(mode_names, "leaning")
}

# The core has a row for each activity and then for each group's leaning. A mode's leanings share
# their dynamics and their variance.
shape_effects <- function(effects, settings, design) {
  if (is.null(effects)) return(NULL)
  values <- matrix(effects$values, ncol = length(design$node_period))
  ends <- if (settings$activity) activity_names(design$directed)
  is_leaning <- seq_len(nrow(values)) > length(ends)
  leanings <- if (any(is_leaning)) leaning_names(settings$n_blocks)[settings$n_blocks > 1L]
  processes <- c(ends, leanings)
  variance <- matrix(effects$variances, nrow(values))
  variance <- variance[seq_len(length(ends) + any(is_leaning)), , drop = FALSE]
  list(
    activity = if (settings$activity) values[!is_leaning, , drop = FALSE],
    leaning = if (any(is_leaning)) values[is_leaning, , drop = FALSE],
    variance = variance,
    dynamics = array(c(effects$sd, effects$rho), c(length(processes), 2L),
                     list(processes, c("sd", "rho")))
  )
}

# How the activities move with B and gamma: activities x those parameters x node-periods.
shape_response <- function(response, design) {
  if (is.null(response)) return(NULL)
  shape <- c(length(activity_names(design$directed)), length(design$node_period))
  array(response, append(shape, length(response) / prod(shape), 1L))
}

# The same response to other parameters, which `map` turns into the present ones.
response_to <- function(response, map) {
  for (end in seq_len(NROW(response))) {
    response[end, , ] <- crossprod(map, matrix(response[end, , ], ncol(response)))
  }
  response
}

effect_fields <- function(effects, settings, groups, labels) {
  named <- function(values, rows) {
    if (!is.null(values)) array(values, dim(values), list(rows[seq_len(nrow(values))], labels))
  }
  processes <- rownames(effects$dynamics)
  list(
    activity = isTRUE(settings$activity), persistence = isTRUE(settings$persistence),
    NodeActivity = named(effects$activity, processes), NodeLeaning = named(effects$leaning, groups),
    NodeVariance = named(effects$variance, processes), NodeDynamics = effects$dynamics
  )
}

# The effects of the fit's node-periods `at`, as the core takes them to resume.
resumed_effects <- function(fit, at) {
  if (!has_effect(fit)) return(NULL)
  list(values = unname(rbind(fit$NodeActivity, fit$NodeLeaning))[, at, drop = FALSE],
       sd = fit$NodeDynamics[, "sd"], rho = fit$NodeDynamics[, "rho"],
       n_activities = NROW(fit$NodeActivity))
}
