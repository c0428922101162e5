# Every method, for each kind of node effect. The nodes of every case come and go.

cases <- expand.grid(kind = c("activity", "persistence", "both"), edges = c(FALSE, TRUE),
                     directed = c(TRUE, FALSE), stringsAsFactors = FALSE)
# Each pair of settings then meets both numbers of states.
cases$n_states <- 1 + (cases$edges == cases$directed)

for (case in vctrs::vec_chop(cases)) {
  test_that(paste("every method works:", paste(names(case), case, collapse = ", ")), {
    withr::local_options(cli.progress_show_after = Inf)
    withr::local_seed(1)
    net <- effect_network(case$directed)
    table <- split(net$dyads, ifelse(net$dyads$time < 2005, "past", "future"))
    rows <- function(dyads) if (case$edges) dyads[dyads$y == 1, ] else dyads
    past <- list(dyads = rows(table$past), nodes = net$nodes[net$nodes$time < 2005, ])
    fit_by <- function(method) {
      fit_effects(case$kind, past, if (case$edges) y ~ 1 else y ~ d, case$n_states, method = method,
                  directed = case$directed, absent.dyads = if (case$edges) "zero" else "unobserved")
    }
    expect_refusal(fit_by("collapsed"), "option", "Use `method = \"marginal\"`")
    fit <- fit_by("marginal")
    expect_true(fit$converged)
    expect_finite_fit(fit)

    y <- table$past$y
    risk <- predict(fit, table$past, type = "response", se.fit = TRUE)
    expect_lt(abs(mean(risk$fit) - mean(y)), 0.03)
    expect_true(all(risk$se.fit > 0 & risk$se.fit < 0.5))
    ahead <- predict(fit, table$future, net$nodes, TRUE, "response")
    expect_gt(cor(ahead, table$future$y), 0.2)
    drawn <- simulate(fit, 5, 1, table$past)
    expect_lt(abs(mean(unlist(drawn)) - mean(y)), 0.05)

    effects <- names(Filter(Negate(is.null), unclass(fit)[names(node_effect_sets)]))
    numbers <- list(
      coef(fit), vcov(fit), confint(fit), glance(fit)[-1], residuals(fit), augment(fit)$.fitted,
      head(fit), memberships(fit)[-(1:3)], block_rates(fit)[-(1:2)], covFX(fit, "x", 1)[1:6],
      gof(fit, "Degree", samples = 2)$data$upper, anova(fit, fit)$AIC,
      lapply(c("All", effects), function(param) tidy(fit, param)$estimate),
      predict(relabel_groups(fit, c("a", "b"), like = fit), type = "mm"),
      drawn_layer(plot(fit, "nodes", node = 1:2), "GeomPoint")$x
    )
    expect_true(all(lengths(numbers) > 0, is.finite(unlist(numbers))))
    expect_no_match(c(printed(fit), printed(summary(fit))), "NaN|NA")
    later <- suppressMessages(update(fit, data.dyad = rows(net$dyads), data.monad = net$nodes,
                                     mmsbm.control = list(threads = 1, hessian = FALSE)))
    expect_true(later$converged)
    expect_identical(dim(later$NodeVariance), dim(fit$NodeVariance) + c(0L, 24L))
  })
}
