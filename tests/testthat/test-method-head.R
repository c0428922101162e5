# The second group's memberships, with the node and year read from their names.
second_group <- function(fit) {
  share <- fit$MixedMembership[2, ]
  list(share = share, node = sub("@.*", "", names(share)), year = sub(".*@", "", names(share)))
}

top <- function(values, n) sort(c(values), decreasing = TRUE)[seq_len(n)]

test_that("head() ranks nodes by their mean over the periods in which they are present", {
  fit <- small_fit()
  group <- second_group(fit)
  expect_length(head(fit), 2)
  expect_equal(head(fit)[[2]], top(tapply(group$share, group$node, mean), 6))
  expect_equal(head(fit, n = 100)[[2]], top(tapply(group$share, group$node, mean), 18))
})

test_that("head() picks periods by value, and can rank node-periods", {
  fit <- small_fit()
  group <- second_group(fit)
  chosen <- group$year %in% c("2002", "2005")
  expect_equal(head(fit, 3, t = c(2005, 2002))[[2]],
               top(tapply(group$share[chosen], group$node[chosen], mean), 3))
  expect_equal(head(fit, 4, t = c("2002", "2005"), node = FALSE)[[2]], top(group$share[chosen], 4))
  expect_error(head(fit, t = c(2002, 1)), "2001 to 2006", class = "dynmmsbm_error_period")
})

test_that("t.correct subtracts each period's mean", {
  fit <- small_fit()
  group <- second_group(fit)
  corrected <- group$share - ave(group$share, group$year)
  expect_equal(head(fit, t.correct = TRUE)[[2]], top(tapply(corrected, group$node, mean), 6))
})
