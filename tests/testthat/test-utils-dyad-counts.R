test_that("the pairs that an edge list leaves out count as observed non-ties", {
  for (directed in c(TRUE, FALSE)) {
    fit <- paired_fits(directed)$edges
    y <- gappy_network(directed)$dyads$y
    counts <- c(nobs(fit), glance(fit)$nobs, summary(fit)$`Number of Dyads`, nobs(logLik(fit)))
    expect_equal(counts, rep(sum(!is.na(y)), 4))
    expect_output(print(fit), paste0(sum(is.na(y)), " not, density ",
                                     signif(mean(y, na.rm = TRUE), 3), "\nRows: .* edge list"))
  }
})

test_that("a weighted row counts as often as its weight says", {
  fit <- small_fit("weighted")
  dyads <- sampled_network()$dyads
  expect_equal(nobs(fit), sum(dyads$w[!is.na(dyads$y)]))
  density <- signif(weighted.mean(dyads$y, dyads$w, na.rm = TRUE), 3)
  expect_output(print(fit), paste0("density ", density, "\nRows: .* weighted"))
  expect_output(print(summary(fit)), "variance\\s+from\\s+sampling")
})
