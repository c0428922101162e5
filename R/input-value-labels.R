# Columns from Stata and SPSS. They are read as their values, and get their labels back for the
# functions that read labels.

label_readers <- c("as_factor", "to_factor", "as_label", "to_label", "to_character", "as_character",
                   "unlabelled", "val_labels", "get_labels", "attr")

is_labelled <- function(x) {
  inherits(x, c("haven_labelled", "labelled")) && !is.factor(x)
}

# The values under the labels, with SPSS's codes for "missing" as NA.
unlabel <- function(x) {
  values <- as.vector(unclass(x))
  absent <- values %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) absent <- absent | (values >= range[[1L]] & values <= range[[2L]])
  replace(values, which(absent), NA)
}

# The attributes of those `columns` that have labels. Older readers give labels but no class.
labelled_prototypes <- function(data, columns) {
  labelled <- Filter(function(x) !is.null(attr(x, "labels")) && !is.factor(x),
                     as.list(data)[intersect(columns, names(data))])
  lapply(labelled, function(x) attributes(x)[setdiff(names(attributes(x)), "names")])
}

# Lets the functions of a `spec` see the labels of a table's columns, and of the lookups that pass
# them on.
attach_labels <- function(table, spec, labelled = spec$labelled) {
  for (name in names(spec$lookups)) labelled[[name]] <- spec$lookups[[name]]$value_labels
  table$labels <- if (length(labelled) > 0L) list(of = labelled, scope = spec$scope)
  table
}

# The table's columns as `expr` should see them. Most functions want plain numbers.
with_labels <- function(table, expr) {
  columns <- table$columns
  labels <- table[["labels"]]
  if (is.null(labels) || !reads_labels(expr, labels$scope)) return(columns)
  for (name in intersect(names(labels$of), names(columns))) {
    attributes(columns[[name]]) <- labels$of[[name]]
  }
  columns
}

reads_labels <- function(expr, scope) {
  definitions <- lapply(scope_used(expr, scope), `[[`, "definition")
  any(label_readers %in% unlist(lapply(c(expr, definitions), all.names)))
}

# New data are read by the fit's labels, so their own must not say otherwise.
check_same_labels <- function(data, arg, recipe, level = recipe$level) {
  calls <- c(recipe$calls, lapply(recipe$lookups, `[[`, "call"))
  if (!any(vapply(calls, reads_labels, NA, recipe$scope))) return(invisible())
  inner <- Filter(function(lookup) lookup$from == level, unname(recipe$lookups))
  labelled <- c(if (level == recipe$level) recipe$labelled,
                unlist(lapply(inner, `[[`, "labelled"), recursive = FALSE))
  new <- labelled_prototypes(data, names(labelled))
  for (name in names(new)) {
    old <- labelled[[name]]$labels
    codes <- new[[name]]$labels
    moved <- which(old[match(names(codes), names(old))] != codes)
    if (length(moved) > 0L) {
      abort_input(c("{.field {name}} in {.arg {arg}} has other codes than in the fit for
                     {list_some(names(codes)[moved])}.", i = "Code it as it was."),
                  "dynmmsbm_error_level")
    }
  }
}

# Labels often mark categories, but the column holds numbers, and is read so.
inform_labelled <- function(data, spec) {
  bare <- as.character(Filter(is.symbol, term_variables(spec$terms)))
  for (name in bare) {
    x <- .subset2(data, name)
    if (!inherits(x, "haven_labelled") || is.character(x)) next
    values <- stats::na.omit(unique(unlabel(x)))
    if (length(values) > 2L && all(values %in% attr(x, "labels"))) {
      inform_input(c(
        "Column {.field {name}} has labels, and is used as a number.",
        i = "For categories, write {.code factor({name})} in the formula, or
             {.code haven::as_factor({name})} to name them by their labels."
      ), "dynmmsbm_message_labelled")
    }
  }
}
