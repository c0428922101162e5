# The diagnostics of a fit in plain words.

agreeing_start <- c(agreement = 0.85, beyond_chance = 0.5)

warn_of_diagnostics <- function(diagnostics, method) {
  more <- c(i = "See {.code ?mmsbm_diagnostics}.")
  if (!diagnostics$converged) {
    warn_fit(c(convergence_message(diagnostics), more), "dynmmsbm_warning_convergence")
  } else if (isFALSE(diagnostics$positive_definite) && method == "marginal") {
    warn_fit(c(curvature_message(method), more), "dynmmsbm_warning_curvature")
  }
  if (diagnostics$converged && isFALSE(diagnostics$beats_one_group)) {
    inform_input(c(one_group_message(diagnostics, method), more), "dynmmsbm_message_one_group")
  }
  if (diagnostics$converged && isTRUE(diagnostics$needs_activity)) {
    inform_input(c(activity_message(method), more), "dynmmsbm_message_activity")
  }
  for (message in family_messages(diagnostics)) {
    inform_input(c(message, more), "dynmmsbm_message_family")
  }
}

family_messages <- function(diagnostics) {
  c(
    if (isTRUE(diagnostics$overdispersed)) {
      paste("The counts are overdispersed: groups may only mimic their spread, and the standard",
            "errors are too small. Use `family = \"negbin\"`, with a row for every pair.")
    },
    if (isTRUE(diagnostics$exact_fit)) {
      paste("The residual deviation is all but zero, as when an outcome has only a few values.",
            "Try another `family`, or fewer groups.")
    }
  )
}

activity_message <- function(method) {
  paste("The groups mostly sort the nodes by degree.", advise_effect("activity", method))
}

persistence_message <- function(diagnostics, method) {
  paste(sprintf("Nodes resemble their earlier selves (correlation %.2f).",
                diagnostics$membership_correlation), advise_effect("persistence", method))
}

advise_effect <- function(option, method) {
  paste0("Try `", option, " = TRUE`",
         if (method == "collapsed") ", which needs the default `method = \"marginal\"`", ".")
}

one_group_message <- function(diagnostics, method) {
  paste0(
    "The groups do no better than one group: they add ", sprintf("%.1f", diagnostics$gain),
    " to the log-likelihood. ",
    if (method == "collapsed") "Try `method = \"marginal\"`." else "They may be noise."
  )
}

curvature_message <- function(method) {
  paste(
    "The curvature is not positive definite, so",
    switch(method,
      marginal = "there are no standard errors. Lower `conv_tol`, or fit fewer groups or states.",
      collapsed = "do not trust the standard errors. Use `method = \"marginal\"` for errors."
    )
  )
}

convergence_message <- function(diagnostics) {
  if (!is.null(diagnostics[["mixing"]])) return(mixing_message(diagnostics))
  count <- cli::pluralize("{diagnostics$iterations} iteration{?s}")
  if (diagnostics$converged) {
    return(paste0("Converged after ", count, "."))
  }
  if (identical(diagnostics[["ending"]], "line search")) {
    return(paste0("The fit did not converge: after ", count, " no step went uphill, though the ",
                  "gradient was not zero. Try another seed, tighter priors or fewer groups."))
  }
  paste0(
    "The fit did not converge in ", count, ". ",
    "Raise `vi_iter` in `mmsbm.control`, or fit fewer groups or states."
  )
}

is_agreement <- function(found) {
  found$agreement >= agreeing_start[["agreement"]] &
    found$beyond_chance >= agreeing_start[["beyond_chance"]]
}

starts_message <- function(starts) {
  if (nrow(starts) < 2) {
    return(NULL)
  }
  n_agreeing <- sum(is_agreement(starts), na.rm = TRUE)
  paste0(if (n_agreeing <= 1) "Only ", max(n_agreeing, 1), " of ", nrow(starts),
         " starts reached these groups. There was no search for others: compare seeds.")
}

dropped_starts_message <- function(starts) {
  n <- sum(is.na(starts$objective))
  if (n > 0) cli::pluralize("{n} start{?s} went non-finite, and {?was/were} dropped.")
}

surplus_message <- function(what, empty, alike, option, names = NULL) {
  if (!is.null(names)) {
    empty <- names[empty]
    alike[] <- names[alike]
  }
  findings <- c(
    if (length(empty) > 0) paste0("Empty ", what, ": ", toString(empty), "."),
    if (nrow(alike) > 0) {
      pairs <- paste(alike[, 1], "and", alike[, 2])
      more <- if (length(pairs) > 5) paste(length(pairs) - 4, "more pairs") else pairs[-(1:4)]
      paste0("Indistinguishable ", what, ": ", toString(c(utils::head(pairs, 4), more)), ".")
    }
  )
  if (length(findings) > 0) paste(c(findings, paste0("Lower `", option, "`.")), collapse = " ")
}

runaway_message <- function(concentration, method) {
  paste0(
    "The concentration ran away (median ", format(signif(concentration, 2), big.mark = ","),
    "): memberships follow the covariates alone. ",
    if (method == "collapsed") "Try `method = \"marginal\"`." else "Try fewer groups."
  )
}

chosen_sizes_message <- function(evidence) {
  if (is.null(evidence)) return(NULL)
  tried <- tried_sizes(evidence)
  sprintf("The evidence chose %s, of up to %s tried.",
          describe_sizes(lapply(tried, `[`, evidence$chosen), " and "),
          paste(vapply(tried, max, 1L), collapse = " and "))
}

format_diagnostics <- function(fit) {
  found <- fit$diagnostics
  c(
    chosen_sizes_message(fit[["evidence"]]),
    convergence_message(found),
    if (isFALSE(found$beats_one_group)) one_group_message(found, fit$method),
    if (!is.null(fit[["solutions"]])) {
      solutions_message(fit)
    } else if (!isFALSE(found$beats_one_group) && !is_sampled(fit)) {
      starts_message(found$starts)
    },
    dropped_starts_message(found$starts),
    surplus_message("groups", found$empty_groups, found$alike_groups, "n.blocks",
                    if (has_named_groups(fit) || is_two_mode(fit)) fit_groups(fit)),
    surplus_message("states", found$empty_states, found$alike_states, "n.hmmstates"),
    if (found$runaway) runaway_message(found$concentration, fit$method),
    family_messages(found),
    if (isTRUE(found$needs_activity)) activity_message(fit$method),
    if (isTRUE(found$needs_persistence)) persistence_message(found, fit$method),
    if (isFALSE(found$positive_definite)) curvature_message(fit$method)
  )
}
