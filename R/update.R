#' Refit a model, or bring it up to date
#'
#' Calls [mmsbm()] again with some arguments changed, as [update()] does for any model. When
#' periods or nodes have been added, or the fit stopped at its iteration limit, the new fit resumes
#' from the old one. That is quicker, and groups and states keep their labels.
#'
#' @section When a fit resumes:
#' The formulas, `n.blocks`, `n.hmmstates`, `directed` and `method` must be as they were, with no
#' new starting values. At least nine in ten of the earlier ties must still be ties, where they are
#' observed. The fit then resumes in two cases:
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
#' come from the fit itself. The tables and `mmsbm.control` are looked up where you call `update()`,
#' by the names in the fit's call. For a fit read from disk, give the tables if those names are
#' gone; its options are then the ones that it saved.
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
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  caller <- parent.frame()
  with_user_call(environment(), {
    evaluate <- require_flag(evaluate, "evaluate")
    if (!all(nzchar(rlang::names2(changes)))) {
      abort_input("Every argument after the formulas needs a name.", "dynmmsbm_error_option")
    }
    names(changes) <- check_argument_names(rlang::names2(changes))
    formulas <- list(formula.dyad = updated_formula(object, "dyad", formula.dyad, caller),
                     formula.monad = updated_formula(object, "monad", formula.monad, caller))
    call <- updated_call(object, c(formulas, changes), caller)
    if (evaluate) refit(object, call, names(changes), caller) else call
  })
}

refit <- function(fit, call, changed, caller) {
  arguments <- eval(as.call(c(mmsbm_frame(), as.list(call)[-1L])), caller)
  for (name in setdiff(names(call)[-1L], changed)) check_still_there(call[[name]], name, arguments)
  model <- read_model(arguments, caller)
  start <- if (can_resume(fit, model)) resumed_start(fit, model)
  if (!is.null(start)) model$control$seed <- model$control$seed %||% fit$seed
  estimate_model(model, call, start)
}

# `weights` may name a column, and so cannot be evaluated without its table.
check_still_there <- function(expr, name, arguments) {
  if (name == "weights") return(invisible())
  on_error(arguments[[name]], function(error) {
    abort_input(c(
      "The fit's {.arg {name}} was {.code {clip_line(deparse1(expr))}}, which is not available.",
      x = "{conditionMessage(error)}", i = "Give {.arg {name}} to {.fn update}."
    ), "dynmmsbm_error_option")
  })
}

updated_call <- function(fit, changes, caller) {
  arguments <- as.list(fit$call)[-1L]
  # A name in the call may since have come to mean something else, as a loop's counter does.
  settings <- c(
    fit$forms[c("senderID", "receiverID", "nodeID", "timeID")],
    list(n.blocks = as.double(fit$n_blocks), n.hmmstates = as.double(fit$n_states),
         directed = fit$directed, method = fit$method),
    Filter(Negate(is.null), list(absent.dyads = fit$absent.dyads, weights = fit$forms$weights)),
    if (!is_weighted(fit)) list(weights = NULL)
  )
  settled <- intersect(names(Filter(is.language, arguments)), names(settings))
  arguments[settled] <- settings[settled]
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

updated_formula <- function(fit, which, change, caller) {
  recipe <- fit_blueprint(fit)[[if (which == "dyad") "dyad" else "node"]]
  formula <- stats::formula(fit, which)
  if (!is.null(change)) {
    change <- require_formula(change, paste0("formula.", which), caller)
    caller <- environment(change)
    # In the terms, a dot of the old formula is spelt out.
    formula[[length(formula)]] <- recipe$terms[[2L]]
    formula <- stats::update.formula(formula, change)
    if (length(formula) == 3L && identical(formula[[2L]], quote(.))) formula[[2L]] <- NULL
  }
  saved <- recipe$scope[!names(recipe$scope) %in% all.names(change)]
  environment(formula) <- restore_scope(saved, caller)
  formula
}
