test_that("listwise deletion gives the fit of the remaining rows", {
  dyads <- with_cells(tidy_dyads, "d", 1:4, NA)
  nodes <- with_cells(tidy_nodes, "x", c(12, 21:30), NA)
  kept <- !is.na(dyads$d) & dyads$time < 3 &
    !(dyads$time == 2 & (dyads$sender == 2 | dyads$receiver == 2))
  fit <- function(dyads, ...) fit_tables(dyads, nodes, y ~ splines::ns(d, 2), ~ poly(x, 2), ...)
  listwise <- list(missing = "listwise deletion")
  expect_message(deleted <- fit(dyads, listwise), "Left out 112 dyads")
  expect_same_fit(deleted, fit(dyads[kept, ]))
  expect_identical(fit_periods(deleted), 1:2)
  expect_refusal(fit(with_cells(dyads, "d", 5:170, NA)[-(171:180), ], listwise), "covariate",
                 "every dyad")
})
