shape_of <- function(dyads, ...) fit_tables(dyads, NULL, y ~ 1, n.blocks = 1, ...)
rectangle <- function(senders, receivers) {
  dyads <- expand.grid(sender = senders, receiver = receivers, time = 1)
  dyads$y <- as.numeric((3 * dyads$sender + dyads$receiver^2) %% 7 < 3)
  dyads
}
ties_of <- function(dyads) dyads[dyads$y == 1, ]

test_that("a directed table or edge list that is exactly symmetric is pointed out", {
  half <- tidy_tables(directed = FALSE)$dyads
  both <- rbind(half, with_column(half, sender = half$receiver, receiver = half$sender))
  expect_says(shape_of(both), "counts twice.*directed = FALSE")
  expect_says(shape_of(with_cells(both, "y", 1:9, NA)), "counts twice")
  expect_says(shape_of(ties_of(both), absent.dyads = "zero"), "counts twice")
  expect_silent(shape_of(both, directed = FALSE))
  expect_silent(shape_of(with_cells(both, "y", 1, 1 - both$y[1])))
  expect_no_word(shape_of(ties_of(both)[-1, ], absent.dyads = "zero"), "direct")
})

test_that("two kinds of node are pointed out, with their own IDs or with the same ones", {
  for (dyads in list(rectangle(1:8, 1:20), rectangle(1:20, 1:8), rectangle(1:8, 101:120))) {
    expect_says(shape_of(dyads), "two-mode")
    expect_says(shape_of(ties_of(dyads), absent.dyads = "zero"), "two-mode")
  }
  expect_says(shape_of(rectangle(1:8, 101:120), directed = FALSE), "two-mode")
})

test_that("a survey that only some answered, and a network with loops, are ordinary", {
  survey <- rectangle(1:8, 1:20)
  self <- survey$sender == survey$receiver
  ordinary <- c(list(survey[!self, ], rectangle(1:20, 1:20)),
                lapply(c(0, 1, NA), with_cells, table = survey, column = "y", rows = self))
  for (dyads in ordinary) {
    expect_no_word(shape_of(dyads), "two-mode")
    expect_no_word(shape_of(ties_of(dyads), absent.dyads = "zero"), "two-mode")
  }
  couples <- data.frame(sender = 1:15, receiver = 16:30, time = 1, y = 1)
  expect_no_word(shape_of(couples, absent.dyads = "zero", directed = FALSE), "two-mode")
})
