# Reading lag(), lead() and diff() out of a formula. Each is a shift: the value of its `call` for
# the same dyad or node `steps` periods earlier, or the difference from that.

# Gives the `exprs`, with each shift replaced by its name, and the `shifts`, inner ones first.
read_shifts <- function(exprs, data, env) {
  shifts <- list()
  read <- function(expr) {
    if (!any(c("lag", "lead", "diff") %in% all.names(expr))) return(expr)
    for (path in shift_paths(expr, data, env)) {
      call <- part_at(expr, path)
      shift <- shift_arguments(call, env)
      shift$call <- read(shift$call)
      shifts[[variable_name(call)]] <<- shift
      expr <- replace_part(expr, path, as.name(variable_name(call)))
    }
    expr
  }
  exprs <- lapply(exprs, read)
  list(exprs = exprs, shifts = shifts)
}

# diff(range(x)) and c(NA, diff(x)) are base R's own idioms, and keep its meaning.
shift_paths <- function(expr, data, env) {
  outside_functions <- function(part) is.call(part) && !rlang::is_call(part, "function")
  paths <- find_parts(expr, function(part) is_time_call(part, env), outside_functions)
  Filter(function(path) {
    call <- part_at(expr, path)
    if (rlang::call_name(call) != "diff") return(TRUE)
    around <- lapply(seq_along(path) - 1L, function(n) part_at(expr, path[seq_len(n)]))
    !any(vapply(around, rlang::is_call, NA, c("c", "append"))) && is_by_row(call[[2L]], data, env)
  }, paths)
}

# A function of the same name that the user wrote keeps its meaning. A package's gives way.
is_time_call <- function(expr, env) {
  packages <- c("", "base", "stats", "dplyr", "plm")
  if (!rlang::is_call(expr, c("lag", "lead", "diff"), ns = packages) || length(expr) < 2L) {
    return(FALSE)
  }
  if (!is.symbol(expr[[1L]])) return(TRUE)
  name <- as.character(expr[[1L]])
  found <- get0(name, env, mode = "function")
  is.null(found) || !is.null(home_package(found, name))
}

is_by_row <- function(expr, data, env) {
  rows <- rep_len(seq_len(nrow(data)), 11L)
  columns <- lapply(as.list(data)[intersect(names(data), all.vars(expr))], slice_column, rows)
  on_error(NROW(suppressWarnings(eval(expr, columns, env))) == length(rows), function(error) TRUE)
}

# The number of periods goes by the name that stats, dplyr or base R gives it.
shift_arguments <- function(call, env) {
  refuse <- function(reason) {
    abort_input(c("Cannot compute {.field {variable_name(call)}}.", x = "{reason}"),
                "dynmmsbm_error_formula")
  }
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
    warn_fit("{.field {variable_name(call)}} goes by period, and does not use {.arg {unused}}.",
             "dynmmsbm_warning_unused")
  }
  kind <- rlang::call_name(call)
  list(call = given[["x"]], steps = if (kind == "lead") -steps else steps,
       is_difference = kind == "diff", default = given[["default"]])
}

# Every number of periods back at which `expr` reads any of these `columns`.
steps_back <- function(expr, columns, shifts) {
  used <- all.vars(expr)
  through <- lapply(shifts[intersect(used, names(shifts))], function(shift) {
    inner <- steps_back(shift$call, columns, shifts)
    c(inner + shift$steps, if (shift$is_difference) inner)
  })
  c(if (any(columns %in% used)) 0, unlist(through, use.names = FALSE))
}

# The columns that are read only in other periods, and that new data therefore need not have.
shifted_only <- function(recipe) {
  if (length(recipe[["shifts"]]) == 0L) return(character())
  Filter(function(column) {
    !0 %in% unlist(lapply(recipe$calls, steps_back, column, recipe$shifts))
  }, recipe$columns)
}
