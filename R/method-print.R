#' @rdname summary.mmsbm
#' @method print mmsbm
#' @export
print.mmsbm <- function(x, digits = 3, ...) {
  x <- open_fit(x)
  check_no_dots(..., .accepted = print_arguments)
  check_digits(digits)
  writeLines(describe_fit(x))
  cat("\n")
  for (mode in seq_along(x$n_blocks)) {
    own <- group_modes(x) == mode
    cat("Share of each group", of_mode(x, mode), ":\n", sep = "")
    writeLines(named_values(share_labels(x)[own], fit_groups(x)[own]))
  }
  if (length(x$DyadCoef) > 0) {
    cat("Dyad coefficients:\n")
    rows <- parameter_table(x, "DyadCoef")
    values <- vapply(rows$estimate, format, "", digits = digits)
    writeLines(named_values(paste0(values, ifelse(rows$held, " (held)", "")), rows$name))
  }
  if (has_effect(x)) {
    cat("Node effects:\n")
    writeLines(named_values(dynamics_labels(x, digits), rownames(x$NodeDynamics)))
  }
  writeLines(c("", wrap_lines(format_diagnostics(x))))
  invisible(x)
}

# Nothing, if there is one mode.
of_mode <- function(fit, mode) {
  if (is_two_mode(fit)) paste0(" of ", mode_names[mode], "s") else ""
}

share_labels <- function(fit) {
  ifelse(empty_groups(fit), "empty", as_percent(group_shares(fit)))
}

dynamics_labels <- function(fit, digits) {
  dynamics <- estimated_dynamics(fit)
  apply(dynamics, 1L, function(values) {
    toString(paste(colnames(dynamics), vapply(values, format, "", digits = digits)))
  })
}

# The lines that head both print() and summary().
describe_fit <- function(fit) {
  about <- glance(fit)
  unobserved <- round(count_dyads(fit_rows(fit))$unobserved)
  c(
    sprintf("Mixed-membership blockmodel regression: %s, %s, %s estimator",
            count_groups(fit$n_blocks), count_of(about$n.states, "state"), about$method),
    clip_line(paste("Ties:       ", deparse1(stats::formula(fit, "dyad")))),
    describe_family(fit),
    unlist(Map(function(title, view) clip_line(paste(title, deparse1(view$forms$formula.monad))),
               if (is_two_mode(fit)) c("Senders:    ", "Receivers:  ") else "Memberships:",
               mode_views(fit)), use.names = FALSE),
    sprintf("Network:     %s, %s%s", describe_nodes_of(about), count_of(about$n.periods, "period"),
            if (about$n.periods > 1) sprintf(" (%s)", period_span(fit)) else ""),
    sprintf("Dyads:       %s observed%s, %s %s", big_number(about$nobs),
            if (unobserved > 0) sprintf(" and %s not", big_number(unobserved)) else "",
            if (is_binary(fit)) "density" else "mean",
            format(tie_density(fit_rows(fit)), digits = 3, big.mark = ",")),
    if (is_edge_list(fit) || is_weighted(fit)) {
      sprintf("Rows:        %s, %s", big_number(length(fit$Y)),
              if (is_weighted(fit)) "weighted to stand for those dyads" else "as an edge list")
    },
    if (has_effect(fit)) paste("Nodes:       with", describe_effects(fit)),
    describe_held(fit)
  )
}

count_groups <- function(n_blocks) {
  if (length(n_blocks) == 1L) return(count_of(n_blocks, "group"))
  paste(n_blocks[[1L]], "by", n_blocks[[2L]], "groups")
}

describe_nodes_of <- function(about) {
  if (is.null(about[["n.nodes"]])) {
    return(toString(c("two-mode", count_of(about$n.nodes1, "sender"),
                      count_of(about$n.nodes2, "receiver"))))
  }
  toString(c(if (about$directed) "directed" else "undirected", count_of(about$n.nodes, "node")))
}

describe_family <- function(fit) {
  if (is_binary(fit)) return(NULL)
  dispersion <- if (!is.null(fit$Dispersion)) {
    own <- dispersion_table(fit)
    paste0(own$name, " ", format(own$estimate, digits = 3), if (!is.na(own$std.error)) {
      paste0(" (standard error ", format(own$std.error, digits = 2), ")")
    })
  }
  paste("Family:     ", toString(c(family_of(fit)$title, dispersion)))
}

describe_held <- function(fit) {
  held <- Filter(function(values) !all(is.na(values)), fit$fixed)
  if (length(held) == 0L) return(NULL)
  parts <- paste0(ifelse(vapply(held, anyNA, NA), "part of ", ""), names(held))
  paste("Held:       ", toString(parts))
}

# "name: value" items, filled into lines and cut short so that any fit prints on one screen.
named_values <- function(values, names, max_lines = 4, width = getOption("width")) {
  items <- paste0(names, ": ", values)
  line <- integer(length(items))
  room <- 0
  for (i in seq_along(items)) {
    needed <- nchar(items[i], "width") + 3
    line[i] <- max(line) + (needed > room)
    room <- (if (needed > room) width else room) - needed
  }
  lines <- paste0("  ", tapply(items, line, paste, collapse = "   "))
  if (length(lines) <= max_lines) {
    return(lines)
  }
  left_out <- sum(line >= max_lines)
  c(lines[seq_len(max_lines - 1)], sprintf("  ... and %d more: see summary()", left_out))
}
