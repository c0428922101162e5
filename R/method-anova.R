#' Compare fits
#'
#' Lists fits to the same dyads from the fewest parameters to the most, and tests each against the
#' one before where a likelihood-ratio test is valid. Where it is not, the table says why.
#'
#' A test needs two converged fits by the marginal estimator, without weights, with the same numbers
#' of groups and states. The smaller must be the larger with some predictors dropped, or some
#' parameters held by `fixed`, and both must have found the same groups, or each have had its own
#' confirmed by a second start. The statistic is then about chi-squared. It shares the limits of the
#' standard errors: see [mmsbm_estimators].
#'
#' No such test is valid for the number of groups or states, since the smaller model leaves the
#' larger one's extra parameters undefined. Nor is one valid for `activity` or `persistence`, whose
#' absence is a variance at its bound of zero. Use [select_mmsbm()] for those.
#'
#' `lmtest::lrtest()` follows the same rules. `lmtest::waldtest()` needs only nested fits, by any
#' one estimator, with the same groups, states and node effects.
#'
#' @param object,... Two or more fits from [mmsbm()].
#' @param test Accepted as for [glm()]: `"Chisq"` or `"LRT"`, which are the same.
#' @return A data frame of class `"anova"`, with a row for each fit and the columns `Groups`,
#'   `States`, `npar`, `AIC`, `BIC`, `logLik`, `Chisq`, `Df` and `Pr(>Chisq)`. The last three are
#'   `NA` where there is no test.
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' fit <- mmsbm(y ~ d, ~x, "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = 2, mmsbm.control = list(seed = 1))
#' anova(update(fit, . ~ . - d), fit, update(fit, n.blocks = 1))
#' @importFrom stats anova
#' @export
anova.mmsbm <- function(object, ..., test = c("Chisq", "LRT")) {
  match_choice(test, c("Chisq", "LRT"))
  fits <- open_fits(list(object, ...))
  is_fit <- vapply(fits, inherits, NA, "mmsbm")
  refuse_unknown(setdiff(names(fits)[!is_fit], ""), environment())
  if (length(fits) < 2L || !all(is_fit)) {
    abort_input(c("{.fn anova} compares two or more fits from {.fn mmsbm}.",
                  i = "For tests of one fit's coefficients, see {.fn summary} and {.fn tidy}."),
                "dynmmsbm_error_option")
  }
  warn_of_scales(fits)
  about <- vctrs::vec_rbind(!!!unname(lapply(fits, glance)))
  written <- as.list(substitute(list(object, ...)))[-1L]
  labels <- ifelse(vapply(written, is.symbol, NA), vapply(written, rlang::as_label, ""),
                   paste("Fit", seq_along(fits)))
  groups <- about[startsWith(names(about), "n.blocks")]
  names(groups) <- sub("n.blocks", "Groups", names(groups), fixed = TRUE)
  table <- data.frame(groups, States = about$n.states, npar = about$df,
                      about[c("AIC", "BIC", "logLik")], row.names = make.unique(labels))
  fits <- fits[order(table$npar)]
  table <- table[order(table$npar), ]
  obstacles <- c("", mapply(obstacle_to_test, utils::head(fits, -1L), fits[-1L]))
  change <- function(values) ifelse(nzchar(obstacles), NA, c(NA, diff(values)))
  table$Chisq <- 2 * pmax(change(table$logLik), 0)
  table$Df <- change(table$npar) + 0
  table$`Pr(>Chisq)` <- stats::pchisq(table$Chisq, table$Df, lower.tail = FALSE)
  as_anova(table, comparison_heading(rownames(table), lapply(fits, describe_model), obstacles))
}

