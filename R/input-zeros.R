# Signs that a table has lost its zeros. It would be fitted as if every pair were tied.

check_has_zeros <- function(network, data, name, job) {
  if (job$absent == "zero" && is.null(job$weights)) return(invisible())
  y <- network$dyads$y
  lowest <- min(y, Inf, na.rm = TRUE)
  is_count <- fit_family(job) %in% c("poisson", "negbin")
  # A binary outcome that is always 1 is refused as one that never varies.
  if (lowest == Inf || (is_binary(job) && lowest == 1)) return(invisible())
  # Counts that keep well away from zero may truly have none.
  if (lowest > 0) {
    check_no_pair_absent(network, name, job,
                         is_count && lowest <= max(1, stats::sd(y, na.rm = TRUE), na.rm = TRUE))
  }
  warn_of_missing_zeros(network, data, name, is_count && lowest == 1)
}

# The outcome or a covariate may be NA where 0 is meant.
warn_of_missing_zeros <- function(network, data, name, counts_from_one) {
  y <- network$dyads$y
  read <- intersect(network$specs$dyad$columns,
                    unlist(lapply(network$specs$dyad$variables, all.vars)))
  holed <- Filter(anyNA, network$dyads$table$columns[read])
  lost <- names(Filter(function(x) is_missing_at(x, y == 0), holed))
  # An edge attribute of as_dyads() is missing where its column `y` is 0.
  edges <- if (anyNA(y) && is.numeric(.subset2(data, "y"))) data[["y"]][network$dyads$table$rows]
  if (anyNA(y) && (counts_from_one || is_missing_at(y, edges == 0))) lost <- c(name, lost)
  if (length(lost) == 0L) return(invisible())
  warn_fit(c(
    "There seems to be no value of {.field {lost}} for any pair without a tie, so what is fitted
     from {?it/them} describes only the ties.",
    i = "If NA stands for none, write 0. For a graph, see {.arg amounts} in {.fn as_dyads}."
  ), "dynmmsbm_warning_zeros")
}

# In all of these rows, and not in every other.
is_missing_at <- function(x, rows) {
  absent <- any_by_row(is.na(x))
  any(rows, na.rm = TRUE) && all(absent[which(rows)]) && !all(absent)
}

check_no_pair_absent <- function(network, name, job, is_error) {
  mode <- node_modes(network$dyads$keys, network$index$node)
  n_absent <- sum(count_pairs(network$index$period, job$directed, mode)) - length(network$dyads$y)
  if (n_absent == 0) return(invisible())
  message <- c(
    "The outcome {.field {name}} is never 0, and some pairs of nodes are absent from the rows:
     {big_number(n_absent)} in all.",
    i = if (!is.null(job$weights)) {
      "With {.arg weights}, the rows must include a sample of the zeros."
    } else if (is.null(family_of(job)$dispersion)) {
      "If {.arg data.dyad} lists only the ties, use {.code absent.dyads = \"zero\"}."
    } else {
      "If {.arg data.dyad} lists only the ties, give the other pairs a row with 0. Only binary and
       Poisson ties take {.code absent.dyads = \"zero\"}."
    },
    i = "If those pairs were not observed, give them a row with NA."
  )
  if (is_error) abort_input(message, "dynmmsbm_error_outcome")
  inform_input(message, "dynmmsbm_message_zeros")
}
