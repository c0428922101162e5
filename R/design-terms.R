# Reading the terms of ?mmsbm_terms out of a formula. Each becomes a lookup: a value for the dyads
# or nodes of its `level`, found from its argument (`call`) in other rows of the level it is `from`.

time_terms <- c("lag", "lead", "diff")

network_terms <- list(
  reverse = c(level = "dyad", from = "dyad"), degree = c(level = "node", from = "dyad"),
  sender = c(level = "dyad", from = "node"), receiver = c(level = "dyad", from = "node"),
  same = c(level = "dyad", from = "node"), absdiff = c(level = "dyad", from = "node")
)

table_args <- c(dyad = "data.dyad", node = "data.monad")

# Gives the `exprs`, with each term replaced by its name, and the `lookups`, inner ones first.
# `tables` are the user's, by level.
read_lookups <- function(exprs, level, tables, env) {
  lookups <- list()
  read <- function(expr, at) {
    if (!any(c(time_terms, names(network_terms)) %in% all.names(expr))) return(expr)
    for (path in term_paths(expr, tables[[at]], env)) {
      lookup <- read_term(part_at(expr, path), at, env)
      lookup$call <- read(lookup$call, lookup$from)
      data <- tables[[lookup$from]]
      lookup$columns <- variable_columns(lookup$call, data, table_args[[lookup$from]], env,
                                         names(lookups), lookup$label)
      lookup$labelled <- labelled_prototypes(data, lookup$columns)
      # One formula may have lag(x) of a dyad's x and of a node's.
      name <- if (at == level) lookup$label else paste(at, lookup$label)
      lookups[[name]] <<- trace_lookup(lookup, lookups)
      expr <- replace_part(expr, path, as.name(name))
    }
    expr
  }
  exprs <- lapply(exprs, read, level)
  list(exprs = exprs, lookups = lookups)
}

# diff(range(x)) and c(NA, diff(x)) are base R's own idioms, and keep its meaning.
term_paths <- function(expr, data, env) {
  outside_functions <- function(part) is.call(part) && !rlang::is_call(part, "function")
  paths <- find_parts(expr, function(part) is_term_call(part, env), outside_functions)
  Filter(function(path) {
    call <- part_at(expr, path)
    if (rlang::call_name(call) != "diff") return(TRUE)
    around <- lapply(seq_along(path) - 1L, function(n) part_at(expr, path[seq_len(n)]))
    !any(vapply(around, rlang::is_call, NA, c("c", "append"))) && is_by_row(call[[2L]], data, env)
  }, paths)
}

# A function of the same name that the user wrote keeps its meaning. A package's gives way.
is_term_call <- function(expr, env) {
  packages <- c("", "base", "stats", "dplyr", "plm")
  is_time <- rlang::is_call(expr, time_terms, ns = packages) && length(expr) > 1L
  if (!is_time && !rlang::is_call(expr, names(network_terms), ns = "")) return(FALSE)
  if (!is.symbol(expr[[1L]])) return(TRUE)
  name <- as.character(expr[[1L]])
  found <- get0(name, env, mode = "function")
  is.null(found) || !is.null(home_package(found, name))
}

is_by_row <- function(expr, data, env) {
  is_network <- function(part) rlang::is_call(part, names(network_terms)) && is_term_call(part, env)
  if (NROW(data) == 0L || length(find_parts(expr, is_network)) > 0L) return(TRUE)
  rows <- rep_len(seq_len(nrow(data)), 11L)
  columns <- lapply(as.list(data)[intersect(names(data), all.vars(expr))], slice_column, rows)
  on_error(NROW(suppressWarnings(eval(expr, columns, env))) == length(rows), function(error) TRUE)
}

read_term <- function(call, level, env) {
  kind <- rlang::call_name(call)
  label <- variable_name(call)
  lookup <- if (kind %in% time_terms) {
    c(time_arguments(call, env), list(from = level))
  } else {
    check_term_level(kind, label, level)
    c(network_arguments(call, env), list(from = network_terms[[kind]][["from"]]))
  }
  c(lookup, list(kind = kind, level = level, label = label, argument = variable_name(lookup$call)))
}

abort_term <- function(label, reason, advice = NULL) {
  abort_input(c("Cannot compute {.field {label}}.", x = "{reason}",
                i = if (!is.null(advice)) "{advice}"), "dynmmsbm_error_formula")
}

check_term_level <- function(kind, label, level) {
  if (network_terms[[kind]][["level"]] == level) return(invisible())
  if (level == "node") {
    abort_term(label, "It has a value for each dyad, and stands where a node's is needed.",
               "Use it in formula.dyad, or sum it over a node's dyads with degree().")
  }
  abort_term(label, "It has a value for each node, and stands where a dyad's is needed.",
             "Use it in formula.monad, or inside sender(), receiver(), same() or absdiff().")
}

# The number of periods goes by the name that stats, dplyr or base R gives it.
time_arguments <- function(call, env) {
  refuse <- function(reason) abort_term(variable_name(call), reason)
  given <- on_error({
    matched <- as.list(match.call(function(x, k, default, ..., n, lag) NULL, call))[-1L]
    known <- names(matched) %in% c("k", "n", "lag", "default")
    c(matched[!known], lapply(matched[known], eval, env))
  }, function(error) refuse(conditionMessage(error)))
  steps <- unlist(given[names(given) %in% c("k", "n", "lag")], use.names = FALSE) %||% 1
  if (is.null(given[["x"]]) || !is_one_number(steps) || steps != abs(round(steps))) {
    refuse("Give a variable, and one whole number of periods. For later periods, use lead().")
  }
  if (!rlang::is_scalar_atomic(given[["default"]] %||% NA)) {
    refuse("Its default must be one value.")
  }
  unused <- setdiff(names(given), c("x", "k", "n", "lag", "default"))
  if (length(unused) > 0L) {
    refuse(paste0("It goes by period, and does not take ", list_some(unused), "."))
  }
  steps <- as.integer(min(steps, 1e8))
  list(call = given[["x"]], steps = if (rlang::call_name(call) == "lead") -steps else steps,
       default = given[["default"]])
}

network_arguments <- function(call, env) {
  refuse <- function(reason) abort_term(variable_name(call), reason)
  is_degree <- rlang::is_call(call, "degree")
  usage <- if (is_degree) function(x, mode) NULL else function(x) NULL
  given <- on_error(as.list(match.call(usage, call)), function(error) NULL)
  if (length(all.vars(given[["x"]])) == 0L) {
    refuse(paste0("Give it one variable, without quotes", if (is_degree) ", and perhaps a mode",
                  "."))
  }
  mode <- on_error(eval(given[["mode"]] %||% "all", env), function(error) NULL)
  modes <- c("all", "out", "in")
  if (identical(mode, modes)) mode <- "all"
  if (!rlang::is_string(mode, modes)) refuse("Its mode must be \"all\", \"out\" or \"in\".")
  list(call = given[["x"]], mode = if (is_degree) mode)
}

formula_level <- function(formula) {
  if (formula == "dyad") "dyad" else "node"
}

# From a blueprint or the specs.
all_recipes <- function(recipes) {
  recipes[intersect(c("dyad", node_formulas), names(recipes))]
}

all_lookups <- function(recipes) {
  unlist(unname(lapply(all_recipes(recipes), `[[`, "lookups")), recursive = FALSE)
}
