# Tests and intervals from lmtest, car and multcomp: see ?mmsbm_tables.

# nolint start: object_name_linter. It cannot see the generics of suggested packages.

#' @exportS3Method lmtest::coeftest
coeftest.mmsbm <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE, param = "All",
                           reference = NULL) {
  x <- open_fit(x)
  check_no_dots(...)
  rows <- flat_terms(x, param, reference, vcov.)
  covariance <- flat_covariance(x, rows)
  diag(covariance)[rows$held] <- NA
  tests <- lmtest::coeftest(list(coefficients = flat_estimates(rows), nobs = nobs(x)), covariance,
                            df %||% Inf)
  draws <- if (!isTRUE(df > 0 && df < Inf)) flat_draws(x, rows)
  structure(tests, logLik = logLik(x), object = if (check_flag(save)) x, draws = draws,
            class = c(if (!is.null(draws)) "mmsbm_coeftest", class(tests)))
}

#' @export
confint.mmsbm_coeftest <- function(object, parm = NULL, level = 0.95, ...) {
  check_no_dots(...)
  check_level(level)
  limits <- limits_matrix(quantile_interval(attr(object, "draws"), level), rownames(object), level)
  limits[chosen_terms(rownames(object), parm %||% rownames(object)), , drop = FALSE]
}

#' @exportS3Method lmtest::coefci
coefci.mmsbm <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ..., param = "All",
                         reference = NULL) {
  check_no_dots(...)
  check_level(level)
  with_user_call(environment(), {
    tests <- coeftest.mmsbm(x, vcov., df, param = param, reference = reference)
    at <- chosen_terms(rownames(tests), parm %||% seq_len(nrow(tests)))
    stats::confint(tests, level = level)[at, , drop = FALSE]
  })
}

#' @exportS3Method lmtest::lrtest
lrtest.mmsbm <- function(object, ..., name = NULL) {
  fits <- fits_in_turn(list(object, ...), parent.frame())
  table <- do.call(lmtest::lrtest.default, c(fits, list(name = describe_model)))
  obstacles <- unlist(by_pair(fits, obstacle_to_test))
  table[c(FALSE, nzchar(obstacles)), c("Df", "Chisq", "Pr(>Chisq)")] <- NA
  # As in anova(): the priors may leave the larger fit a little behind.
  table$Chisq <- 2 * pmax(c(NA, diff(table$LogLik)) * sign(table$Df), 0)
  table$`Pr(>Chisq)` <- stats::pchisq(table$Chisq, abs(table$Df), lower.tail = FALSE)
  as_comparison(table, "Likelihood ratio test", fits, name, obstacles)
}

#' @exportS3Method lmtest::waldtest
waldtest.mmsbm <- function(object, ..., vcov = NULL, test = "Chisq", name = NULL) {
  match_choice(test, "Chisq")
  call <- environment()
  fits <- fits_in_turn(list(object, ...), parent.frame())
  pairs <- by_pair(fits, function(small, large) wald_of_pair(small, large, vcov, call))
  tests <- do.call(rbind, pairs)
  residual <- vapply(fits, function(fit) nobs(fit) - attr(logLik(fit), "df"), 1)
  table <- data.frame(Res.Df = residual, Df = c(NA, -sign(diff(residual)) * tests$df),
                      Chisq = c(NA, tests$statistic))
  table$`Pr(>Chisq)` <- stats::pchisq(table$Chisq, abs(table$Df), lower.tail = FALSE)
  as_comparison(table, "Wald test", fits, name, tests$obstacle)
}

#' @exportS3Method car::Confint
Confint.mmsbm <- function(object, estimate = TRUE, level = 0.95, vcov. = NULL, ..., parm = NULL,
                          param = "All", reference = NULL) {
  check_no_dots(...)
  object <- open_fit(object)
  with_user_call(environment(), {
    limits <- coefci.mmsbm(object, parm, level, vcov., param = param, reference = reference)
    estimates <- flat_estimates(flat_terms(object, param, reference))
    cbind(Estimate = if (check_flag(estimate)) estimates[rownames(limits)], limits)
  })
}

