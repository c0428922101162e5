#' Refit a model, or bring it up to date
#'
#' Calls [mmsbm()] again with some arguments changed, as [update()] does for any model. When
#' periods or nodes have been added, or the fit stopped at its iteration limit, the new fit resumes
#' from the old one. That is quicker, and groups and states keep their labels. Those from
#' [relabel_groups()] carry over to any fit with as many groups.
#'
#' @section When a fit resumes:
#' The formulas, `n.blocks`, `n.hmmstates`, `directed`, `method`, `activity` and `persistence` must
#' be as they were, with no new starting or held values. At least nine in ten of the earlier ties
#' must still be ties, where they are observed. The fit then resumes in two cases:
#'
#' * **The data have new node-periods.** The tables replace the old ones, so give the old and the
#'   new rows together. Early periods may be dropped. This is the online estimation of Olivella,
#'   Pratt and Imai (2022).
#' * **It had not converged**, and the node-periods, `seed` and `nstart` are not changed. It gets
#'   `vi_iter` more iterations, which alone count in `niter`.
#'
#' Everything is estimated again, the earlier periods too. Knots, factor levels and missing-value
#' columns are those of the new data, as in a fresh fit. But a fit that resumes climbs to the
#' nearest maximum, and does not look for a better one. If much has been added, compare its
#' `LowerBound` with that of a fresh fit, `eval(update(fit, evaluate = FALSE))`.
#'
#' @section Arguments that you leave out:
#' The formulas, with their functions and constants, the ID columns and the settings of the model
#' come from the fit itself. The tables, `weights`, `subset` and `mmsbm.control` are looked up where
#' you call `update()`, by the names in the fit's call. If what bears a name has changed since the
#' fit, it is used, with a warning.
#'
#' If the name is gone, as for a fit made in a function or read from disk, the
#' fit's own copy is used. That copy has only the columns that the fit used, so a formula with new
#' ones needs its table.
#'
#' @param object A fit from [mmsbm()].
#' @param formula.dyad,formula.monad Changes to the formulas, in which `.` stands for what was
#'   there: see [update.formula()].
#' @param ... Other arguments of [mmsbm()], by name. Each replaces the old one whole,
#'   `mmsbm.control` too. `NULL` restores the default.
#' @param evaluate Fit the model? If not, return the call, which on its own makes a fresh fit.
#' @return A fit of class `"mmsbm"`, or a call.
#' @inherit mmsbm references
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time",
#'   data.dyad = net$dyads[net$dyads$time <= 8, ], data.monad = net$nodes,
#'   n.blocks = 2, n.hmmstates = 2, mmsbm.control = list(seed = 1, threads = 1)
#' )
#' later <- update(fit, data.dyad = net$dyads)
#' round(later$Kappa, 2)
#'
#' update(fit, . ~ . - d, n.blocks = 3, evaluate = FALSE)
#' @importFrom stats update
#' @method update mmsbm
#' @export
update.mmsbm <- function(object, formula.dyad = NULL, formula.monad = NULL, ..., evaluate = TRUE) {
  object <- migrate_fit(object)
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  caller <- parent.frame()
  with_user_call(environment(), {
    evaluate <- require_flag(evaluate, "evaluate")
    if (!all(nzchar(rlang::names2(changes)))) {
      abort_input("Every argument after the formulas needs a name.", "dynmmsbm_error_option")
    }
    names(changes) <- check_argument_names(rlang::names2(changes))
    formulas <- list(formula.dyad = updated_formula(object, "dyad", formula.dyad, caller),
                     formula.monad = updated_node_formulas(object, formula.monad, changes, caller))
    call <- updated_call(object, c(formulas, changes), caller)
    if (evaluate) refit(object, call, names(changes), caller) else call
  })
}

