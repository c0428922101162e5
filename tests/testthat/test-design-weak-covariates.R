test_that("a constant covariate gets a message and a coefficient of zero", {
  dyads <- with_column(tidy_dyads, one = 7, word = "same", flag = TRUE)
  fit <- expect_finite_fits(dyads, formula = y ~ .,
                            says = "\"one\", \"wordsame\", \"flagTRUE\" never")
  expect_equal(unname(fit$DyadCoef[-1]), c(0, 0, 0))
  expect_finite_fits(nodes = with_column(tidy_nodes, x = 1e9), says = "\"x\" never varies")
})

test_that("collinear covariates get a message", {
  expect_finite_fits(formula = y ~ d + I(2 * d + 1),
                     says = "\"I\\(2 \\* d \\+ 1\\)\" is a combination")
  # The two are one covariate once standardized, so their priors share its slope evenly.
  shared <- suppressMessages(fit_logit(y ~ d + I(2 * d + 1), tidy_dyads, list(var_gamma = 100)))
  expect_within_factor(shared$DyadCoef, coef(glm(y ~ d, binomial, tidy_dyads))[["d"]] / c(2, 4),
                       1.01)
  expect_finite_fits(node_formula = ~ x + I(-x), says = "is a combination")
})

test_that("a covariate that separates the outcome gets a message", {
  expect_finite_fits(with_column(tidy_dyads, d = tidy_dyads$y * 5 + cos(1:270)), says = "separates")
  rare <- with_column(tidy_dyads, d = tidy_dyads$y == 0 & tidy_dyads$sender == 1)
  expect_message(fit_tables(rare), "\"dTRUE\" separates")
  weights <- with_cells(tidy_dyads, "d", tidy_dyads$y == 0, NA)
  expect_warning(expect_message(fit_tables(weights), "\"d_missing\" separates"), "no value of d")
})

test_that("so does a category without ties or counts, even the first, beside missing values", {
  withr::local_seed(1)
  dyads <- with_column(tidy_dyads, kind = gl(3, 1, 270, letters[1:3]), count = rpois(270, 3),
                       d = replace(tidy_dyads$d, 1:40, NA))
  for (family in c("binomial", "poisson", "negbin")) {
    fit <- function(empty) {
      y <- if (family == "binomial") dyads$y else dyads$count
      fit_tables(with_column(dyads, y = y * !dyads$kind %in% empty), NULL, y ~ d + kind,
                 n.blocks = 1, family = family)
    }
    suppressMessages({
      expect_says(fit("b"), "\"kindb\" separates")
      expect_says(fit("a"), "\"kindc\" separates")
      expect_no_message(fit(NULL), class = "dynmmsbm_message_separation")
    })
  }
  # Zeros on both sides of the counts leave the slope finite.
  expect_silent(inform_weak_covariates(list(a = c(1, 2, 2, 3)), list(constant = FALSE),
                                       c(0, 4, 1, 0), "poisson"))
})

test_that("a covariate that is constant within a state gets a message", {
  expect_finite_fits(nodes = with_column(tidy_nodes, x = tidy_nodes$time == 3), n.hmmstates = 2)
  x <- cbind(a = 1, b = c(1, 1, 2, 3))
  scaling <- list(scale = c(1, 1), constant = c(TRUE, FALSE))
  expect_message(inform_constant_in_state(list(x = x), scaling, c(2, 2, 1, 1)),
                 "Predictor \"b\" never varies within state 2")
})

test_that("a long table is judged on all its rows, not on a sample", {
  y <- rep(0:1, 10000)
  x <- cbind(a = y + 0, b = y + 0)
  x[setdiff(seq_along(y), some_rows(20000))[1:4], ] <- c(2, 2, -1, -1, 3, 3, -5, -5)
  expect_silent(inform_weak_covariates(as.data.frame(x), list(constant = c(FALSE, FALSE)), y))
})

test_that("degenerate periods and isolated nodes give a finite fit", {
  second <- tidy_dyads$time == 2
  for (value in c(0, 1, NA)) {
    expect_finite_fits(with_cells(tidy_dyads, "y", second, value), n.hmmstates = 2)
  }
  pair <- tidy_dyads$sender <= 2 & tidy_dyads$receiver <= 2
  expect_finite_fits(tidy_dyads[!second | pair, ], n.blocks = 3, n.hmmstates = 2)
  isolated <- tidy_dyads$sender > 7 | tidy_dyads$receiver > 7
  expect_finite_fits(with_cells(tidy_dyads, "y", isolated, 0))
  expect_finite_fits(with_column(tidy_dyads, y = 1:270 == 5), formula = y ~ 1)
})

test_that("far more groups than the data support give a finite fit", {
  expect_finite_fits(n.blocks = 10, n.hmmstates = 3)
})

test_that("the conflict panel's years without an onset give a finite fit", {
  panel <- conflict_data(1816:1830, dir = shared_data("cow"))
  expect_true(any(tapply(panel$dyads$onset, panel$dyads$year, sum) == 0))
  dyads <- with_column(panel$dyads, sender = panel$dyads$country1, receiver = panel$dyads$country2)
  expect_finite_fits(dyads, panel$nodes, onset ~ border + igo, ~polity, n.blocks = 3,
                     timeID = "year", nodeID = "country", n.hmmstates = 2, directed = FALSE)
})
