net <- small_network()

test_that("with one group, errors are glm()'s, however extreme the prediction", {
  fit <- small_fit("one group")
  new <- with_column(utils::head(net$dyads, 5), d = c(0, 3, -40, 400, -9000))
  for (type in c("link", "response")) {
    found <- predict(fit, new, type = type, se.fit = TRUE)
    expected <- predict(small_logit(), new, type = type, se.fit = TRUE)
    expect_named(found, names(expected))
    rows <- if (type == "link") 1:5 else 1:3
    expect_within_factor(found$se.fit[rows], expected$se.fit[rows], 1.005)
  }
})

test_that("from the covariates, errors are the delta method's by finite differences", {
  for (directed in c(TRUE, FALSE)) {
    fit <- with_uncertain_states(small_fit(if (directed) "directed" else "undirected"))
    own <- small_network(directed)
    new <- rbind(utils::head(own$dyads, 5), utils::head(own$future, 5))
    link <- function(fit, ...) predict(fit, new, own$nodes, forecast = TRUE, ...)
    gradient <- numeric_jacobian(fit, link)
    expect_within_factor(link(fit, se.fit = TRUE)$se.fit,
                         sqrt(diag(gradient %*% fit$vcov_joint %*% t(gradient))), 1.0001)
  }
})

test_that("fitted memberships add the variance that draws from their Dirichlets have", {
  fit <- small_fit()
  fit$MembershipConcentration[] <- 1.5
  fit$MixedMembership[] <- 0.2 + 0.6 * fit$MixedMembership
  new <- utils::head(net$dyads, 3)
  gradient <- numeric_jacobian(fit, function(fit) predict(fit, new, type = "response"))
  withr::local_seed(1)
  drawn <- vapply(1:3, function(i) {
    draw <- function(node) {
      mean <- fit$MixedMembership[, paste0(node, "@", new$time[i])]
      first <- stats::rbeta(2e5, 1.5 * mean[1], 1.5 * mean[2])
      cbind(first, 1 - first)
    }
    rates <- plogis(fit$BlockModel + fit$DyadCoef * new$d[i] + new$exposure[i])
    stats::var(rowSums(draw(new$sender[i]) %*% rates * draw(new$receiver[i])))
  }, 1)
  expect_within_factor(predict(fit, new, type = "response", se.fit = TRUE)$se.fit^2,
                       drawn + diag(gradient %*% fit$vcov_joint %*% t(gradient)), 1.015)
})

test_that("intervals have the shape of lm()'s, and hold the true probabilities", {
  network <- simulate_network("medium", n.nodes = 40, seed = 1)
  fit <- fit_simulated(network)
  limits <- predict(fit, type = "response", interval = "confidence")
  expect_identical(colnames(limits), c("fit", "lwr", "upr"))
  expect_identical(limits[, "fit"], fitted(fit))
  expect_equal(limits, plogis(predict(fit, interval = "confidence", se.fit = TRUE)$fit))
  truth <- plain_probability(network$truth, network$dyads,
                             linear = network$truth$DyadCoef * network$dyads$d)
  covered <- mean(limits[, "lwr"] < truth & truth < limits[, "upr"])
  expect_true(covered > 0.9 && covered < 0.99)
})

test_that("what has no error says so, and keeps its place", {
  fit <- small_fit()
  new <- with_cells(utils::head(net$dyads, 3), "receiver", 2, net$dyads$sender[2])
  expect_identical(is.na(predict(fit, new, se.fit = TRUE)$se.fit), c(FALSE, TRUE, FALSE))
  expect_refusal(predict(fit, type = "mm", se.fit = TRUE), "option", "memberships")
  expect_refusal(predict(fit, interval = "prediction"), "option", "confidence")
  expect_error(predict(fit, level = 0.9), "no effect without", class = "dynmmsbm_error_option")

  lagged <- fit_small_network(y ~ lag(y), ~x, n.hmmstates = 1)
  future <- net$future[net$future$time <= 2008, names(net$future) != "y"]
  expect_says(found <- predict(lagged, future, net$nodes, TRUE, se.fit = TRUE),
              "no standard errors")
  expect_identical(is.na(found$se.fit), future$time == 2008)
})

test_that("with activities that the data pin down, errors are those of glm() with a term each", {
  withr::local_seed(1)
  all <- subset(expand.grid(sender = 1:14, receiver = 1:14, time = 1:3), sender != receiver)
  size <- rnorm(14, 50)
  all <- with_column(all, d = rnorm(546, 9), size = size[all$sender] + size[all$receiver])
  link <- rnorm(14)[all$sender] + rnorm(14)[all$receiver] + all$d / 5 + (all$size - 100) / 2
  for (case in list(c("poisson", "directed"), c("gaussian", "undirected"), c("poisson", "modes"))) {
    all$y <- if (case[[1]] == "poisson") rpois(546, exp(link + 1)) else rnorm(546, 50 * link, 5)
    dyads <- all[case[[2]] != "undirected" | all$sender < all$receiver, ]
    ends <- lapply(dyads[c("sender", "receiver")], function(end) diag(14)[end, ])
    dyads$ends <- if (case[[2]] == "undirected") ends[[1]] + ends[[2]] else do.call(cbind, ends)
    if (case[[2]] == "undirected") dyads$y <- dyads$ends %*% rnorm(14, 0, 50) + rnorm(273, 0, 5)
    past <- dyads[dyads$time < 3, ]
    plain <- glm(y ~ d + ends, case[[1]], past)
    fit <- fit_tables(past, NULL, y ~ d + size, n.blocks = 1, family = case[[1]], activity = TRUE,
                      directed = case[[2]] != "undirected", bipartite = case[[2]] == "modes",
                      control = list(hessian = TRUE, vi_iter = 500))
    expect_within_factor(predict(fit, dyads, forecast = TRUE, se.fit = TRUE)$se.fit,
                         suppressWarnings(predict(plain, dyads, se.fit = TRUE))$se.fit, 1.3)
  }
})

test_that("with groups and activities, errors are the same under any labels", {
  net <- simulate_network(n.nodes = 16, n.periods = 2, BlockModel = rbind(c(3, 1), c(0, 2)),
                          MonadCoef = rbind(-1, c(0.8, -0.8)), DyadCoef = 0.2, family = "poisson",
                          activity = 0.7, seed = 1)
  fit <- fit_tables(net$dyads, net$nodes, family = "poisson", activity = TRUE,
                    control = list(hessian = TRUE, vi_iter = 500))
  expect_equal(predict(reorder_fit(fit, 2:1, 1L), se.fit = TRUE), predict(fit, se.fit = TRUE))
})
