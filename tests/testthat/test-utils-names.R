test_that("names that say which value is which are followed", {
  shown <- function(names) as.character(group_key(small_fit(), names)$name)
  expect_identical(shown(c("Group 2" = "doves", "Group 1" = "hawks")), c("hawks", "doves"))
  expect_identical(shown(c("2" = "doves")), c("Group 1", "doves"))
  expect_equal(block_prior(c(off = 1, diagonal = 2), "mu_block", 2, 0), 1 + diag(2))
  expect_equal(block_prior(c(off = 1), "var_block", 2, 5), 1 + 4 * diag(2))
  truth <- simulate_network(n.nodes = 3, DyadCoef = c(d2 = 2, d1 = 1),
                            BlockModel = rbind(b = c(a = 1, b = 2), a = 3:4),
                            MonadCoef = rbind(x = c(a = 3, b = 4), "(Intercept)" = 1:2))$truth
  expect_equal(truth$DyadCoef, c(d1 = 1, d2 = 2))
  expect_equal(c(truth$BlockModel), c(2, 4, 1, 3))
  expect_equal(c(truth$MonadCoef), c(2, 4, 1, 3))
})

test_that("a fit's fields start or hold another, under any names and in any order", {
  fit <- small_fit()
  fields <- c("BlockModel", "DyadCoef", "MonadCoef", "Kappa")
  for (own in list(fit, relabel_groups(fit, c("Hawks", "Doves")))) {
    fixed <- unclass(own)[fields]
    fixed$BlockModel <- own$BlockModel[, 2:1]
    fixed$MonadCoef <- own$MonadCoef[, 2:1, 2:1]
    fixed$Kappa <- own$Kappa[2:1, 6:1]
    held <- fit_small_network(control = list(fixed = fixed, mm_init_t = own$MixedMembership))
    expect_equal(unclass(held)[fields], unclass(fit)[fields])
    expect_equal(held$MixedMembership, fit$MixedMembership, tolerance = 0.05)
  }
  expect_equal(start_kappa(fit$Kappa[, 6:1], colnames(fit$Kappa), 2L), unname(fit$Kappa))
})

test_that("each mode's groups are matched apart, and a blockmodel the wrong way round is refused", {
  block <- matrix(1:4, 2, dimnames = list(c("a", "b"), c("y", "z")))
  shares <- list(rbind(b = 0.1, a = 0.9), rbind(y = 0.2, z = 0.8))
  matched <- with_own_labels(list(mm_init_t = shares, fixed = list(BlockModel = block)), TRUE)
  expect_identical(matched$fixed$BlockModel, rbind(
    "Group 1" = c("Group A" = 2L, "Group B" = 4L), "Group 2" = c(1L, 3L)
  ))
  for (wrong in list(t(block), t(matched$fixed$BlockModel))) {
    expect_error(with_own_labels(list(mm_init_t = shares, b_init_t = wrong), TRUE),
                 "names on `b_init_t`", class = "dynmmsbm_error_shape")
  }
})

test_that("names that cannot be matched are refused", {
  fit <- small_fit()
  start <- function(...) fit_small_network(control = list(...))
  calls <- rlang::exprs(
    b_init_t = start(b_init_t = matrix(0, 2, 2, dimnames = list(c("a", "b"), c("a", "c")))),
    mu_block = start(mu_block = c(a = 1, b = 2)),
    kappa_init_t = start(kappa_init_t = `colnames<-`(fit$Kappa, 2002:2007)),
    group.names = plot(fit, group.names = c(a = "hawks", b = "doves")),
    shift = covFX(fit, "x", c(d = 1)), shift = covFX(fit, "x", c(after = 1, before = 0)),
    DyadCoef = simulate_network(n.nodes = 3, DyadCoef = c(distance = 1))
  )
  expect_error(start(b_init_t = rbind("Group 2" = 1:2, "Group 1" = 3:4)), "name both")
  for (i in seq_along(calls)) {
    expect_error(eval(calls[[i]]), paste0("names on `", names(calls)[i]),
                 class = "dynmmsbm_error_shape")
  }
})
