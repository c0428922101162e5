test_that("memberships() has a row for each node, period and group", {
  fit <- small_fit("undirected")
  table <- memberships(fit)
  expect_named(table, c("node", "time", "group", "estimate", "lower", "upper"))
  expect_equal(nrow(table), length(fit$MixedMembership))
  expect_type(table$time, "double")
  cells <- cbind(as.character(table$group), paste0(table$node, "@", table$time))
  expect_equal(table$estimate, fit$MixedMembership[cells])
})

test_that("intervals hold the stated share of draws from the Dirichlet", {
  fit <- small_fit("undirected")
  fit$MixedMembership[, "B@2003"] <- c(0.6, 0.3, 0.1)
  fit$MembershipConcentration["B@2003"] <- 7
  rows <- subset(memberships(fit, level = 0.8), node == "B" & time == 2003)
  gammas <- withr::with_seed(1, matrix(rgamma(3e5, c(4.2, 2.1, 0.7)), 3))
  draws <- proportions(gammas, 2)
  expect_equal(rowMeans(draws < rows$lower), rep(0.1, 3), tolerance = 0.05)
  expect_equal(rowMeans(draws > rows$upper), rep(0.1, 3), tolerance = 0.05)
})

test_that("fixed memberships, and those of one group, have intervals of no width", {
  start <- matrix(c(0.7, 0.3), dimnames = list(NULL, "A@2001"))
  fit <- fit_small_network(control = list(mm_init_t = start, fixed_mm = "A@2001"))
  fixed <- subset(memberships(fit), node == "A" & time == 2001)
  expect_equal(c(fixed$lower, fixed$upper), rep(c(0.7, 0.3), 2))
  expect_equal(unique(unlist(memberships(small_fit("one group"))[4:6])), 1)
})

test_that("extreme shares and concentrations give ordered limits, without warnings", {
  grid <- expand.grid(mean = c(0, 10^-c(300, 30, 12, 6, 3, 1), 0.5, 1 - 10^-c(1, 3, 6, 12), 1),
                      concentration = c(10^seq(-8, 16, by = 0.5), Inf))
  limit <- function(probability) share_quantile(probability, grid$mean, grid$concentration)
  expect_silent(limits <- cbind(0, limit(0.025), limit(0.25), limit(0.75), limit(0.975), 1))
  expect_false(any(apply(limits, 1, is.unsorted)))
})

test_that("intervals that leave out the coefficients' uncertainty say so", {
  expect_says(known <- memberships(small_fit("no errors")), "too narrow")
  expect_silent(widened <- memberships(small_fit()))
  expect_equal(known$estimate, widened$estimate)
  expect_gt(mean(widened$upper - widened$lower), mean(known$upper - known$lower))
})
