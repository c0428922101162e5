#' @rdname summary.mmsbm
#' @method print mmsbm
#' @export
print.mmsbm <- function(x, digits = 3, ...) {
  writeLines(describe_fit(x))
  cat("\nShare of each group:\n")
  writeLines(named_values(as_percent(group_shares(x)), group_names(x)))
  if (length(x$DyadCoef) > 0) {
    cat("Dyad coefficients:\n")
    writeLines(named_values(vapply(x$DyadCoef, format, "", digits = digits), names(x$DyadCoef)))
  }
  writeLines(c("", wrap_lines(format_diagnostics(x))))
  invisible(x)
}

# The lines that head both print() and summary().
describe_fit <- function(fit) {
  about <- glance(fit)
  unobserved <- length(fit$Y) - about$nobs
  c(
    sprintf("Mixed-membership blockmodel regression: %s, %s, %s estimator",
            count_of(about$n.blocks, "group"), count_of(about$n.states, "state"), about$method),
    clip_line(paste("Ties:       ", deparse1(stats::formula(fit, "dyad")))),
    clip_line(paste("Memberships:", deparse1(stats::formula(fit, "monad")))),
    sprintf("Network:     %s, %s, %s%s", if (about$directed) "directed" else "undirected",
            count_of(about$n.nodes, "node"), count_of(about$n.periods, "period"),
            if (about$n.periods > 1) sprintf(" (%s)", period_span(fit)) else ""),
    sprintf("Dyads:       %s observed%s, density %s", format(about$nobs, big.mark = ","),
            if (unobserved > 0) sprintf(" and %s not", format(unobserved, big.mark = ",")) else "",
            format(mean(fit$Y, na.rm = TRUE), digits = 3))
  )
}

as_percent <- function(shares) sprintf("%.1f%%", 100 * shares)

count_of <- function(n, noun) {
  paste0(format(n, big.mark = ","), " ", noun, if (n != 1) "s")
}

period_span <- function(fit) {
  labels <- colnames(fit$Kappa)
  paste(unique(labels[c(1, length(labels))]), collapse = " to ")
}

wrap_lines <- function(text) strwrap(text, getOption("width"), exdent = 2)

clip_line <- function(line, width = getOption("width")) {
  if (nchar(line, "width") <= width) line else paste0(strtrim(line, width - 3), "...")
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
