# Runs a script of netmix/ in a new process with one package attached. The result has each value
# that the script assigned, or the error that its line raised.
run_script <- function(script, package, network) {
  arguments <- list(normalizePath(testthat::test_path("netmix", script)), package, network)
  callr::r(args = arguments, function(path, package, network) {
    library(package, character.only = TRUE)
    grDevices::pdf(NULL)
    workspace <- list2env(network[c("dyads", "nodes")], parent = globalenv())
    lines <- as.list(parse(path))
    names(lines) <- vapply(lines, function(line) as.character(line[[2]]), "")
    lapply(lines, function(line) {
      tryCatch(error = function(error) simpleError(conditionMessage(error)), {
        value <- eval(line, workspace)
        if (inherits(value, "ggplot")) {
          print(value)
          value <- "a ggplot"
        }
        value
      })
    })
  })
}

script_results <- local({
  results <- list()
  function(script) {
    if (is.null(results[[script]])) {
      results[[script]] <<- run_script(script, "dynmmsbm", script_network(script))
    }
    results[[script]]
  }
})

# The paths at which `ours` lacks a part, a size or a name that `theirs` has. It may have more.
shape_differences <- function(theirs, ours, path) {
  if (is.list(theirs) && is.list(ours)) {
    parts <- if (is.null(names(theirs))) seq_along(theirs) else names(theirs)
    return(unlist(lapply(parts, function(part) {
      shape_differences(theirs[[part]], ours[[part]], paste0(path, "/", part))
    })))
  }
  size <- function(x) if (is.null(dim(x))) length(x) else dim(x)
  labels <- function(x) if (is.null(dim(x))) list(names(x)) else dimnames(x)
  same_names <- vapply(seq_along(labels(theirs)), function(i) {
    is.null(labels(theirs)[[i]]) || identical(labels(theirs)[[i]], labels(ours)[[i]])
  }, NA)
  if (!identical(size(theirs), size(ours))) {
    paste(path, "size")
  } else if (!all(same_names)) {
    paste(path, "names")
  }
}

# A small dynamic fit with these options, which may stop before it converges.
fit_with_options <- function(method, ..., network = options_network()) {
  suppressWarnings(classes = "dynmmsbm_warning", mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
    n.blocks = 2, n.hmmstates = 2, method = method,
    mmsbm.control = utils::modifyList(list(seed = 1, hessian = FALSE), list(...))
  ))
}

options_network <- function() {
  simulate_network("easy", n.nodes = 30, n.periods = 3, seed = 1)
}
