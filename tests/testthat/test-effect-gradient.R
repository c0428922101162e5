# Central differences of `value(fit)` in each parameter, in the order of the joint covariance.
numeric_jacobian <- function(fit, value, step = 1e-5) {
  slopes <- lapply(c("BlockModel", "DyadCoef", "MonadCoef"), function(field) {
    lapply(seq_along(fit[[field]]), function(i) {
      moved <- function(by) {
        fit[[field]][i] <- fit[[field]][i] + by
        value(fit)
      }
      (moved(step) - moved(-step)) / (2 * step)
    })
  })
  do.call(cbind, unlist(slopes, recursive = FALSE))
}

test_that("intervals are the delta method's, by finite differences of predict()", {
  for (name in c("directed", "undirected")) {
    fit <- with_uncertain_states(small_fit(name))
    data <- small_network(fit$directed)
    dyads <- data$dyads
    designs <- lapply(list(data$nodes, transform(data$nodes, size = size + 2)), function(nodes) {
      prediction_design(fit, dyads, nodes)
    })
    jacobian <- numeric_jacobian(fit, function(fit) {
      probability <- lapply(designs, function(design) {
        mixture <- membership_mixture(fit, design, from_covariates = TRUE)
        tie_probability(tie_log_odds_parts(fit, design), design, mixture)
      })
      probability[[2]] - probability[[1]]
    })
    margin <- function(node, time) {
      rows <- (dyads$sender %in% node | dyads$receiver %in% node) & dyads$time %in% time
      gradient <- colMeans(jacobian[rows, ])
      qnorm(0.95) * sqrt(drop(gradient %*% fit$vcov_joint %*% gradient))
    }
    intervals <- covFX(fit, "size", 2, level = 0.9)$Intervals
    expect_length(intervals, 4)
    for (table in intervals) {
      expected <- unname(mapply(margin, table$node %||% list(LETTERS),
                                table$time %||% list(2001:2006)))
      expect_equal(table$upper - table$estimate, expected, tolerance = 1e-6)
      expect_equal(table$estimate - table$lower, expected, tolerance = 1e-6)
    }
  }
})

test_that("sums by node-period carry across chunks", {
  fit <- small_fit()
  design <- prediction_design(fit)
  changed <- design$x + 0.5
  once <- dyad_effects(fit, design, changed, gradient = TRUE)
  per_dyad <- c("sender", "receiver", "d", "offset")
  rows <- rep(seq_along(design$sender), 6)
  design[per_dyad] <- lapply(design[per_dyad], slice_column, rows)
  repeated <- dyad_effects(fit, design, changed, gradient = TRUE)
  expect_gt(length(dyad_chunks(rows)), 1)
  expect_equal(repeated$sums, 6 * once$sums)
  expect_equal(repeated$dyad, once$dyad[rows])
})

test_that("where alpha is held at its bound, its coefficients add nothing to an interval", {
  for (fit in twin_fits()) {
    fit$MonadCoef["(Intercept)", , ] <- 19
    mean_effect <- function(fit) suppressMessages(covFX(fit, "x", 1, level = NULL))[[1]]
    gradient <- numeric_jacobian(fit, mean_effect, step = 1e-7)
    found <- suppressMessages(covFX(fit, "x", 1))$Intervals$overall
    expect_within_factor(found$upper - found$estimate,
                         qnorm(0.975) * sqrt(gradient %*% fit$vcov_joint %*% t(gradient)), 1.001)
  }
})
