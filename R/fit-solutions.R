# A fit with several solutions. Its own fields are the highest one's, but for the covariances.
#
# Its `solutions` have a `table` with a row for each, and the `runs` of the search. If there are
# several, they also have the `fields` in which each differs, and the same `pooled`.

# NULL if there was no search.
describe_solution <- function(result, row) {
  if (is.null(result[["weight"]])) return(NULL)
  list(table = data.frame(weight = result$weight, evidence = height_of(result),
                          found = result$found, agreement = result$agreement, row.names = row),
       runs = result[["runs"]])
}

# The fit as the methods report it.
open_fit <- function(fit, arg = rlang::caller_arg(fit), call = rlang::caller_env()) {
  fit <- migrate_fit(fit, arg, call)
  replace(fit, names(fit[["solutions"]]$pooled), fit[["solutions"]]$pooled)
}

# The fits among `models`, which may hold other things.
open_fits <- function(models, call = rlang::caller_env()) {
  lapply(models, function(x) if (inherits(x, "mmsbm")) open_fit(x, call = call) else x)
}

has_solutions <- function(fit) {
  !is.null(fit[["solutions"]]$fields)
}

# A whole fit for each.
solution_fits <- function(fit) {
  if (!has_solutions(fit)) return(list(fit))
  lapply(seq_along(fit$solutions$fields), function(row) {
    own <- fit$solutions$fields[[row]]
    fit$solutions <- list(table = fit$solutions$table[row, ], runs = fit$solutions$runs)
    replace(fit, names(own), own)
  })
}

# The fit with `change(solution, ...)` made to each of its solutions.
map_solutions <- function(fit, change, ...) {
  join_solutions(lapply(solution_fits(fit), change, ...))
}

# The reverse of solution_fits().
join_solutions <- function(fits) {
  fit <- fits[[1L]]
  if (length(fits) == 1L) return(fit)
  is_shared <- function(name) all(vapply(lapply(fits, `[[`, name), identical, NA, fit[[name]]))
  names <- Filter(Negate(is_shared), setdiff(names(fit), "solutions"))
  table <- do.call(rbind, lapply(fits, function(own) own$solutions$table))
  pooled <- pool_solutions(fits, table$weight)
  fit$solutions[c("table", "fields", "pooled")] <-
    list(table, lapply(fits, function(own) unclass(own)[names]), pooled)
  errors <- startsWith(names(pooled), "vcov_")
  replace(fit, names(pooled)[errors], pooled[errors])
}

# The means of the estimates over the solutions, with variances that include their spread.
pool_solutions <- function(fits, weights) {
  fit <- fits[[1L]]
  # From the first, so that a held value stays exact.
  average <- function(of) {
    Reduce(`+`, Map(function(own, weight) weight * (of(own) - of(fit)), fits, weights), of(fit))
  }
  suffixes <- if (is_two_mode(fit)) 1:2 else ""
  by_mode <- c("MonadCoef", "MixedMembership", "NodeActivity", "NodeLeaning")
  names <- c("BlockModel", "DyadCoef", "Kappa", "TransitionKernel", "Dispersion", "NodeDynamics",
             outer(by_mode, suffixes, paste0))
  names <- rlang::set_names(names[lengths(unclass(fit)[names]) > 0L])
  pooled <- lapply(names, function(name) average(function(own) own[[name]]))
  squares <- function(own, name) if (name %in% names) (own[[name]] - pooled[[name]])^2
  for (suffix in suffixes) {
    field <- function(name) paste0(name, suffix)
    variance <- average(function(own) {
      shares <- own[[field("MixedMembership")]]
      colSums(shares * (1 - shares)) / (own[[field("MembershipConcentration")]] + 1) +
        colSums(squares(own, field("MixedMembership")))
    })
    # That of a held membership stays infinite.
    pooled[[field("MembershipConcentration")]] <- ifelse(
      variance > 0, concentration_of(pooled[[field("MixedMembership")]], variance),
      fit[[field("MembershipConcentration")]]
    )
    if (is.null(fit[[field("NodeVariance")]])) next
    pooled[[field("NodeVariance")]] <- average(function(own) {
      leaning <- squares(own, field("NodeLeaning"))
      own[[field("NodeVariance")]] +
        rbind(squares(own, field("NodeActivity")), if (!is.null(leaning)) colMeans(leaning))
    })
  }
  if (!has_standard_errors(fit)) return(pooled)
  pooled$vcov_dispersion <- if (!is.null(fit$Dispersion)) {
    average(function(own) own$vcov_dispersion + squares(own, "Dispersion"))
  }
  mean <- average(held_parameters)
  joint <- average(function(own) own$vcov_joint + tcrossprod(held_parameters(own) - mean))
  c(pooled, covariances(joint, fit))
}

# For each of a mode's node-periods, the weight of the solutions in which its main group is the
# pooled one.
membership_stability <- function(fit, mode) {
  main <- function(own) max.col(t(mode_fields(own, "MixedMembership")[[mode]]), "first")
  agrees <- vapply(solution_fits(fit), function(own) main(own) == main(fit), main(fit) > 0L)
  weights <- fit$solutions$table$weight
  c(matrix(agrees, ncol = length(weights)) %*% weights) / sum(weights)
}

# The groups that some solution gives other members than the highest does.
unmatched_groups <- function(fit) {
  shares <- lapply(solution_fits(fit), mode_fields, "MixedMembership")
  are_same <- lapply(shares, function(own) unlist(Map(have_same_members, shares[[1L]], own)))
  fit_groups(fit)[!Reduce(`&`, are_same)]
}