refit <- function(fit, call, changed, caller) {
  arguments <- eval(as.call(c(mmsbm_frame(), as.list(call)[-1L])), caller)
  kept <- setdiff(names(call)[-1L], changed)
  for (name in intersect(c("data.dyad", "data.monad"), kept)) {
    arguments[[name]] <- earlier_table(fit, name, call, arguments)
  }
  for (name in intersect(names(row_arguments), kept)) {
    restore_rows(fit, name, call, arguments, "data.dyad" %in% kept)
  }
  for (name in setdiff(kept, names(row_arguments))) check_still_there(call[[name]], name, arguments)
  model <- read_model(arguments, caller)
  earlier <- fit
  if ("mmsbm.control" %in% kept) {
    warn_of_changed_options(fit, call, model$control)
    # The options' values for each group and state are in the order that was fitted.
    back <- lapply(fitted_order(fit), order)
    earlier <- map_solutions(fit, reorder_fit, back$groups, back$states)
  }
  model <- choose_sizes(model, fit$seed)
  starts <- if (can_resume(earlier, model)) lapply(solution_fits(earlier), resumed_start, model)
  if (!is.null(starts)) model$control$seed <- model$control$seed %||% fit$seed
  carry_labels(estimate_model(model, call, starts), fit)
}

carry_labels <- function(fit, earlier) {
  if (!is_relabelled(earlier)) return(fit)
  tryCatch(label_like(fit, earlier), dynmmsbm_error = function(error) {
    inform_input(c(
      "The new fit has other groups or other node-periods, so it cannot take the old one's labels.",
      i = "Name its groups with {.fn relabel_groups}."
    ), "dynmmsbm_message_labels")
    fit
  })
}

# How the `found` tables differ from the `saved`, or NULL if they cannot stand for them.
table_changes <- function(saved, found, n_tables, node_id) {
  if (n_tables == 2L && !rlang::is_bare_list(found, 2L)) return(NULL)
  is_usable <- function(saved, found) {
    if (is.null(found)) return(n_tables == 2L && is.null(saved))
    is.data.frame(found) && all((names(saved) %||% node_id) %in% names(found))
  }
  changes <- function(saved, found) {
    if (is.null(saved) && !is.null(found)) "that it was NULL" else changed_columns(saved, found)
  }
  each <- function(f) unlist(Map(f, as_modes(saved, n_tables), as_modes(found, n_tables)))
  if (all(each(is_usable))) as.character(each(changes))
}

# The table that bears the name in the call, or else the fit's own copy.
earlier_table <- function(fit, name, call, arguments) {
  saved <- saved_table(fit, name)
  if (is.null(fit$blueprint$tables)) return(check_still_there(call[[name]], name, arguments))
  found <- on_error(arguments[[name]], function(error) NULL)
  changed <- table_changes(saved, found, if (name == "data.monad") length(fit$n_blocks) else 1L,
                           fit$forms$nodeID[[1L]])
  if (length(changed) > 0L) warn_of_change(name, call, changed)
  if (!is.null(changed)) return(found)
  formulas <- c(arguments[[if (name == "data.dyad") "formula.dyad" else "formula.monad"]] %||% ~1)
  tables <- fit$blueprint$tables
  known <- lapply(c(tables["data.dyad"], as_modes(tables$data.monad, length(fit$n_blocks))), names)
  new <- unlist(lapply(formulas, function(formula) {
    Filter(function(column) {
      value <- get0(column, environment(formula))
      is.null(value) || is.function(value)
    }, setdiff(free_names(formula)$variables, c(unlist(known), ".")))
  }))
  if (length(new) > 0L) abort_gone(call[[name]], name, paste("The fit has no", list_some(new)))
  saved
}

# The arguments that may have a value for each row, and how they are read.
row_arguments <- list(weights = function(...) resolve_weights(...),
                      subset = function(...) resolve_subset(...))

# Values that were no column belong to the rows that they came with.
restore_rows <- function(fit, name, call, arguments, has_same_table) {
  saved <- saved_table(fit, name)
  if (is.null(saved) || !has_same_table) return(invisible())
  quosure <- eval(rlang::expr(rlang::enquo(!!as.name(name))), arguments)
  found <- tryCatch(row_arguments[[name]](quosure, arguments$data.dyad),
                    dynmmsbm_error = function(error) NULL)
  if (is.null(found) && length(saved) == nrow(arguments$data.dyad)) arguments[[name]] <- saved
  if (!is.null(found) && !same_values(found, saved)) warn_of_change(name, call, "its values")
}

warn_of_changed_options <- function(fit, call, control) {
  own <- saved_options(fit)
  given <- Filter(Negate(is.null), control[setdiff(names(control), c("threads", "verbose"))])
  changed <- Filter(function(name) !identical(control[[name]], fit$control[[name]]),
                    intersect(union(names(given), setdiff(names(own), "seed")), names(fit$control)))
  if (length(changed) > 0L) warn_of_change("mmsbm.control", call, changed)
}

