with_outcome <- function(values) with_column(tidy_dyads, y = values[tidy_dyads$y + 1])

test_that("the outcome may be logical, a factor or plain words", {
  forms <- list(c(FALSE, TRUE), c(0, 1), factor(0:1), factor(0:1, levels = 1:0), c("No", "yes "),
                factor(c("no", "yes"), levels = c("yes", "no")), c("false", "TRUE"))
  for (values in forms) expect_same_fit(fit_tables(with_outcome(values)))
  expect_same_fit(fit_tables(with_outcome(c(0, 7)), formula = I(y > 0) ~ d))
})

test_that("a factor's second level is the tie, in new data too", {
  words <- c("peace", "conflict")
  expect_message(fit <- fit_tables(with_outcome(factor(words, words))), "\"conflict\" is taken")
  expect_same_fit(fit)
  expect_equal(prediction_design(fit, with_outcome(factor(words)))$y, tidy_dyads$y)
})

test_that("fractions are fitted as they are", {
  dyads <- with_column(tidy_dyads, y = (tidy_dyads$y + plogis(tidy_dyads$d)) / 2)
  expect_logit(fit_logit(y ~ d, dyads), y ~ d, dyads)
})

test_that("an NA outcome is an unobserved dyad, which keeps its row", {
  hidden <- c(3, 50, 200)
  dyads <- with_cells(with_cells(tidy_dyads, "y", hidden, NA), "d", 3, 40)
  formula <- y ~ splines::ns(d, 2)
  fit <- fit_tables(dyads, formula = formula)
  expect_same_fit(fit, fit_tables(dyads[-hidden, ], formula = formula))
  expect_equal(fit$Y, dyads$y)
  linear <- predict(splines::ns(dyads$d[-hidden], 2), dyads$d[hidden]) %*% fit$DyadCoef
  expect_equal(predict(fit, type = "response")[hidden],
               plain_probability(fit, dyads[hidden, ], linear = linear))
})

test_that("an outcome that is not a tie's is refused", {
  expect_refusal(fit_tables(with_cells(tidy_dyads, "y", 5:6, 2:3)), "outcome",
                 "y in `data.dyad`", "rows 5, 6: 2, 3", "counts", "I(y > 0)")
  expect_refusal(fit_tables(with_cells(tidy_dyads, "y", 5, -9)), "outcome", "row 5: -9", "NA")
  expect_refusal(fit_tables(with_cells(tidy_dyads, "y", 5, Inf)), "outcome", "row 5: Inf")
  expect_refusal(fit_tables(with_cells(tidy_dyads, "y", 5, "0,5")), "outcome", "\"0,5\"")
  expect_refusal(fit_tables(with_column(tidy_dyads, y = gl(3, 90, 270, letters[1:3]))),
                 "outcome", "\"a\"")
  expect_refusal(fit_tables(formula = cbind(y, 1 - y, y) ~ d), "outcome", "one number")
})

test_that("an outcome that never varies is refused", {
  expect_refusal(fit_tables(with_outcome(c(1, 1))), "outcome", "never varies", "absent.dyads")
  expect_refusal(fit_tables(with_outcome(c(0, NA))), "outcome", "always 0")
  expect_refusal(fit_tables(with_outcome(c(NA, NA))), "outcome", "missing for every dyad")
})

test_that("an outcome that does not suit its family names the rows, and the family that would", {
  fit_as <- function(family, values) {
    y <- replace(tidy_dyads$y, c(3, 7), values)
    fit_tables(with_column(tidy_dyads, y = y), family = family)
  }
  expect_refusal(fit_as("binomial", c(2, 5)), "outcome", "rows 3, 7", "family = \"negbin\"")
  expect_refusal(fit_as("binomial", c(2.5, -1)), "outcome", "rows 3, 7", "family = \"gaussian\"")
  for (family in c("poisson", "negbin")) {
    expect_refusal(fit_as(family, c(2.5, 4)), "outcome", "row 3", "family = \"gaussian\"")
    expect_refusal(fit_as(family, c(2, -4)), "outcome", "row 7", "family = \"gaussian\"")
    expect_refusal(fit_as(family, c(0.5, 0.2)), "outcome", "rows 3, 7", "family = \"binomial\"")
    expect_refusal(fit_as(family, c("many", "2")), "outcome", "row 3", "many")
  }
  expect_refusal(fit_as("gaussian", c(2, -Inf)), "outcome", "row 7", "log1p")
  expect_match(said_by(fit_as("poisson", 0:1)), "family = \"binomial\"", all = FALSE)
  expect_equal(suppressMessages(fit_as("poisson", c("12", "1e3")))$Y[c(3, 7)], c(12, 1000))
})
