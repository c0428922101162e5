test_that("print() says what was fitted, and returns the fit invisibly", {
  fit <- small_fit()
  dyads <- small_network()$dyads
  lines <- capture.output(result <- withVisible(print(fit)))
  expect_identical(result, list(value = fit, visible = FALSE))
  shown <- c(
    "2 groups, 2 states, marginal estimator", "y ~ d + offset(exposure)",
    "directed, 18 nodes, 6 periods (2001 to 2006)",
    paste(format(sum(!is.na(dyads$y)), big.mark = ","), "observed and", sum(is.na(dyads$y)), "not"),
    sprintf("Group 1: %.1f%%", 100 * mean(fit$MixedMembership[1, ])),
    paste("d:", signif(fit$DyadCoef, 3)), paste("Converged after", fit$niter, "iterations")
  )
  for (text in shown) expect_match(lines, text, fixed = TRUE, all = FALSE)
  expect_match(paste(trimws(lines), collapse = " "), paste(format_diagnostics(fit), collapse = " "),
               fixed = TRUE)
})

test_that("print() stays on one screen with many groups and coefficients", {
  fit <- fit_small_network(y ~ splines::ns(d, 12) + splines::ns(exposure, 12) + I(d * exposure) +
                             I(d * exposure^2), n.blocks = 8, n.hmmstates = 1,
                           control = list(hessian = FALSE, vi_iter = 5))
  lines <- capture.output(print(fit))
  expect_lte(length(lines), 24)
  expect_lte(max(nchar(lines)), 80)
  shown <- sum(vapply(paste0(names(fit$DyadCoef), ": "), function(item) {
    any(grepl(item, lines, fixed = TRUE))
  }, NA))
  expect_match(lines, paste("and", 26 - shown, "more: see summary()"), fixed = TRUE, all = FALSE)
})

test_that("braces and percent signs in names stay text", {
  net <- small_network()
  net$dyads[["{d} 100%s"]] <- net$dyads$d
  fit <- fit_small_network(y ~ `{d} 100%s`, ~1, net = net, n.hmmstates = 1)
  expect_output(print(fit), "{d} 100%s`: ", fixed = TRUE)
  expect_output(print(summary(fit)), "\n`{d} 100%s` ", fixed = TRUE)
})
