test_that("the fit's rows keep the user's order, and index its node-periods", {
  dyads <- tidy_dyads[270:1, ][-(1:5), ]
  dyads <- dyads[!(dyads$time == 2 & (dyads$sender == 4 | dyads$receiver == 4)), ]
  fit <- fit_tables(dyads)
  labels <- colnames(fit$MixedMembership)
  expect_identical(labels, paste0(tidy_nodes$node, "@", tidy_nodes$time)[-14])
  expect_identical(labels[fit$NodeIndex + 1],
                   paste0(c(dyads$sender, dyads$receiver), "@", dyads$time))
  expect_identical(fit$dyadic.data$d, dyads$d)
  expect_identical(fit$monadic.data$x, tidy_nodes$x[-14])
})

test_that("the design and the fit share the user's columns of doubles", {
  address <- rlang::obj_address
  expect_identical(address(tidy_fit()$dyadic.data$d), address(tidy_dyads$d))
  job <- list(n_blocks = 2L, n_states = 1L, directed = TRUE, method = "marginal",
              absent = "unobserved", missing = "indicator method", hessian = FALSE,
              family = "binomial")
  design <- prepare_data(tidy_fit()$forms, tidy_dyads, tidy_nodes, job)$design
  expect_identical(address(design$d$d), address(tidy_dyads$d))
})
