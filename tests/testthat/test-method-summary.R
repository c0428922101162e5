test_that("summary() keeps NetMix's elements", {
  fit <- small_fit()
  result <- summary(fit)
  table <- function(estimate, covariance) {
    cbind(Coefficient = as.vector(estimate), "Std. Error" = sqrt(diag(covariance)))
  }
  expect_equal(unclass(result)[names(result)], list(
    "Number of Dyads" = sum(!is.na(small_network()$dyads$y)),
    "Number of Blocks" = 2,
    "Percent of Observations in Each Block" = rowMeans(fit$MixedMembership),
    "Blockmodel Matrix" = 1 / (1 + exp(-fit$BlockModel)),
    "Monadic Coefficients" = table(fit$MonadCoef, fit$vcov_monad),
    "Dyadic Coefficients" = table(fit$DyadCoef, fit$vcov_dyad),
    "Markov State Probabilities" = rowMeans(fit$Kappa)
  ))
  expect_null(summary(small_fit("one period"))[["Markov State Probabilities"]])
})

test_that("the summary prints the regression table of glm() for one group", {
  lines <- capture.output(summary(small_fit("one group")))
  expect_match(lines, "Coefficient +Std. Error +z value +Pr", all = FALSE)
  printed <- as.numeric(strsplit(grep("^d ", lines, value = TRUE), " +")[[1]][2:4])
  expect_within_factor(printed, coef(summary(small_logit()))["d", 1:3], 1.01)
  expect_match(lines, "no bearing", all = FALSE)
})

test_that("the summary says when standard errors are too small, or absent", {
  summary_text <- function(name) {
    paste(trimws(capture.output(summary(small_fit(name)))), collapse = " ")
  }
  expect_match(summary_text("collapsed"), "standard errors are too small")
  expect_no_match(summary_text("directed"), "too small")
  expect_match(summary_text("no errors"), "hessian = TRUE")
  expect_no_match(summary_text("no errors"), "NA|z value")
})

test_that("the summary leads with what can be read, and raw node coefficients get no stars", {
  fit <- small_fit()
  lines <- capture.output(print(summary(fit, reference = 2), signif.stars = TRUE))
  first <- function(pattern) grep(pattern, lines)[1]
  titles <- vapply(c("^Dyad coef", "^Probability of a tie", "^Contrasts.*Group 2", "^Node coef"),
                   first, 1L)
  expect_false(is.unsorted(titles))
  expect_no_match(lines[-seq_len(titles[[4]])], "[*]|z value")
  contrast <- tidy(fit, "MonadContrast", reference = 2)[2, ]
  printed <- scan(text = sub("x: Group 1", "", lines[first("^x: Group 1")]), n = 2, quiet = TRUE)
  expect_within_factor(printed, c(contrast$estimate, contrast$std.error), 1.01)
})
