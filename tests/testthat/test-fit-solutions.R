weights <- c(0.7, 0.3)
networks <- list(
  plain = list(draw_kind("binomial", FALSE, 1, n.nodes = 14)),
  effects = list(draw_kind("negbin", TRUE, 1, n.nodes = c(8, 10)), activity = TRUE,
                 persistence = TRUE)
)
mixed <- function(values) Reduce(`+`, Map(`*`, values, weights))
# The probability that normals with these limits have below `x`.
below <- function(x, lower, upper) {
  mixed(Map(function(low, high) stats::pnorm(x, (low + high) / 2, (high - low) / 3.919928),
            lower, upper))
}

for (kind in names(networks)) local({
  network <- networks[[kind]][[1]]
  fits <- lapply(c(0, 3), function(mean) {
    control <- list(nstart = 1, mu_gamma = mean, var_gamma = 0.1, mu_block = mean, var_block = 1)
    suppressMessages(rlang::inject(fit_kind(!!!networks[[kind]], control = control)))
  })
  fits[[2]] <- suppressMessages(relabel_groups(fits[[2]], like = fits[[1]]))
  fit <- as_solutions(fits, weights)
  each <- function(f, ...) lapply(fits, f, ...)
  link <- family_of(fit)$link

  test_that(paste("coefficients have the mean and variance of the mixture:", kind), {
    others <- c("Dispersion", "NodeActivity")[kind == "effects"]
    for (param in c("All", "MonadContrast", others)) {
      rows <- each(tidy, param)
      mean <- mixed(lapply(rows, `[[`, "estimate"))
      square <- mixed(lapply(rows, function(own) own$estimate^2 + own$std.error^2))
      expect_equal(tidy(fit, param)$estimate, mean)
      expect_equal(tidy(fit, param)$std.error, sqrt(square - mean^2))
    }
    expect_gt(tidy(fit)$std.error[[1]], 1.2 * tidy(fits[[1]])$std.error[[1]])
    expect_identical(fit[c("BlockModel", "DyadCoef")], fits[[1]][c("BlockModel", "DyadCoef")])
    expect_identical(fit$vcov_dyad, vcov(fit, "DyadCoef"))
    expect_identical(logLik(fit), logLik(fits[[1]]))
  })

  test_that(paste("each solution comes back whole, under any labels:", kind), {
    for (row in 1:2) expect_identical(tidy(solutions(fit, row)), tidy(fits[[row]]))
    expect_identical(unname(attr(solutions(fit), "coefficients")["d", ]),
                     unlist(each(function(own) own$DyadCoef[["d"]])))
    expect_match(printed(solutions(fit)), "weight evidence found agreement .* of each: 1 2 d ")
    expect_match(printed(solutions(fit, 2)), "one of several solutions, with 30% of their weight")
    expect_refusal(solutions(fit, 3), "option", "which")
    swapped <- reorder_fit(fits[[1]], c(2:1, seq_along(fit_groups(fit))[-(1:2)]), 1L)
    swapped <- relabel_groups(swapped, paste("Bloc", seq_along(fit_groups(fit))))
    turned <- relabel_groups(fit, like = swapped)
    expect_identical(tidy(solutions(turned, 1)), tidy(swapped))
    columns <- list(plain = 2:1, effects = 1:3)[[kind]]
    expect_equal(coef(turned, "BlockModel")[2:1, columns], coef(fit, "BlockModel"),
                 ignore_attr = TRUE)
    expect_equal(fitted(turned), fitted(fit))
  })

  test_that(paste("memberships are pooled, and say where the solutions agree:", kind), {
    rows <- each(memberships)
    pooled <- memberships(fit)
    expect_equal(pooled$estimate, mixed(lapply(rows, `[[`, "estimate")))
    is_main <- function(own) {
      own$estimate == stats::ave(own$estimate, paste(own$node, own$time, own$mode), FUN = max)
    }
    expect_equal(pooled$stability[is_main(pooled)], mixed(lapply(rows, is_main))[is_main(pooled)])
    # The mean of a Dirichlet's sum of squares.
    squares <- function(own) {
      total <- mode_fields(own, "MembershipConcentration")[[1]]
      (total * colSums(mode_fields(own, "MixedMembership")[[1]]^2) + 1) / (total + 1)
    }
    expect_equal(squares(open_fit(fit)), mixed(each(squares)))
  })

  test_that(paste("predictions, effects and block rates are those of the mixture:", kind), {
    for (nodes in list(NULL, network$nodes)) {
      ask <- function(own, ...) predict(own, network$dyads, nodes, ...)
      mean <- mixed(each(ask, type = "response"))
      expect_equal(ask(fit, type = "response"), mean)
      expect_equal(ask(fit, type = "score"), log(mixed(lapply(each(ask, type = "score"), exp))))
      limits <- each(ask, interval = "confidence")
      found <- ask(fit, interval = "confidence")
      expect_equal(found[, "fit"], link(mean))
      column <- function(name) lapply(limits, `[`, TRUE, name)
      expect_equal(below(found[, "upr"], column("lwr"), column("upr")), rep(0.975, length(mean)),
                   tolerance = 1e-5)
      squares <- lapply(each(ask, type = "response", se.fit = TRUE), with, fit^2 + se.fit^2)
      expect_equal(ask(fit, type = "response", se.fit = TRUE)$se.fit, sqrt(mixed(squares) - mean^2))
    }
    tables <- list(function(own) covFX(own, "d", 1)$Intervals$time,
                   function(own) covFX(own, "x", 1, mode = if (is_two_mode(own)) 1)$Intervals$node,
                   function(own) block_rates(own)[1:2, ])
    for (at in 1:3) {
      rows <- each(tables[[at]])
      found <- tables[[at]](fit)
      on_scale <- function(own, name) if (at == 3) link(own[[name]]) else own[[name]]
      expect_equal(found$estimate, mixed(lapply(rows, `[[`, "estimate")))
      tail <- below(on_scale(found, "lower"), lapply(rows, on_scale, "lower"),
                    lapply(rows, on_scale, "upper"))
      expect_equal(tail, rep(0.025, nrow(found)), tolerance = 1e-4)
    }
  })
})

test_that("each simulated network, and each path of a forecast, comes from one solution", {
  network <- draw_kind("binomial", FALSE, 1, n.nodes = 14, n.periods = 3)
  fits <- lapply(c(-3, 3), function(level) {
    held <- list(BlockModel = matrix(level, 2, 2), DyadCoef = c(0, 0))
    suppressMessages(fit_kind(network, y ~ lag(y), subset = network$dyads$time < 3,
                              control = list(nstart = 1, fixed = held)))
  })
  fit <- as_solutions(fits, weights)
  densities <- vapply(simulate(fit, 200, seed = 1), mean, 1)
  expect_true(all(densities < 0.1 | densities > 0.9))
  expect_equal(mean(densities < 0.1), 0.7, tolerance = 0.15)
  later <- subset(network$dyads, time == 3, -y)
  later <- rbind(later, transform(later, time = 4))
  nodes <- rbind(network$nodes, transform(subset(network$nodes, time == 3), time = 4))
  ahead <- suppressMessages(predict(fit, later, nodes, forecast = TRUE, type = "response"))
  expect_equal(ahead, rep(mixed(stats::plogis(c(-3, 3))), nrow(later)), tolerance = 1e-5)
})
