# A formula, read against its table: its terms, the columns it uses, and its scope.

require_formula <- function(formula, arg, env) {
  if (rlang::is_string(formula)) {
    formula <- on_error(stats::as.formula(formula, env), function(error) formula)
  }
  if (!inherits(formula, "formula")) abort_option(arg, "a formula", formula)
  if (is.null(environment(formula))) environment(formula) <- env
  formula
}

# `terms` has no response: the outcome is read apart, and new data need not have it. In the
# `variables` and the `response_call`, each of the `lookups` is a column of its own. Those may use
# `other_columns`, of the table of the other `level`. A mode's own `data` is only part of the table
# that its terms can reach.
read_formula <- function(formula, level, tables, ids, data = tables[[level]]) {
  env <- environment(formula)
  response <- if (length(formula) == 3L) formula[[2L]]
  others <- setdiff(names(data), c(ids, all.vars(response), "", NA))
  terms <- formula_terms(expand_dot(formula[[length(formula)]], others), formula)
  variables <- term_variables(terms)
  names(variables) <- vapply(variables, variable_name, "")
  check_no_bars(variables)
  read <- read_lookups(c(variables, response), level, tables, env)
  lookups <- read$lookups
  variables <- read$exprs[seq_along(variables)]
  response_call <- if (!is.null(response)) read$exprs[[length(read$exprs)]]
  columns <- function(exprs, at = level) {
    inner <- Filter(function(lookup) lookup$from == at, nested_lookups(exprs, lookups))
    own <- if (at == level) {
      lapply(exprs, variable_columns, data, table_args[[level]], env, names(lookups))
    }
    unique(unlist(c(own, lapply(inner, `[[`, "columns"))))
  }
  spec <- list(
    level = level, response = response, terms = terms,
    response_columns = columns(c(response_call)), columns = columns(variables),
    other_columns = columns(read$exprs, setdiff(names(table_args), level)),
    variables = variables, lookups = lookups, response_call = response_call
  )
  c(spec, list(scope = capture_scope(outside_names(read, level, tables), env),
               labelled = labelled_prototypes(data, c(spec$response_columns, spec$columns))))
}

# R would compute the bar of lme4 and fixest as a logical "or".
check_no_bars <- function(variables) {
  for (name in names(Filter(function(expr) rlang::is_call(expr, c("|", "||")), variables))) {
    abort_input(c(
      "A formula cannot have fixed or random effects after a {.code |}, as in {.field {name}}.",
      i = "For each node's own rate of ties, use {.code activity = TRUE}; for its own leaning
           towards the groups, {.code persistence = TRUE}; and for other effects, {.fn factor}.",
      i = "For a logical \"or\", put it inside {.fn I}."
    ), "dynmmsbm_error_formula")
  }
}

# The functions and constants of what read_lookups() has `read`.
outside_names <- function(read, level, tables) {
  exprs <- c(read$exprs, lapply(read$lookups, `[[`, "call"))
  levels <- c(rep(level, length(read$exprs)), vapply(read$lookups, `[[`, "", "from"))
  found <- lapply(unique(levels), function(at) {
    names <- free_names(as.call(c(quote(list), exprs[levels == at])))
    names$variables <- setdiff(names$variables, c(names(tables[[at]]), names(read$lookups)))
    names
  })
  lapply(c(functions = "functions", variables = "variables"), function(kind) {
    unique(unlist(lapply(found, `[[`, kind)))
  })
}

# Only the operators of a formula are entered: elsewhere a dot is an ordinary name.
expand_dot <- function(expr, columns) {
  if (!"." %in% all.vars(expr)) return(expr)
  total <- Reduce(function(a, b) call("+", a, b), lapply(columns, as.name))
  operators <- c("+", "-", "*", ":", "^", "/", "(", "%in%")
  dots <- find_parts(expr, function(part) identical(part, quote(.)),
                     function(part) rlang::is_call(part, operators))
  for (path in dots) expr <- replace_part(expr, path, call("(", total %||% 1))
  expr
}

