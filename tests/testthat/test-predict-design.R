test_that("the fit's own rows are described on the user's scale", {
  design <- prediction_design(tidy_fit())
  expect_identical(design$d, cbind(d = tidy_dyads$d))
  expect_identical(design$x, cbind("(Intercept)" = 1, x = tidy_nodes$x))
  expect_identical(design$label[design$receiver], paste0(tidy_dyads$receiver, "@", tidy_dyads$time))
  expect_identical(design$fitted, 1:30)
})

test_that("new rows keep their order, in any types, and need no outcome", {
  new <- data.frame(sender = c("10", "2", "10"), receiver = factor(c(1, 3, 1)),
                    time = factor(c(3, 1, 3)), d = 4:6)
  design <- prediction_design(tidy_fit(), new)
  expect_identical(design$label[design$sender], c("10@3", "2@1", "10@3"))
  expect_identical(design$fitted[design$receiver], c(21L, 3L, 21L))
  expect_identical(design$x[design$sender, "x"], tidy_nodes$x[c(30, 2, 30)])
  expect_identical(c(design$d), c(4, 5, 6))
  expect_null(design$y)
})

test_that("rows that cannot be predicted keep their place", {
  new <- with_cells(with_cells(tidy_dyads[c(1, NA, 2:5), ], "d", 3, NA), "receiver", 4, 1L)
  expect_message(design <- prediction_design(tidy_fit(), new), "row 3")
  expect_identical(design$label[design$receiver], c("2@1", NA, NA, NA, "5@1", "6@1"))
  expect_identical(design$d[5:6], tidy_dyads$d[4:5])
  expect_message(design <- prediction_design(tidy_fit(), tidy_dyads[1:2, ],
                                             with_cells(tidy_nodes, "x", 2, NA)), "row 2")
  expect_identical(design$label[design$receiver], c(NA, "3@1"))
  expect_false(anyNA(design$x))
})

test_that("a new node table brings new nodes and covariates", {
  nodes <- data.frame(node = c("new", "1", "spare"), x = c(5, 6, Inf))
  new <- data.frame(sender = "new", receiver = 1, time = 2, d = 0)
  design <- prediction_design(tidy_fit(), new, nodes)
  expect_identical(design$x[c(design$sender, design$receiver), "x"], c(5, 6))
  expect_identical(design$fitted[c(design$sender, design$receiver)], c(NA, 11L))
  expect_identical(node_prediction_design(tidy_fit(), nodes[1, ])$label, paste0("new@", 1:3))
})

test_that("a forecast reuses node covariates only if they never change", {
  new <- data.frame(sender = 1, receiver = 2, time = 5, d = 0)
  expect_refusal(prediction_design(tidy_fit(), new, forecast = TRUE), "node",
                 "1@5", "new.data.monad")
  design <- prediction_design(fit_tables(nodes = tidy_nodes[1:10, -2]), new, forecast = TRUE)
  expect_identical(design$x[, "x"], tidy_nodes$x[1:2])
  expect_identical(design$period, c(5L, 5L))
})

test_that("unknown nodes and missing columns are named", {
  new <- data.frame(sender = "A", receiver = "b", time = 1, d = 0)
  expect_refusal(prediction_design(fit_renamed(letters[1:10]), new), "node", "\"A\"", "as \"a\"")
  expect_refusal(prediction_design(tidy_fit(), tidy_dyads[-4]), "column",
                 "`new.data.dyad`", "column d")
  expect_refusal(prediction_design(tidy_fit(), NULL, tidy_nodes[-1, ]), "node", "`new.data.monad`")
})
