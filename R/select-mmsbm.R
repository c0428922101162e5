#' Choose the numbers of groups and states, and the node effects
#'
#' Fits every combination of `n.blocks`, `n.hmmstates`, `activity` and `persistence` to part of the
#' data, and scores its predictions of the rest. The simplest model within one standard error of the
#' best, with more states if BIC asks for them, is then fitted to all the data.
#'
#' @section What is held out:
#' By default the observed dyads are dealt at random into `folds`, each with an equal share of the
#' ties. Every fold is predicted by a fit in which it is unobserved. An undirected pair is one
#' dyad, even if it has two rows. `weights` count in the fits and in the scores.
#'
#' With `last.periods`, one fit to the earlier periods forecasts those periods from their
#' covariates, as [predict.mmsbm()] does. Without `persistence`, a forecast knows a node's
#' membership by its covariates alone, so it can only reward groups that they predict.
#'
#' An edge list (`absent.dyads = "zero"`) is scored on its ties and on a weighted sample of its
#' non-ties: five for each tie, and at least 100,000. A fold then hides a larger share of the ties
#' than of the non-ties, and its predicted odds are corrected for that.
#'
#' Spline knots, factor levels and the scaling of covariates come from all the rows. They do not
#' depend on the outcomes. A random fold hides its outcomes from every term that reads them, such
#' as `lag(y)`. With such a term, each of the `last.periods` is forecast from those before it.
#'
#' @section The choice:
#' The best model has the lowest log-loss. Another is within one standard error if its `excess`
#' over that log-loss is at most `excess.se`. Of those, the one with the fewest groups is chosen,
#' then the one with the fewest states, then one without `persistence`, and then one without
#' `activity`. Where node effects are compared, an excess below 0.01% of the log-loss is ignored.
#'
#' A node's own ties say far more about its membership than a state does, so states hardly change a
#' prediction. With the default `method`, that model therefore gets more states if it then stays
#' within one standard error and has a lower BIC. This comes from the fits to the folds. For each
#' state it counts the node coefficients of all groups but one, with the node-periods as the sample.
#'
#' `excess.se` is the error of the *paired* difference, dyad by dyad. The error of a log-loss
#' itself mostly reflects which dyads happen to be ties. All models share that luck, so a rule
#' based on it would settle for too few groups. Every error allows for dependence between dyads
#' that share a node, in any period. None includes the luck of the starts: if a score is out of
#' line with its neighbours, raise `nstart`.
#'
#' Groups too faint to improve a prediction are not counted, so on a small or sparse network the
#' choice errs towards too few. The number of states is harder to find, and errs the same way.
#' With a few dozen nodes and a few periods, expect to miss half of the true states.
#'
#' @section Several processes or machines:
#' Within a fold, models that differ only in their states share one set of starts. If you have set a
#' plan with the future package, each such series goes to a worker, and the last fit runs in your
#' session:
#'
#' ```r
#' future::plan("multisession", workers = 4)
#' ```
#'
#' Results are identical under any plan, on processors of one kind. Workers on your machine divide
#' its cores between them. A worker elsewhere runs one thread, unless `mmsbm.control` sets
#' `threads`. Each worker holds a copy of the data.
#'
#' On a Slurm cluster, install dynmmsbm where the nodes can load it, and ask for as many cores as
#' `threads`. The names of the resources are those of your job template:
#'
#' ```r
#' future::plan(future.batchtools::batchtools_slurm, template = "slurm.tmpl",
#'              resources = list(ncpus = 4, memory = 4000, walltime = 3600))
#' select_mmsbm(..., mmsbm.control = list(threads = 4))
#' ```
#'
#' An interrupt, or a worker that dies, ends the comparison. Other workers may finish the fits that
#' they have begun.
#'
#' Forked and separate worker processes on one Linux machine have been tried. Slurm,
#' future.batchtools and workers on other machines have not.
#'
#' @param ... The other arguments of [mmsbm()]. The `seed` in `mmsbm.control` fixes the folds as
#'   well as the fits. Starting values cannot be given.
#' @param n.blocks,n.hmmstates The numbers of groups and of states to compare. With only one period
#'   to fit, the default is one state. With [two kinds of node][mmsbm_two_modes], `n.blocks` may be
#'   a list of two vectors, and every pair is tried.
#' @param folds The number of folds of random dyads.
#' @param last.periods The number of periods to forecast, in place of `folds`.
#' @param activity,persistence `FALSE`, `TRUE`, or `c(FALSE, TRUE)` to compare fits without and with
#'   these [node effects][mmsbm_node_effects]. Where `persistence` has no effect, as with one group
#'   and no `activity`, the model is fitted once, without it.
#' @return A list of class `"mmsbm_selection"`, which prints and [plots][plot.mmsbm_selection].
#'   It records `folds` or `last.periods`, and the `seed`. `best` is the chosen model, as
#'   [mmsbm()] fits it with that seed. `scores` is a data frame with a row for each model:
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `n.blocks`, `n.hmmstates` | the model; two modes have `n.blocks1` and `n.blocks2` |
#'   | `activity`, `persistence` | its node effects, if any model has them |
#'   | `log.loss`, `log.loss.se` | minus the mean log-likelihood of a held-out dyad |
#'   | `excess`, `excess.se` | that, less the lowest in the table |
#'   | `auroc`, `auroc.se` | the area under the ROC curve, with the folds pooled; for binary ties |
#'   | `converged` | whether all its fits did |
#'   | `chosen` | whether it is `best` |
#'   | `error` | why it could not be fitted, or `NA` |
#'
#'   A model that fails has no scores, and the others go on. If the last fit fails, `best` is
#'   `NULL`. Both raise a warning.
#' @examples
#' net <- simulate_network("easy", n.nodes = 20, n.periods = 2, seed = 1)
#' selection <- select_mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'   n.blocks = 1:3, n.hmmstates = 1, folds = 3, mmsbm.control = list(seed = 1, threads = 1)
#' )
#' selection
#' plogis(selection$best$BlockModel)
#' @export
select_mmsbm <- function(..., n.blocks = 2:7, n.hmmstates = 1:2, folds = 5, last.periods = NULL,
                         activity = FALSE, persistence = FALSE) {
  call <- match.call()
  caller <- parent.frame()
  with_user_call(environment(), {
    scheme <- check_scheme(folds, last.periods, !missing(folds))
    refuse_short_names(check_argument_names(...names()))
    arguments <- mmsbm_frame()(..., n.blocks = 1L, n.hmmstates = 1L)
    grid <- model_grid(n.blocks, n.hmmstates, activity, persistence,
                       require_flag(arguments$bipartite, "bipartite"))
    model <- read_model(arguments, caller)
    effect_options(any(grid$activity), any(grid$persistence), model$job$method)
    refuse_starting_values(model$control)
    model$control$seed <- model$control$seed %||% draw_seed()
    held_out <- withr::with_seed(model$control$seed, hold_out(model$data$design, scheme))
    if (missing(n.hmmstates) && held_out$n_periods == 1L) grid$n.hmmstates <- 1L
    design <- model$data$design
    grid <- distinct_models(grid, design$node_id[design$node_period <= held_out$n_periods])
    if (!is.null(last.periods) && forecasts_are_alike(grid, design)) inform_same_forecast("pair")
    scores <- score_grid(grid, predict_grid(grid, held_out, model), held_out)
    warn_of_cells(scores)
    best <- refit_chosen(model, scores[scores$chosen, ], call)
    structure(c(list(scores = scores, best = best), scheme, list(seed = model$control$seed)),
              class = "mmsbm_selection")
  })
}

