# Searching R's expressions. A sum of 300 terms is 300 calls deep, so nothing here recurses.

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
# codetools::findGlobals() does this too, but recurses, and can take longer than a small fit.
free_names <- function(expr) {
  found <- list(functions = character(), variables = character())
  pending <- list(expr)
  while (length(pending) > 0L) {
    own <- if (!identical(pending[[1L]], quote(expr = ))) names_at_top(pending[[1L]]) # nolint
    found$functions <- c(found$functions, own$functions)
    found$variables <- c(found$variables, own$variables)
    pending <- c(own$parts, pending[-1L])
  }
  lapply(found, unique)
}

# Those of the outermost call alone, and the `parts` that are still to be searched.
names_at_top <- function(expr) {
  if (is.symbol(expr)) return(list(variables = as.character(expr)))
  if (!is.call(expr) || rlang::is_call(expr, c("::", ":::"))) return(NULL)
  parts <- as.list(expr)
  if (!is.symbol(parts[[1L]])) return(list(parts = parts))
  name <- as.character(parts[[1L]])
  if (name != "function") {
    return(list(functions = name, parts = if (name %in% c("$", "@")) parts[2L] else parts[-1L]))
  }
  inner <- free_names(as.call(c(quote(`{`), as.list(parts[[2L]]), parts[3L])))
  list(functions = inner$functions,
       variables = setdiff(inner$variables, c(names(parts[[2L]]), assigned_names(parts[[3L]]))))
}

# A name that is assigned from itself, as in k <- k + 1, is first looked up outside.
assigned_names <- function(expr) {
  is_assignment <- function(part) rlang::is_call(part, c("<-", "=", "for"))
  unlist(lapply(find_parts(expr, is_assignment, outside_functions), function(path) {
    call <- part_at(expr, path)
    own <- if (is.symbol(call[[2L]])) setdiff(as.character(call[[2L]]), all.vars(call[[3L]]))
    c(own, unlist(lapply(as.list(call)[-1L], assigned_names)))
  }))
}

outside_functions <- function(part) {
  is.call(part) && !rlang::is_call(part, "function")
}
