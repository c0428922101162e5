kinds <- c("advice", "friendship", "cowork")
layers <- array(1:48 %% 5 < 2, c(4, 4, 3), list(letters[1:4], letters[1:4], kinds)) * c(1 - diag(4))
renamed <- function(names) `dimnames<-`(layers, list(NULL, NULL, names))

test_that("layers that look like variables are pointed out, and those named by time are not", {
  expect_says(as_dyads(layers), "advice.*look like variables")
  expect_says(as_dyads(unname(layers) * rep(c(1, 0.3, 1), each = 16)), "look like variables")
  expect_silent(as_dyads(layers, layers = "periods"))
  times <- list(NULL, 2001:2003, c("w1", "w2", "w3"), c("Fall", "Spring 2001", "Summer"),
                month.abb[1:3], c("pretest", "midline", "posttest"))
  for (names in times) expect_silent(as_dyads(renamed(names)))
})

test_that("layers can be read as variables, with their nodes in any order", {
  tables <- as_dyads(layers, layers = "variables")
  expect_named(tables$dyads, c("sender", "receiver", kinds))
  for (kind in kinds) {
    expect_equal(tables$dyads[[kind]], layers[cbind(as.matrix(tables$dyads[1:2]), kind)])
  }
  shuffled <- list(advice = layers[, , 1], friendship = layers[c(2, 3, 4, 1), c(2, 3, 4, 1), 2],
                   cowork = layers[, , 3])
  expect_equal(as_dyads(shuffled, layers = "variables"), tables)
  shuffled$cowork <- layers[-1, -1, 3]
  expect_refusal(as_dyads(shuffled, layers = "variables"), "graph", "same nodes", "\"a\"")
})

test_that("a fourth dimension, and a matrix that is a table, get advice that fits", {
  expect_refusal(as_dyads(array(0, c(4, 4, 2, 3))), "graph", "4 dimensions", "one variable at a")
  expect_refusal(fit_tables(nodes = as.matrix(tidy_nodes)), "table", "as.data.frame")
  expect_refusal(fit_tables(as.matrix(tidy_dyads)), "table", "as.data.frame")
})
