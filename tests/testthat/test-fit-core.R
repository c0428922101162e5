# Four periods of changing size, with some dyads unobserved, and a random start.
small_problem <- function(directed, k, m, fractions = FALSE) {
  withr::local_seed(k + 10 * m)
  period <- rep(1:4, c(5, 4, 6, 3))
  pairs <- which(outer(period, period, "==") & (directed | upper.tri(diag(18))), arr.ind = TRUE)
  pairs <- pairs[pairs[, 1] != pairs[, 2] & stats::runif(nrow(pairs)) < 0.85, ]
  n <- nrow(pairs)
  shares <- function(rows, columns) proportions(matrix(stats::runif(rows * columns), rows), 2)
  block <- matrix(stats::rnorm(k^2), k)
  list(
    design = list(
      directed = directed, n_periods = 4L, node_period = period, node_id = sequence(c(5, 4, 6, 3)),
      x = cbind(1, stats::rnorm(18) / 2), sender = pairs[, 1], receiver = pairs[, 2],
      y = if (fractions) stats::runif(n) else as.numeric(stats::runif(n) < 0.4),
      d = matrix(stats::rnorm(2 * n), n), d_centre = c(0, 0), d_scale = c(1, 1),
      family = "binomial"
    ),
    priors = list(
      block_mean = diag(k) - 0.5, block_var = diag(k) + 2, gamma_mean = c(0.1, 0),
      gamma_var = c(1, 3), beta_mean = array(0.2, c(2, k, m)), beta_var = array(1, c(2, k, m)),
      gamma_basis = diag(2), beta_basis = diag(2), eta = 1.5
    ),
    start = list(
      membership = shares(k, 18), kappa = shares(m, 4), gamma = c(0.3, -0.2),
      block = if (directed) block else block + t(block),
      beta = array(stats::rnorm(2 * k * m) / 2, c(2, k, m))
    ),
    settings = c(fit_settings(mmsbm_control(seed = 1, threads = 2), "collapsed", k, m),
                 family = "binomial")
  )
}

test_that("collapsed sweeps agree with a plain R transcription, step by step", {
  cases <- list(
    list(TRUE, 2L, 2L), list(FALSE, 3L, 3L), list(TRUE, 3L, 1L, TRUE), list(FALSE, 1L, 2L)
  )
  for (case in cases) {
    problem <- do.call(small_problem, case)
    plain <- plain_start(problem$design, problem$start)
    for (step in 1:4) {
      plain <- plain_sweep(problem$design, problem$priors, plain)
      problem$settings$vi_iter <- step
      core <- do.call(run_passes, problem)
      core$objective <- core$objective[[step]]
      fields <- c("objective", "block", "gamma", "beta", "kappa", "transition", "membership")
      expect_equal(core[fields], plain[fields], tolerance = 1e-5, ignore_attr = TRUE)
    }
  }
})

test_that("the core refuses a malformed design with an error, not a crash", {
  problem <- small_problem(TRUE, 2L, 2L)
  damage <- list(
    "two nodes" = list(design = list(sender = replace(problem$design$sender, 1, 99L))),
    "two nodes" = list(design = list(sender = replace(problem$design$sender, 1, NA))),
    "two nodes" = list(design = list(sender = problem$design$receiver)),
    "not one of its family" = list(design = list(y = problem$design$y + 1)),
    "`y`" = list(design = list(y = "100%s")),
    "must be finite" = list(design = list(d = problem$design$d / 0)),
    "sorted by period" = list(design = list(node_period = rev(problem$design$node_period))),
    "positive spread" = list(priors = list(gamma_var = c(1, -1))),
    "`kappa`" = list(start = list(kappa = diag(2))),
    "`block_mean`" = list(settings = list(n_blocks = 40L))
  )
  # A panic comes back in the same class, so only the words show that a check caught it.
  for (i in seq_along(damage)) {
    expect_refusal(do.call(run_core, utils::modifyList(problem, damage[[i]])), "core",
                   "invalid input", names(damage)[[i]])
  }
})

every_form <- list(
  marginal = list(method = "marginal"),
  sampled = list(method = "marginal", svi = TRUE),
  batch = list(method = "collapsed", svi = FALSE),
  stochastic = list(method = "collapsed", svi = TRUE, init_gibbs = TRUE)
)

# nolint start: object_usage_linter. It cannot see the helpers in other files.
estimates <- function(network, ...) {
  fit <- suppressWarnings(do.call(fit_simulated, c(list(network), ...)))
  unclass(fit)[c(estimate_fields, "LowerBound_full", "vcov_joint", "MembershipConcentration")]
}
# nolint end

test_that("one seed gives identical results at any thread count", {
  # Large enough that a period has several chunks.
  network <- simulate_network("medium", n.nodes = 90, n.periods = 3, seed = 1)
  for (form in every_form) {
    alone <- estimates(network, form, threads = 1)
    expect_gt(min(lengths(alone)), 0)
    expect_identical(estimates(network, form, threads = 2), alone)
    skip_on_cran()
    expect_identical(estimates(network, form, threads = 5), alone)
  }
})

test_that("fits work in forked workers, after the parent has used threads", {
  skip_on_os("windows")
  network <- simulate_network("medium", n.nodes = 25, n.periods = 3, seed = 1)
  here <- lapply(every_form, estimates, network = network)
  expect_identical(parallel::mclapply(every_form, estimates, network = network, mc.cores = 2), here)
})

test_that("a panic prints nothing, and becomes an error that holds its text", {
  problem <- small_problem(TRUE, 2L, 1L)
  problem$start <- list()
  problem$design$n_periods <- 1e18
  log <- withr::local_tempfile()
  message <- callr::r(function(problem) {
    tryCatch(do.call(asNamespace("dynmmsbm")$run_core, problem),
             dynmmsbm_error_core = conditionMessage)
  }, list(problem), stdout = log, stderr = "2>&1")
  expect_match(message, "panicked \\(capacity overflow")
  expect_identical(readLines(log), character())
})

test_that("an offset far from zero moves the blockmodel, and nothing else", {
  dyads <- with_column(tidy_dyads, far = 100 + cos(1:270))
  expect_logit(fit_logit(y ~ d + offset(far), dyads), y ~ d + offset(far), dyads)
})