#' @exportS3Method car::linearHypothesis
linearHypothesis.mmsbm <- function(model, hypothesis.matrix, rhs = NULL, vcov. = NULL, ...,
                                   param = "All", reference = NULL) {
  model <- open_fit(model)
  check_no_dots(..., .accepted = c("test", "error.df", "singular.ok", "verbose"))
  rows <- flat_terms(model, param, reference, vcov.)
  covariance <- require_covariance(model, flat_covariance(model, rows))
  if (is.character(hypothesis.matrix)) {
    parsed <- rbind(car::makeHypothesis(rows$name, hypothesis.matrix, rhs))
    rownames(parsed) <- hypothesis.matrix
    hypothesis.matrix <- parsed[, -ncol(parsed), drop = FALSE]
    rhs <- parsed[, ncol(parsed)]
  }
  check_hypotheses(rbind(hypothesis.matrix), rows)
  # In its heading, car would take the 1 of "State 1" for a multiplier, and drop it.
  rows$name <- gsub(" ", "\a", rows$name, fixed = TRUE)
  bare <- list(coefficients = flat_estimates(rows), formula = stats::formula(model))
  test <- car::linearHypothesis(bare, hypothesis.matrix, rhs, vcov. = covariance,
                                suppress.vcov.msg = TRUE, ...)
  structure(test, heading = gsub("\a", " ", attr(test, "heading"), fixed = TRUE))
}

#' @exportS3Method car::Anova
Anova.mmsbm <- function(mod, type = "II", test.statistic = "Chisq", vcov. = NULL, ...) {
  mod <- open_fit(mod)
  check_no_dots(..., .accepted = "singular.ok")
  is_marginal <- match_choice(as.character(type), c("II", "III", "2", "3")) %in% c("II", "2")
  match_choice(test.statistic, c("Chisq", "Wald"))
  rows <- flat_terms(mod, "DyadCoef", vcov = vcov.)
  covariance <- flat_covariance(mod, rows)
  recipe <- formula_recipe(mod, "dyad")
  members <- term_members(recipe$terms)
  first <- full_matrix(recipe, lapply(as.list(mod$dyadic.data)[names(recipe$calls)], slice_column,
                                      1L), list(rows = 1L))
  term <- replace(attr(first, "assign")[match(rows$name, colnames(first))], rows$held, NA)
  # Type II takes the terms that contain this one as zero.
  statistic <- vapply(seq_along(members), function(own) {
    contains <- vapply(members, function(other) all(members[[own]] %in% other), NA)
    above <- term %in% setdiff(which(contains & is_marginal), own)
    wald_statistic(rows, covariance, above | term %in% own) -
      wald_statistic(rows, covariance, above)
  }, 1)
  df <- tabulate(term, length(members))
  table <- data.frame(Df = df, Chisq = replace(statistic, df == 0L, NA),
                      row.names = labels(recipe$terms))
  table$`Pr(>Chisq)` <- stats::pchisq(table$Chisq, df, lower.tail = FALSE)
  as_anova(table, sprintf("Wald tests of the dyad terms (Type %s)\n",
                          if (is_marginal) "II" else "III"))
}

#' @exportS3Method car::deltaMethod
deltaMethod.mmsbm <- function(object, g., vcov. = NULL, func = g., constants = list(), level = 0.95,
                              rhs = NULL, ..., envir = parent.frame(), param = "All",
                              reference = NULL) {
  object <- open_fit(object)
  check_no_dots(...)
  check_level(level)
  rows <- flat_terms(object, param, reference, vcov.)
  covariance <- flat_covariance(object, rows)
  # As car spells it.
  respelt <- function(text) gsub("(Intercept)", "Intercept", text, fixed = TRUE)
  rows$name <- respelt(rows$name)
  result <- car::deltaMethod(flat_estimates(rows), g., covariance, func, constants, level, rhs,
                             envir = envir)
  g <- str2lang(respelt(g.))
  used <- rows$name %in% all.vars(g)
  if (any(used) && all(rows$held[used])) abort_held(rows$name[used])
  draws <- flat_draws(object, rows)
  if (!is.null(draws)) {
    values <- c(as.list(constants), rlang::set_names(asplit(draws, 1L), rows$name))
    result[3:4] <- quantile_interval(rbind(c(eval(g, values, envir))), level)
  }
  result
}

