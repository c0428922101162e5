plain_rates <- function(fit, linear, weight = rep(1, length(linear))) {
  vapply(t(fit$BlockModel), function(b) stats::weighted.mean(stats::plogis(b + linear), weight), 1)
}

test_that("rates are averaged over the fit's dyads, with their weights, or taken at given values", {
  for (case in list(list("directed", small_network()), list("weighted", sampled_network()))) {
    fit <- small_fit(case[[1]])
    dyads <- case[[2]]$dyads
    expected <- function(d) {
      plain_rates(fit, fit$DyadCoef * d + dyads$exposure, dyads$w %||% rep(1, nrow(dyads)))
    }
    rates <- block_rates(fit)
    expect_named(rates, c("sender", "receiver", "estimate", "lower", "upper"))
    expect_identical(paste(as.integer(rates$sender), as.integer(rates$receiver)),
                     c("1 1", "1 2", "2 1", "2 2"))
    expect_equal(rates$estimate, expected(dyads$d))
    expect_equal(block_rates(fit, at = list(d = 7))$estimate, expected(7))
    both <- block_rates(fit, at = data.frame(d = c(-1, 7), exposure = 0))
    expect_equal(both$estimate, plogis(c(t(fit$BlockModel)) + fit$DyadCoef * both$d))
  }
})

test_that("intervals are the delta method's on the log-odds", {
  for (name in c("directed", "undirected", "no covariates", "edge list")) {
    fit <- small_fit(name)
    gradient <- numeric_jacobian(fit, function(fit) qlogis(block_rates(fit)$estimate))
    rates <- block_rates(fit, level = 0.8)
    expect_within_factor(qlogis(rates$upper) - qlogis(rates$estimate),
                         qnorm(0.9) * sqrt(diag(gradient %*% fit$vcov_joint %*% t(gradient))),
                         1.0001)
  }
  expect_true(all(is.na(block_rates(small_fit("no errors"))$lower)))
})

test_that("a covariate far from zero leaves the rates, the printout and the pictures alone", {
  net <- small_network()
  net$dyads$d <- net$dyads$d + 1000
  far <- fit_small_network(net = net)
  expect_true(all(summary(far)$`Blockmodel Matrix` < 1e-6))
  rates <- block_rates(small_fit())
  expect_equal(block_rates(far), rates, tolerance = 1e-3)
  printed <- utils::capture.output(summary(far))
  at <- grep("averaged over the data's dyad covariates", printed)
  row <- grep("^Group 1 ", printed[-seq_len(at)], value = TRUE)[1]
  expect_within_factor(scan(text = sub("Group 1", "", row), quiet = TRUE), rates$estimate[1:2],
                       1.01)
  expect_equal(plot(far, "blockmodel")$data$probability, rates$estimate, tolerance = 1e-3)
  for (type in c("blockmodel", "groups")) {
    expect_match(drawn_text(plot(far, type)), "averaged over the data's", all = FALSE)
  }
})

test_that("an empty group is marked, and shows no estimate", {
  fit <- small_fit("empty groups")
  rates <- block_rates(fit)
  expect_identical(is.na(rates$estimate),
                   as.integer(rates$sender) > 2 | as.integer(rates$receiver) > 2)
  expect_output(print(fit), "Group 3: empty")
  rows <- grep("Group [345]", utils::capture.output(summary(fit)), value = TRUE)
  expect_no_match(rows, "[0-9][.][0-9]")
  expect_identical(sum(drawn_text(plot(fit, "blockmodel")) == "empty"), 21L)
  expect_identical(nrow(unique(plot(fit, "groups")$data[c("from", "to")])), 4L)
  expect_setequal(stats::na.omit(plot(fit, "coefficients")$data$group), c("Group 1", "Group 2"))
})

test_that("values that the dyad formula cannot take are refused", {
  fit <- small_fit()
  expect_refusal(block_rates(fit, at = list(x = 1)), "column", "\"d\", \"exposure\"")
  expect_refusal(block_rates(fit, at = list(1)), "option", "named by column")
  expect_refusal(block_rates(fit, at = list(d = "high")), "option", "finite value")
  expect_refusal(block_rates(fit, at = list(d = NA)), "option", "finite value")
})
