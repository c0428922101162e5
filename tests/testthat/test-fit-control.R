test_that("the options have their documented defaults", {
  control <- mmsbm_control()
  expect_null(control$seed)
  expect_identical(control$missing, "complete rows")
  expect_identical(
    control[c("batch_size", "forget_rate", "delay", "var_beta", "eta", "hessian")],
    list(batch_size = 0.05, forget_rate = 0.75, delay = 1, var_beta = NULL, eta = 1, hessian = TRUE)
  )
})

test_that("a plain list and mmsbm_control() give the same options", {
  control <- mmsbm_control(seed = 3, nstarts = 2, missing = "listwise", svi = FALSE)
  expect_identical(
    check_control(list(seed = 3L, nstart = 2, missing = "listwise deletion", svi = FALSE)), control
  )
  expect_identical(check_control(control), control)
  expect_identical(check_control(NULL), mmsbm_control())
})

test_that("an unknown option suggests the nearest", {
  expect_error(mmsbm_control(conv_toll = 1), "mean `conv_tol`", class = "dynmmsbm_error_option")
  expect_error(check_control(list(Threads = 1)), "mean `threads`")
  expect_error(check_control(list(vi.iter = 1)), "mean `vi_iter`")
  expect_error(mmsbm_control(hess = TRUE), "mean `hessian`")
  expect_error(mmsbm_control(1), "needs a name")
  expect_error(check_control(list(seed = 1, seed = 2)), "given twice")
  expect_error(mmsbm_control(nstart = 1, nstarts = 2), "same option")
  expect_error(check_control("fast"), "list of options")
})

test_that("every option refuses a value of the wrong kind, by name", {
  for (name in control_names()) {
    expect_error(check_control(rlang::set_names(list(NA), name)), paste0("`", name, "`"),
                 class = "dynmmsbm_error_option")
  }
})

test_that("options out of range are refused", {
  bad <- list(
    seed = 1.5, seed = 2^31, nstart = 0, batch_size = 0, batch_size = 1.1, forget_rate = 0.5,
    delay = -1, conv_tol = 0, vi_iter = Inf, threads = 0, var_beta = 0, var_block = c(1, -1),
    eta = 0, mu_gamma = Inf, missing = "impute", hessian = 2, alpha = c(1, 2),
    mu_beta = list(1), eta = sum
  )
  for (i in seq_along(bad)) {
    expect_refusal(check_control(bad[i]), "option", paste0("`", names(bad)[[i]], "`"))
  }
})
