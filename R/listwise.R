# Listwise deletion of the dyads and node-periods that miss a covariate.

# The network without what has missing covariates, or NULL if nothing has.
drop_incomplete <- function(network, dyad, node) {
  index <- network$index
  n <- length(index$sender)
  holed <- incomplete_rows(node$frame, length(index$node))
  lost <- incomplete_rows(dyad$frame, n) | holed[index$sender] | holed[index$receiver]
  if (!any(lost, holed)) return(NULL)
  cause <- paste0("for missing values in ",
                  list_some(names(Filter(anyNA, c(dyad$frame, node$frame)))), ".")
  if (all(lost)) abort_all_deleted(cause)
  what <- "{sum(lost)} dyad{?s}"
  if (!is.null(network$listed)) {
    network$listed <- unlist_node_periods(network, holed)
    what <- "{sum(holed)} node-period{?s} and {sum(lost)} row{?s} of {.arg data.dyad}"
  }
  inform_input(paste("Left out", what, "{cause}"), "dynmmsbm_message_listwise")
  with_dyads(network, slice_dyads(network$dyads, !lost))
}

abort_all_deleted <- function(cause) {
  abort_input(c("Listwise deletion leaves out every dyad, {cause}",
                i = "Use {.code missing = \"indicator method\"}, or other covariates."),
              "dynmmsbm_error_covariate")
}