#' @exportS3Method multcomp::modelparm
modelparm.mmsbm <- function(model, coef. = NULL, vcov. = NULL, df = NULL, ..., param = "All",
                            reference = NULL) {
  model <- open_fit(model)
  check_no_dots(..., .accepted = c("alternative", "rhs"))
  if (!is.null(coef.)) abort_unused("coef.", "on this model")
  rows <- flat_terms(model, param, reference, vcov.)
  # glht() shows its hypotheses to no method of the model, and would divide a held term by zero.
  map <- mget("linfct", parent.frame(), ifnotfound = list(NULL))
  is_every_term <- rlang::is_missing(map$linfct) || identical(ncol(map$linfct), sum(!rows$held))
  if (is_every_term) rows <- vctrs::vec_slice(rows, !rows$held)
  if (is.matrix(map$linfct)) check_hypotheses(map$linfct, rows)
  covariance <- require_covariance(model, flat_covariance(model, rows))
  structure(list(coef = flat_estimates(rows), vcov = covariance, df = df %||% 0,
                 estimable = rep(TRUE, nrow(rows))), class = "modelparm")
}

# nolint end

# As in lmtest, a formula, or names or numbers of terms to drop, change the fit before them.
fits_in_turn <- function(given, caller, call = rlang::caller_env()) {
  refuse_unknown(setdiff(names(given)[!vapply(given, inherits, NA, "mmsbm")], ""), call)
  given <- open_fits(given, call)
  if (length(given) == 1L) given <- c(given, . ~ 1)
  Reduce(accumulate = TRUE, x = unname(given), function(before, change) {
    if (inherits(change, "mmsbm")) return(change)
    if (is.character(change) || is.numeric(change)) {
      known <- labels(terms(before))
      change <- stats::as.formula(paste(c(". ~ .", known[chosen_terms(known, change, call)]),
                                        collapse = " - "), caller)
    }
    if (!inherits(change, "formula")) {
      abort_input("A fit from {.fn mmsbm} can be compared only with another, or with a change to
                   its formula.", "dynmmsbm_error_option", call)
    }
    eval(quote(stats::update(.fit, .change)), list(.fit = before, .change = change), caller)
  })
}

# `compare(small, large)` for each fit and the next.
by_pair <- function(fits, compare) {
  sizes <- vapply(fits, function(fit) attr(logLik(fit), "df"), 1)
  lapply(seq_along(fits)[-1L], function(at) {
    pair <- fits[at - 1:0][order(sizes[at - 1:0])]
    compare(pair[[1L]], pair[[2L]])
  })
}

wald_of_pair <- function(small, large, vcov, call) {
  obstacle <- obstacle_to_test(small, large, likelihoods = FALSE)
  if (nzchar(obstacle)) return(data.frame(df = NA_real_, statistic = NA_real_, obstacle))
  rows <- flat_terms(large, vcov = vcov, call = call)
  covariance <- flat_covariance(large, rows)
  # A term that the smaller fit lacks is held at zero.
  held <- held_by_name(small)
  names <- names(held_by_name(large))[rows$position]
  values <- ifelse(names %in% names(held), held[names], 0)
  at <- !is.na(values) & !rows$held
  is_by_group <- any(at & rows$param != "DyadCoef" & names %in% names(held))
  if (is_by_group && !has_same_labels(small, large)) {
    obstacle <- "their groups or states are not in one order: see relabel_groups()"
    return(data.frame(df = NA_real_, statistic = NA_real_, obstacle))
  }
  data.frame(df = sum(at), statistic = wald_statistic(rows, covariance, at, values[at]), obstacle)
}

has_same_labels <- function(first, second) {
  matches <- c(match_groups(first, second), list(match_shares(first$Kappa, second$Kappa)))
  !any(vapply(matches, function(found) is.unsorted(found$order), NA))
}

as_comparison <- function(table, title, fits, name, obstacles) {
  heading <- comparison_heading(paste("Model", seq_along(fits)),
                                lapply(fits, name %||% describe_model), c("", obstacles))
  as_anova(table, c(title, "", heading))
}
