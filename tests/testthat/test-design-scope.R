workspace_fit <- local({
  ballast <- numeric(1e6)
  power <- 2
  make_shift <- function(power) function(v) v + power
  shift <- make_shift(10)
  halve <- function(v, times) if (times == 0) v else halve(v / 2, times - 1)
  bend <- function(v) halve(shift(v), power)^power
  c <- 3
  ns <- splines::ns
  formula <- y ~ bend(d) + pmin(d, c(c)) + ns(sender, 2)
  do.call(mmsbm, list(
    formula, senderID = "sender", receiverID = "receiver", timeID = "time", n.blocks = 1,
    data.dyad = with_column(tidy_dyads, unused = I(matrix(ballast[1], 270, 1000))),
    mmsbm.control = list(seed = 1, hessian = FALSE)
  ))
})

test_that("a fit holds no environment, nor the data that it did not use", {
  fit <- workspace_fit
  environments <- 0
  bytes <- serialize(fit, NULL, refhook = function(env) {
    environments <<- environments + 1
    NULL
  })
  expect_identical(environments, 0)
  expect_lt(length(bytes), 1e5)
  expect_identical(fit$call[[1]], quote(mmsbm))
})

test_that("the user's functions and constants predict in a new process", {
  fit <- workspace_fit
  new <- data.frame(sender = 1:2, receiver = 3, time = 1, d = c(2, 6))
  d <- in_new_process(function(fit, new) {
    list2env(list(power = 5, bend = abs, pmin = pmax), globalenv())
    prediction_design(fit, new)$d
  }, fit, new)
  expected <- cbind(c(9, 16), c(2, 3), predict(splines::ns(tidy_dyads$sender, 2), 1:2))
  expect_equal(unname(d), unname(expected))
})

test_that("only the names that are looked up outside count", {
  expr <- quote(f(a$b, stats::sd(c[, 1]), function(u, v = w) {
    z <- u
    k <- k + 1
    for (i in z) g(i, v)
  }))
  expect_setequal(free_names(expr)$variables, c("a", "c", "w", "k"))
  expect_setequal(intersect(free_names(expr)$functions, c(letters, "sd")), c("f", "g"))
  hidden <- free_names(quote(function(x, h) h(x) + h + resid(lm(x ~ z)) + eval(quote(w))))
  expect_setequal(hidden$variables, c("z", "w"))
  expect_true("h" %in% hidden$functions)
})

test_that("functions made by other functions, and S4 generics, are kept", {
  table <- stats::approxfun(c(-9, 9), c(0, 36))
  each <- Vectorize(function(v) max(v, 0))
  mean <- Matrix::mean
  fit <- fit_tables(formula = y ~ table(d) + each(d) + I(d^2 * mean(1:3)))
  expect_equal(c(prediction_design(fit, with_column(tidy_dyads[1, ], d = 3))$d), c(24, 3, 18))
})
