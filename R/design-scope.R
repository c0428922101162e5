# What a formula needs from outside the data (functions and constants), kept as plain
# data, so that a fit predicts in a new process without holding the user's workspace.

# `within` are the functions being captured already, which ends any recursion.
capture_scope <- function(names, env, within = list()) {
  look_up <- function(names, mode) {
    lapply(rlang::set_names(as.character(names)), get0, envir = env, mode = mode)
  }
  found <- c(look_up(names$variables, "any"), look_up(names$functions, "function"))
  seen <- vapply(found, function(x) any(vapply(within, identical, NA, x)), NA)
  found <- found[!seen & !vapply(found, is.null, NA)]
  Map(capture_object, found, names(found), MoreArgs = list(within = within))
}

capture_object <- function(object, name, within) {
  if (!is.function(object)) return(list(value = object))
  package <- home_package(object, name)
  if (!is.null(package)) return(list(package = package))
  if (is.primitive(object) || isS4(object)) return(list(value = object))
  bare <- utils::removeSource(object)
  definition <- call("function", formals(bare), body(bare))
  list(definition = definition,
       scope = capture_scope(free_names(definition), environment(object), c(within, object)))
}

# The package that has this function under this name, or NULL.
home_package <- function(fun, name) {
  home <- topenv(environment(fun) %||% asNamespace("base"))
  if (isNamespace(home) && identical(get0(name, home), fun)) return(unname(getNamespaceName(home)))
  # Attaching a package can turn mean() and the like into S4 generics.
  if (isS4(fun) && isTRUE(attr(fun, "package") %in% loadedNamespaces())) attr(fun, "package")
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
  for (name in names(call)[-1L]) call[name] <- list(detached_argument(call[[name]], name))
  if (is.numeric(call[["weights"]])) call$weights <- quote(weights)
  if (is.logical(call[["subset"]]) || is.numeric(call[["subset"]])) call$subset <- quote(subset)
  call
}

detached_argument <- function(value, name) {
  pair <- if (rlang::is_bare_list(value, 2L)) name else ""
  if (is.data.frame(value) || pair == "data.monad") return(as.name(name))
  if (pair == "formula.monad") {
    return(as.call(c(quote(list), lapply(value, detached_argument, name))))
  }
  if (inherits(value, "formula")) return(`attributes<-`(value, NULL))
  if (name == "family" && !is.language(value)) require_family(value) else value
}

# What `expr` uses of a scope, and what the functions among those use in turn, by name.
scope_used <- function(expr, scope) {
  used <- scope[names(scope) %in% all.names(expr)]
  c(used, unlist(unname(lapply(used, function(saved) scope_used(saved$definition, saved$scope))),
                 recursive = FALSE))
}