# Arguments after the dots match only in full, so these would have been taken for one model's.
refuse_short_names <- function(names) {
  for (name in intersect(names, effect_kinds)) {
    abort_input("Write the name {.arg {name}} in full.", "dynmmsbm_error_option")
  }
}

forecasts_are_alike <- function(grid, design) {
  !any(grid$activity, grid$persistence) && length(design$d) == 0L &&
    nrow(unique(design$x)) == max(design[["node_mode"]], 1L)
}

check_scheme <- function(folds, last.periods, folds_given) {
  if (is.null(last.periods)) {
    return(list(folds = require_whole(folds, "folds", min = 2L), last.periods = NULL))
  }
  if (folds_given && !is.null(folds)) {
    abort_input("Give {.arg folds} or {.arg last.periods}, not both.", "dynmmsbm_error_option")
  }
  list(folds = NULL, last.periods = require_whole(last.periods, "last.periods"))
}

refuse_starting_values <- function(control) {
  given <- names(Filter(Negate(is.null), control[start_options]))
  if (length(given) > 0L) {
    abort_input(c(
      "{.arg {given}} cannot be used to compare models.",
      i = "Such values suit one model only, and may have seen the dyads that are held out."
    ), "dynmmsbm_error_option")
  }
}

warn_of_cells <- function(scores) {
  failed <- which(!is.na(scores$error))
  if (length(failed) > 0L) {
    warn_fit(c(
      "{length(failed)} of {nrow(scores)} models could not be fitted: see {.code $scores$error}.",
      x = "With {describe_cell(scores[failed[1], ])}: {scores$error[failed[1]]}"
    ), "dynmmsbm_warning_selection")
  }
  unconverged <- sum(!scores$converged, na.rm = TRUE)
  if (unconverged > 0L) {
    warn_fit(c(
      "{unconverged} of {nrow(scores)} models did not converge: see {.code $scores$converged}.",
      i = "Their scores may be too poor. Raise {.arg vi_iter} in {.arg mmsbm.control}."
    ), "dynmmsbm_warning_convergence")
  }
}

# The fit's call is one of mmsbm(), so that update() can use it.
refit_chosen <- function(model, cell, call) {
  call[[1L]] <- if (rlang::is_call(call[[1L]], "::")) quote(dynmmsbm::mmsbm) else quote(mmsbm)
  call <- call[!rlang::names2(call) %in% c("folds", "last.periods")]
  call <- call[!rlang::names2(call) %in% effect_kinds]
  call[c("n.blocks", "n.hmmstates")] <- lapply(list(cell_groups(cell), cell$n.hmmstates), as.double)
  for (name in names(Filter(isTRUE, fit_effect_options(cell)))) call[[name]] <- TRUE
  model$job <- job_for(model$job, cell)
  on_error({
    check_job(model$job, model$data$design)
    estimate_model(model, match.call(mmsbm, call))
  }, function(error) {
    warn_fit(c("The chosen model could not be fitted to all the data, so {.code $best} is NULL.",
               x = "{error_line(error)}"), "dynmmsbm_warning_selection")
    NULL
  })
}

error_line <- function(error) {
  gsub("\\s+", " ", cli::ansi_strip(conditionMessage(error)))
}
