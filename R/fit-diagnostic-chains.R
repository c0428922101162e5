# Whether the sampler's chains have mixed.

most_rhat <- 1.05
least_ess <- 100

# `draws` are the core's.
diagnose_chains <- function(fit, draws) {
  if (is.null(draws)) return(NULL)
  rows <- drawn_parameters(fit)
  rows <- rows[!rows$held | all(rows$held), ]
  by_chain <- draws_by_chain(fit, rows)
  worst <- function(measure, of) {
    # The package says when it has capped an effective size, which is no fault.
    values <- suppressWarnings(vapply(by_chain, measure, 1))
    c(tapply(values, factor(rows$param, unique(rows$param)), of))
  }
  mixing <- data.frame(rhat = worst(posterior::rhat, max),
                       ess_bulk = worst(posterior::ess_bulk, min),
                       ess_tail = worst(posterior::ess_tail, min))
  chains <- data.frame(draws[c("agreement", "acceptance", "thin")])
  list(converged = isTRUE(all(has_mixed(mixing), !are_apart(chains))), mixing = mixing,
       chains = chains, draws = fit$control$draws)
}

# For each kind of parameter. One that cannot be judged has not.
has_mixed <- function(mixing) {
  (mixing$rhat <= most_rhat & mixing$ess_bulk >= least_ess) %in% TRUE
}

are_apart <- function(chains) {
  any(chains$agreement < agreeing_start[["agreement"]])
}

mixing_message <- function(diagnostics) {
  mixing <- diagnostics$mixing
  found <- sprintf("%s of %s draws: R-hat is at most %.2f, and effective sizes are at least %.0f.",
                   count_of(nrow(diagnostics$chains), "chain"), big_number(diagnostics$draws),
                   max(mixing$rhat), min(mixing$ess_bulk))
  if (anyNA(mixing[1:2])) found <- "The draws are too few or too alike to judge."
  if (diagnostics$converged) return(found)
  if (are_apart(diagnostics$chains)) {
    return(paste("The chains found different groups, so their averages mean little.", found,
                 "Raise `warmup` and `thin`, or fit fewer groups or states."))
  }
  paste0("The chains have not mixed for ", toString(rownames(mixing)[!has_mixed(mixing)]), ". ",
         found, " Raise `draws` and `thin`. If that fails there are several modes: see ",
         "`plot(fit, \"trace\")`, and try fewer groups or states.")
}
