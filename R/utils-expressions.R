# Searching R's expressions. A sum of 300 terms is 300 calls deep, too deep for plain recursion.

# The paths, for `[[`, to the parts of `expr` that are `wanted`, from the left. A part is searched
# further if it is not wanted and `enters` it.
find_parts <- function(expr, wanted, enters = is.call) {
  found <- list()
  pending <- list(list(part = expr, path = integer()))
  while (length(pending) > 0L) {
    at <- pending[[1L]]
    pending <- pending[-1L]
    if (wanted(at$part)) {
      found <- c(found, list(at$path))
    } else if (enters(at$part)) {
      inner <- Filter(function(i) !identical(at$part[[i]], quote(expr = )), # nolint
                      seq_along(at$part)[-1L])
      pending <- c(lapply(inner, function(i) list(part = at$part[[i]], path = c(at$path, i))),
                   pending)
    }
  }
  found
}

part_at <- function(expr, path) {
  if (length(path) == 0L) expr else expr[[path]]
}

replace_part <- function(expr, path, value) {
  if (length(path) == 0L) return(value)
  expr[[path]] <- value
  expr
}

# The names that an expression looks up, as `functions` and `variables`.
free_names <- function(expr) {
  as_function <- rlang::new_function(NULL, searchable(expr), baseenv())
  found <- suppressWarnings(codetools::findGlobals(as_function, merge = FALSE))
  # A local value hides a function of the same name from codetools, but not from R.
  values <- all.vars(expr, unique = FALSE)
  is_called <- function(name) sum(all.names(expr) == name) > sum(values == name)
  list(functions = union(found$functions, Filter(is_called, unique(values))),
       variables = found$variables)
}

# codetools skips formulas and quoted code, takes k in k <- k + 1 for a local, and would recurse
# through a long sum.
searchable <- function(expr) {
  if (!is.call(expr)) return(expr)
  if (rlang::is_call(expr, c("<-", "=")) && any(expr[[2L]] == all.vars(expr[[3L]]))) {
    expr <- expr[-2L]
    expr[[1L]] <- quote(`{`)
  }
  if (rlang::is_call(expr, c("~", "quote", "bquote", "expression"))) expr[[1L]] <- quote(`{`)
  parts <- as.list(expr)
  while (rlang::is_call(expr, operators) && rlang::is_call(parts[[2L]], operators)) {
    parts <- c(parts[1L], as.list(parts[[2L]])[-1L], parts[-(1:2)])
  }
  as.call(lapply(parts, searchable))
}

operators <- c("+", "-", "*", "/", ":", "&", "|")
