test_that("an error points at the user's call", {
  error <- expect_error(fit_tables(with_cells(tidy_dyads, "d", 1, Inf)),
                        class = "dynmmsbm_error_covariate")
  expect_identical(conditionCall(error)[[1]], quote(mmsbm))
})

test_that("percent signs and braces in names stay text", {
  odd <- "{stop()} 100%s }{"
  ids <- c(odd, letters[2:10])
  expect_identical(fit_nodes(fit_renamed(ids))$node[[10]], odd)
  expect_refusal(fit_renamed(ids, ids, replace(ids, 1, toupper(odd))), "node", odd, toupper(odd))
  expect_refusal(fit_retimed(c(odd, "b", "c")), "period", odd)
  expect_refusal(fit_tables(timeID = odd), "column", odd)
  expect_refusal(fit_tables(control = rlang::set_names(list(1), odd)), "option", odd)
  expect_refusal(fit_tables(control = list(mu_gamma = rlang::set_names(1, odd))), "shape", odd)
  expect_refusal(fit_tables(method = odd), "option", odd)
  expect_refusal(as_dyads(matrix(0, 2, 2, dimnames = list(c(odd, odd)))), "graph", odd)
  fit_odd <- function(values) {
    fit_tables(`[[<-`(tidy_dyads[-4], odd, value = values), formula = y ~ .)
  }
  expect_refusal(fit_odd(Inf), "covariate", odd)
  expect_refusal(fit_odd(c("1,5", "2", "3")), "text", odd)
  expect_message(fit_odd(1), odd, fixed = TRUE)
})

test_that("a time limit inside a formula is not taken for a fault in it", {
  endless <- function(x) repeat x <- x + 1
  withr::defer(setTimeLimit())
  setTimeLimit(elapsed = 0.5)
  error <- tryCatch(fit_tables(formula = y ~ endless(d)), error = identity)
  setTimeLimit()
  expect_identical(conditionMessage(error), gettext("reached elapsed time limit", domain = "R"))
})
