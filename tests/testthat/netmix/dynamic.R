# Several periods and two states, written for NetMix. It needs `dyads` and `nodes`,
# and either package attached.

fit <- mmsbm(
  formula.dyad = y ~ d, formula.monad = ~x,
  senderID = "sender", receiverID = "receiver", nodeID = "node", timeID = "time",
  data.dyad = dyads[dyads$time < 2005, ], data.monad = nodes[nodes$time < 2005, ],
  n.blocks = 3, n.hmmstates = 2, directed = TRUE,
  mmsbm.control = list(seed = 1, nstart = 1, svi = FALSE, vi_iter = 30, se_sim = 2)
)
last_dyads <- dyads[dyads$time == 2004, ]
next_dyads <- dyads[dyads$time == 2005, ]
last_nodes <- nodes[nodes$time == 2004, ]
next_nodes <- nodes[nodes$time == 2005, ]
effect <- covFX(fm = fit, cov = "x", shift = -1)
coefficients <- coef(fit, param = "All")
covariances <- vcov(fit, param = "All")
vcov_monad <- vcov(fit, param = "MonadCoef")
vcov_dyad <- vcov(fit, param = "DyadCoef")
overview <- summary(fit)
top <- head(fit, n = 3, t = 2002:2003)
top_periods <- head(fit, n = 4, node = FALSE, t.correct = TRUE)
new_dyads <- predict(fit, new.data.dyad = last_dyads, type = "response")
new_nodes <- predict(fit, new.data.dyad = last_dyads, new.data.monad = last_nodes, type = "link")
forecast <- predict(fit, next_dyads, next_nodes, forecast = TRUE, type = "response")
mm <- predict(fit, next_dyads, next_nodes, forecast = TRUE, type = "mm")
networks <- simulate(fit, 3, seed = 1, new.data.dyad = last_dyads, new.data.monad = last_nodes)
check <- gof(fit, gof_stat = c("Indegree", "Outdegree", "3-Motifs"), level = 0.9, samples = 2)
check_all <- gof(fit, gof_stat = "all", samples = 2)
check_new <- gof(fit, samples = 2, new.data.dyad = last_dyads, new.data.monad = last_nodes)
membership <- plot(fit, type = "membership")
one_node <- plot(fit, type = "membership", node = "3")
effect_plot <- plot(fit, type = "effect", FX = effect)
hmm <- plot(fit, type = "hmm")