as_anova <- function(table, heading) {
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

comparison_heading <- function(labels, models, obstacles) {
  notes <- paste0("No test of ", labels, ": ", obstacles, ".")[nzchar(obstacles)]
  c(wrap_lines(c(paste0(labels, ": ", models), notes)), "")
}

describe_model <- function(fit) {
  paste0(deparse1(stats::formula(fit)), " with memberships ",
         paste(lapply(mode_views(fit), function(view) deparse1(stats::formula(view, "monad"))),
               collapse = " and "), if (has_effect(fit)) ", ", describe_effects(fit),
         if (!is_binary(fit)) paste(",", family_of(fit)$title))
}

# Why `large` cannot be tested against `small`, or "". A Wald test needs no `likelihoods`.
obstacle_to_test <- function(small, large, likelihoods = TRUE) {
  fits <- list(small, large)
  either <- function(has) any(vapply(fits, has, NA))
  differ <- function(...) !identical(unclass(small)[c(...)], unclass(large)[c(...)])
  obstacles <- rlang::quos(
    "its likelihood is not on the scale of the fit before" = !is.null(scales_differ(fits)),
    "none is valid for the number of groups or states" = differ("n_blocks", "n_states"),
    "none is valid between families" = fit_family(small) != fit_family(large),
    "none is valid for activity or persistence" =
      describe_effects(small) != describe_effects(large),
    "the collapsed objective is no likelihood" = likelihoods && small$method == "collapsed",
    "a sampled fit is at no maximum" = likelihoods && is_sampled(small),
    "weighted rows are not independent dyads" = likelihoods && either(is_weighted),
    "the smaller fit is not nested in the larger" = !is_nested(small, large)
  )
  of_maxima <- rlang::quos(
    "one of the two did not converge" = either(function(fit) !fit$converged),
    "stochastic steps stop short of the maximum" = either(function(fit) isTRUE(fit$control$svi)),
    "a group or state is empty, or like another" = either(has_surplus),
    "one of the two may be at a poorer local maximum" = !are_at_best(small, large)
  )
  if (likelihoods) obstacles <- c(obstacles, of_maxima)
  for (name in names(obstacles)) if (rlang::eval_tidy(obstacles[[name]])) return(name)
  ""
}

has_surplus <- function(fit) {
  surplus <- c("empty_groups", "alike_groups", "empty_states", "alike_states")
  length(unlist(fit$diagnostics[surplus])) > 0L
}

# The larger model can do no worse, but for the pull of the priors. If it has other groups, its gain
# may be that of a better maximum, unless each fit reached its own more than once.
are_at_best <- function(small, large) {
  is_confirmed <- function(fit) {
    found <- fit[["solutions"]]$table$found[1L] %||% is_agreement(fit$diagnostics$starts)
    sum(found, na.rm = TRUE) > 1L
  }
  large$log_lik > small$log_lik - 1 &&
    (all(small$n_blocks == 1L) || (is_confirmed(small) && is_confirmed(large)) ||
       all(vapply(match_groups(small, large), is_agreement, NA)[small$n_blocks > 1L]))
}

# Whether `small` is `large` with more held, where a predictor that it lacks is held at zero.
is_nested <- function(small, large) {
  values <- lapply(list(small, large), held_by_name)
  own <- values[[1L]]
  held <- Filter(Negate(is.na), values[[2L]])
  own[setdiff(names(held), names(own))] <- 0
  others <- function(fit) {
    list(fit$control[["fixed_mm"]], Filter(Negate(is.na), as.double(fit$fixed$Kappa)))
  }
  all(names(values[[1L]]) %in% names(values[[2L]]), identical(others(small), others(large)),
      isTRUE(all(own[names(held)] == held)), has_same_predictors(small, large),
      attr(logLik(large), "df") > attr(logLik(small), "df"))
}

# NA for the free parameters. Groups go by their numbers.
held_by_name <- function(fit) {
  rows <- all_parameters(name_groups(fit, unlist(default_group_names(fit$n_blocks))))
  rlang::set_names(replace(rows$estimate, !rows$held, NA), rows$name)
}

# A name may stand for other values in another table. The sums allow for any order of the rows.
has_same_predictors <- function(small, large) {
  moments <- lapply(list(small, large), function(fit) {
    design <- prediction_design(fit)
    of <- function(x) rbind(colMeans(x), colMeans(x^2), colMeans(x^3))
    offset <- cbind(offset = design$offset %||% 0)
    x <- lapply(mode_columns(fit$blueprint$node_scaling), function(at) design$x[, at, drop = FALSE])
    lapply(c(list(design$d, offset), x), of)
  })
  all(mapply(function(own, other) {
    shared <- intersect(colnames(own), colnames(other))
    isTRUE(all.equal(own[, shared], other[, shared], tolerance = 1e-6))
  }, moments[[1L]], moments[[2L]]))
}