warn_of_change <- function(name, call, parts) {
  warn_fit(c(
    "{.code {clip_line(deparse1(call[[name]]))}} has changed since the fit, in
     {list_some(parts, quote = FALSE)}. The new fit uses it as it is now.",
    i = "To say which you mean, give {.arg {name}} to {.fn update}."
  ), "dynmmsbm_warning_changed")
}

abort_gone <- function(expr, name, reason) {
  abort_input(c(
    "The fit's {.arg {name}} was {.code {clip_line(deparse1(expr))}}, which is not available.",
    x = "{reason}", i = "Give {.arg {name}} to {.fn update}."
  ), "dynmmsbm_error_option")
}

check_still_there <- function(expr, name, arguments) {
  on_error(arguments[[name]], function(error) abort_gone(expr, name, conditionMessage(error)))
}

updated_call <- function(fit, changes, caller) {
  arguments <- as.list(fit$call)[-1L]
  # A name in the call may since have come to mean something else, as a loop's counter does.
  settings <- c(
    fit$forms[c("senderID", "receiverID", "nodeID", "timeID")],
    asked_sizes(fit),
    list(directed = fit$directed, method = fit$method, bipartite = is_two_mode(fit),
         family = fit_family(fit)),
    fit_effect_options(fit),
    Filter(Negate(is.null), list(absent.dyads = fit$absent.dyads, weights = fit$forms$weights)),
    if (!is_weighted(fit)) list(weights = NULL),
    if (is.null(saved_table(fit, "subset"))) list(subset = NULL)
  )
  settled <- intersect(names(Filter(is.language, arguments)), names(settings))
  arguments[settled] <- settings[settled]
  # Dots belonged to a call that has ended.
  for (name in intersect(c("data.dyad", "data.monad", names(row_arguments)), names(arguments))) {
    if (any(grepl("^[.][.][0-9]", all.vars(arguments[[name]])))) arguments[[name]] <- as.name(name)
  }
  if (!can_evaluate(arguments$mmsbm.control, caller)) arguments$mmsbm.control <- saved_options(fit)
  arguments[names(changes)] <- changes
  name <- if (identical(get0("mmsbm", caller), mmsbm)) quote(mmsbm) else quote(dynmmsbm::mmsbm)
  match.call(mmsbm, as.call(c(name, Filter(Negate(is.null), arguments))))
}

# Dots belonged to a call that has ended, and `control` or `options` may find some function.
can_evaluate <- function(expr, env) {
  all(vapply(as.character(free_names(expr)$variables), function(name) {
    !startsWith(name, "..") && exists(name, env) && !is.function(get(name, env))
  }, NA))
}

# Less what was chosen for the estimator, the data's size or the machine, which may all change.
saved_options <- function(fit) {
  options <- fit$control[setdiff(intersect(names(fit$control), control_names()),
                                 c("threads", "verbose", "svi"))]
  chosen <- size_defaults(fit$control, fit_rows(fit))
  defaults <- utils::modifyList(check_control(list()), chosen)
  options[!mapply(identical, options, defaults[names(options)])]
}

# One change serves both modes. If the number of modes changes, the first mode's formula goes on.
updated_node_formulas <- function(fit, change, changes, caller) {
  views <- mode_views(fit)
  bipartite <- require_flag(eval(changes[["bipartite"]] %||% is_two_mode(fit), caller), "bipartite")
  if (!bipartite) views <- views[1L]
  change <- require_by_mode(change, "formula.monad", bipartite, function(x, name) x)
  from_modes(Map(updated_formula, views, "monad", as_modes(change, 1L + bipartite), list(caller)))
}

updated_formula <- function(fit, which, change, caller) {
  recipe <- formula_recipe(fit, which)
  formula <- stats::formula(fit, which)
  if (!is.null(change)) {
    change <- require_formula(change, paste0("formula.", which), caller)
    caller <- environment(change)
    formula <- stats::update.formula(spelt_out_formula(fit, which), change)
    if (length(formula) == 3L && identical(formula[[2L]], quote(.))) formula[[2L]] <- NULL
  }
  saved <- recipe$scope[!names(recipe$scope) %in% all.names(change)]
  environment(formula) <- restore_scope(saved, caller)
  formula
}