formula_terms <- function(right_side, formula) {
  one_sided <- function(expr) stats::terms(stats::as.formula(call("~", expr), globalenv()))
  terms <- on_error(one_sided(right_side), function(error) {
    abort_input(c("Cannot read the formula {.code {deparse1(formula)}}.",
                  x = "{conditionMessage(error)}"), "dynmmsbm_error_formula")
  })
  # A variable that is only subtracted stays among the variables. Drop it, so
  # that its type and its missing values do not count.
  variables <- term_variables(terms)
  members <- term_members(terms)
  if (all(seq_along(variables) %in% c(unlist(members), attr(terms, "offset")))) return(terms)
  join <- function(exprs, operator) Reduce(function(a, b) call(operator, a, b), exprs)
  kept <- lapply(c(members, attr(terms, "offset")), function(at) join(variables[at], ":"))
  one_sided(join(c(as.double(attr(terms, "intercept")), kept), "+"))
}

term_variables <- function(terms) {
  as.list(attr(terms, "variables"))[-1L]
}

# For each term, the positions of its variables.
term_members <- function(terms) {
  labels <- attr(terms, "term.labels")
  lapply(rlang::set_names(seq_along(labels), labels), function(term) {
    unname(which(attr(terms, "factors")[, term] > 0L))
  })
}

# As model.frame() names it.
variable_name <- function(expr) {
  deparse1(expr, backtick = !is.symbol(expr))
}

# The columns that a variable uses. Other names must be constants: a vector from the
# workspace could not follow the rows as they are sorted, left out or replaced.
variable_columns <- function(expr, data, arg, env, lookups = NULL, term = NULL) {
  used <- setdiff(as.character(free_names(expr)$variables), lookups)
  columns <- intersect(used, names(data))
  has_rows <- length(columns) > 0L || any(lookups %in% all.vars(expr))
  for (name in setdiff(used, columns)) {
    is_constant <- has_rows && exists(name, env)
    if (is.null(data) && !is_constant) abort_no_node_table(term)
    check_not_by_row(get0(name, env), name, data, arg)
    if (!is_constant) find_column(data, name, arg)
  }
  columns
}

check_not_by_row <- function(value, name, data, arg) {
  if (is.function(value) || NROW(value) != NROW(data) || NROW(data) <= 1L) return(invisible())
  abort_input(c(
    "The formula uses {.field {name}}, which is not a column of {.arg {arg}}.",
    i = "Whatever has a value for each row must be a column, and be named alone."
  ), "dynmmsbm_error_column")
}

abort_no_node_table <- function(term) {
  abort_input(paste(
    if (is.null(term)) "{.arg formula.monad} has covariates," else "{.field {term}} reads nodes,",
    "so {.arg data.monad} must be given."
  ), "dynmmsbm_error_table")
}

# Evaluates one variable of a formula. factor() sorts its levels by the locale, unless told not to.
evaluate_in_table <- function(expr, table, scope, name = variable_name(expr)) {
  if (is.symbol(expr)) return(table$columns[[as.character(expr)]])
  evaluate <- function() eval(expr, with_labels(table, expr), scope)
  value <- on_error(
    if (Sys.getlocale("LC_COLLATE") == "C") evaluate() else withr::with_collate("C", evaluate()),
    function(error) abort_variable(name, table, conditionMessage(error))
  )
  if (is.null(value) || NROW(value) != length(table$rows)) {
    abort_variable(name, table, "It must give one value for each row.")
  }
  plain_column(value, name, table$arg)
}

# R's own `reason` seldom names the cause, which is often text or an infinite value.
abort_variable <- function(name, table, reason) {
  used <- columns_for(on_error(str2lang(name), function(error) NULL), table)$columns
  for (column in names(used)) check_variable(used[[column]], as.name(column), table, column)
  text <- names(Filter(is.character, used))
  abort_input(c(
    "Cannot compute {.field {name}} from {.arg {table$arg}}.",
    x = "{reason}",
    i = if (length(text) > 0L) {
      "Column {.field {text[1]}} holds text: {list_some(unique(table$columns[[text[1]]]))}."
    }
  ), "dynmmsbm_error_formula")
}
