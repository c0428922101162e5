# The table "What goes with what". The nodes of every case come and go.

cases <- expand.grid(edges = c(FALSE, TRUE), effects = c(FALSE, TRUE), bipartite = c(FALSE, TRUE),
                     family = names(kind_scales), stringsAsFactors = FALSE)
cases <- cases[cases$family != "binomial" | cases$bipartite, ]
cases$n_states <- 1 + (cases$edges == cases$bipartite)
cases$directed <- cases$bipartite | cases$effects

# nolint start: object_usage_linter. It cannot see the helpers in other files.
changing_network <- function(case) {
  scale <- kind_scales[[case$family]]
  block <- kind_blocks[[1 + case$bipartite]]
  if (!case$directed) block <- (block + t(block)) / 2
  net <- simulate_network(
    n.nodes = if (case$bipartite) c(20, 26) else 18, n.periods = 4, DyadCoef = 0.2, seed = 1,
    BlockModel = scale[1] - 2 * case$edges + scale[2] * block, family = case$family,
    MonadCoef = if (case$bipartite) kind_slopes else kind_slopes[[1]], bipartite = case$bipartite,
    dispersion = switch(case$family, negbin = 3, gaussian = 2), directed = case$directed,
    activity = if (case$effects) 0.5, persistence = if (case$effects) c(sd = 1, rho = 0.8)
  )
  is_there <- function(node, time) !(node == 3 & time == 2) & !(node == 14 & time < 4)
  net$dyads <- net$dyads[with(net$dyads, is_there(sender, time) & is_there(receiver, time)), ]
  net$nodes_until <- function(last) {
    own <- function(nodes) nodes[is_there(nodes$node, nodes$time) & nodes$time <= last, ]
    if (case$bipartite) lapply(net$nodes, own) else own(net$nodes)
  }
  net
}
# nolint end

for (case in vctrs::vec_chop(cases)) {
  test_that(paste("the table holds:", paste(names(case), case, collapse = ", ")), {
    withr::local_options(cli.progress_show_after = Inf)
    withr::local_seed(1)
    net <- changing_network(case)
    table <- split(net$dyads, ifelse(net$dyads$time < 4, "past", "future"))
    rows <- function(dyads) if (case$edges) dyads[dyads$y != 0, ] else dyads
    fit_by <- function(...) {
      suppressMessages(fit_kind(
        net, if (case$edges) y ~ 1 else y ~ d, data.dyad = rows(table$past), ...,
        data.monad = net$nodes_until(3), n.hmmstates = case$n_states, activity = case$effects,
        persistence = case$effects, absent.dyads = if (case$edges) "zero" else "unobserved"
      ))
    }
    expect_refusal(fit_by(method = "collapsed"), "option", "Use `method = \"marginal\"`")
    if (case$edges && case$family %in% c("negbin", "gaussian")) {
      return(expect_refusal(fit_by(), "option", "every pair"))
    }
    fit <- fit_by()
    expect_true(fit$converged)

    y <- table$past$y
    mean <- predict(fit, table$past, type = "response", se.fit = TRUE)
    expect_within_factor(mean(mean$fit), mean(y), 1.1)
    expect_true(all(mean$se.fit > 0))
    ahead <- predict(fit, table$future, net$nodes_until(4), TRUE, "response")
    expect_gt(cor(ahead, table$future$y), 0.1)
    expect_within_factor(mean(unlist(simulate(fit, 10, 1, table$past))), mean(y), 1.2)

    effect <- covFX(fit, "x", 1, mode = if (case$bipartite) 2)
    numbers <- list(
      coef(fit), vcov(fit), confint(fit), Filter(is.numeric, glance(fit)),
      residuals(fit, "deviance"),
      augment(fit)$.fitted, head(fit), memberships(fit)$upper, block_rates(fit)$upper[1],
      effect[1:6],
      gof(fit, "all", samples = 2)$data$upper, anova(fit, fit)$AIC, tidy(fit)$std.error,
      predict(relabel_groups(fit, like = fit), type = "mm"), predict(fit, type = "score")
    )
    expect_true(all(lengths(numbers) > 0, is.finite(unlist(numbers))))
    lacking <- c("evidence", "trace", if (!case$effects) "nodes")
    for (type in setdiff(names(picture_arguments), lacking)) {
      picture <- plot(fit, type, FX = if (type == "effect") effect)
      expect_gt(NROW(ggplot2::layer_data(picture)), 0)
    }
    expect_no_match(c(printed(fit), printed(summary(fit))), "NaN|NA")
    later <- suppressMessages(update(fit, data.dyad = rows(net$dyads),
                                     data.monad = net$nodes_until(4),
                                     mmsbm.control = list(threads = 1, hessian = FALSE)))
    expect_true(later$converged)
    expect_gt(cor(predict(later, table$future, type = "response"), table$future$y),
              cor(ahead, table$future$y))
  })
}
