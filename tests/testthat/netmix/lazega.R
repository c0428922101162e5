# The lawyers, in one period, written for NetMix. It needs `dyads` and `nodes`,
# and either package attached.

fit <- mmsbm(
  SocializeWith ~ Coworkers, ~ Age + Status,
  senderID = "Lawyer1", receiverID = "Lawyer2", nodeID = "Lawyer",
  data.dyad = dyads, data.monad = nodes, n.blocks = 2,
  mmsbm.control = list(seed = 1, nstart = 1, conv_tol = 0.01, se_sim = 2)
)
effect <- covFX(fit, cov = "Age", shift = 5, max.val = 70)
coefficients <- coef(fit)
coef_monad <- coef(fit, "MonadCoef")
coef_dyad <- coef(fit, param = "DyadCoef")
covariances <- vcov(fit)
vcov_block <- vcov(fit, "BlockModel")
overview <- summary(fit)
top <- head(fit)
link <- predict(fit)
response <- predict(fit, type = "response")
mm <- predict(fit, type = "mm")
networks <- simulate(fit, nsim = 2, seed = 1)
check <- gof(fit, samples = 2, seed = 1)
groups <- plot(fit)
blockmodel <- plot(fit, type = "blockmodel")
