# What a formula needs from outside the data (functions and constants), kept as plain
# data, so that a fit predicts in a new process without holding the user's workspace.

# The names that an expression looks up, as `functions` and `variables`.
free_names <- function(expr) {
  if (is.symbol(expr)) return(list(functions = character(), variables = as.character(expr)))
  fun <- if (is.function(expr)) expr else as.function(list(expr), envir = baseenv())
  suppressWarnings(codetools::findGlobals(fun, merge = FALSE))
}

# `within` are the functions being captured already, which ends any recursion.
capture_scope <- function(names, env, within = list()) {
  found <- c(
    lapply(rlang::set_names(names$variables), get0, envir = env),
    lapply(rlang::set_names(names$functions), get0, envir = env, mode = "function")
  )
  seen <- vapply(found, function(x) any(vapply(within, identical, NA, x)), NA)
  found <- found[!seen & !vapply(found, is.null, NA)]
  Map(capture_object, found, names(found), MoreArgs = list(within = within))
}

capture_object <- function(object, name, within) {
  if (!is.function(object)) return(list(value = object))
  home <- environment(object) %||% asNamespace("base")
  if (isNamespace(topenv(home)) && identical(get0(name, topenv(home)), object)) {
    return(list(package = unname(getNamespaceName(topenv(home)))))
  }
  if (is.primitive(object)) return(list(value = object))
  bare <- utils::removeSource(object)
  list(
    definition = call("function", formals(bare), body(bare)),
    scope = capture_scope(free_names(object), home, c(within, object))
  )
}

restore_scope <- function(scope, parent = globalenv()) {
  env <- new.env(parent = parent)
  for (i in seq_along(scope)) {
    name <- names(scope)[[i]]
    saved <- scope[[i]]
    object <- if (!is.null(saved$package)) {
      get(name, asNamespace(saved$package))
    } else if (!is.null(saved$definition)) {
      eval(saved$definition, restore_scope(saved$scope, env))
    } else {
      saved$value
    }
    # A constant may share its name with a function; R then looks further for the function.
    if (exists(name, env, inherits = FALSE)) {
      parent.env(env) <- list2env(rlang::set_names(list(object), name), parent = parent.env(env))
    } else {
      assign(name, object, envir = env)
    }
  }
  env
}

# The global environment is saved by name alone.
detach_formula <- function(formula) {
  environment(formula) <- globalenv()
  formula
}

# do.call() puts whole data frames, functions and environments into a call.
detach_call <- function(call) {
  if (is.function(call[[1L]])) call[[1L]] <- quote(mmsbm)
  for (name in names(call)[-1L]) {
    if (is.data.frame(call[[name]])) call[[name]] <- as.name(name)
    if (inherits(call[[name]], "formula")) attributes(call[[name]]) <- NULL
  }
  call
}
