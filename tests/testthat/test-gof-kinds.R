observed_counts <- function(check, name) {
  rows <- check$data[check$data$statistic == name, ]
  rlang::set_names(rows$observed, rows$value)
}

test_that("a two-mode network's statistics are those of its incidence matrix", {
  network <- draw_kind("binomial", TRUE, 1, n.nodes = c(12, 18), n.periods = 1)
  check <- gof(suppressMessages(fit_kind(network)), "all", samples = 2, seed = 1)
  ties <- unclass(stats::xtabs(y ~ sender + receiver, network$dyads))
  pairs <- function(x) x[upper.tri(x)]
  plain <- list(`Sender Degree` = rowSums(ties), `Receiver Degree` = colSums(ties),
                `Sender Shared Partners` = pairs(tcrossprod(ties)),
                `Receiver Shared Partners` = pairs(crossprod(ties)))
  for (name in names(plain)) {
    counts <- observed_counts(check, name)
    expect_equal(counts[counts > 0], c(table(plain[[name]])))
  }
  expect_equal(observed_counts(check, "Geodesics")[["1"]], sum(ties))
  expect_refusal(gof(fit_kind(network, n.blocks = 1), "3-Motifs"), "option", "Sender Degree")
})

test_that("counts are binned by powers of two, and the bins show a wrong family", {
  network <- draw_kind("negbin", FALSE, 1, n.nodes = 30)
  misses <- vapply(c("negbin", "poisson"), function(family) {
    fit <- suppressMessages(fit_kind(network, family = family))
    check <- gof(fit, c("Outcomes", "Strength"), samples = 40, seed = 1, level = 0.99)
    counts <- observed_counts(check, "Outcomes")
    expect_equal(unname(counts[1:4]), c(table(cut(network$dyads$y, c(-1, 0, 1, 3, 7)))),
                 ignore_attr = TRUE)
    expect_equal(sum(observed_counts(check, "Strength")), 60)
    with(check$data, sum(statistic == "Outcomes" & (observed < lower | observed > upper)))
  }, 1)
  expect_lte(misses[["negbin"]], 1)
  expect_gte(misses[["poisson"]], 3)
})
