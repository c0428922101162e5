# Fits a simulated network, and prints the estimates beside the truth. `make demo` calls it.

library(dynmmsbm)

network <- simulate_network("medium", seed = 1)
truth <- network$truth
fit <- mmsbm(
  y ~ d, ~x,
  senderID = "sender", receiverID = "receiver", nodeID = "node", timeID = "time",
  data.dyad = network$dyads, data.monad = network$nodes,
  n.blocks = 2, n.hmmstates = 2, mmsbm.control = list(seed = 1)
)
print(summary(fit))

# Labels are arbitrary, so put the fit's two groups in the order of the true ones.
membership <- fit$MixedMembership[, colnames(truth$MixedMembership)]
groups <- if (cor(membership[1, ], truth$MixedMembership[1, ]) > 0) 1:2 else 2:1

cell_names <- function(x) do.call(paste, c(expand.grid(dimnames(x)), sep = ", "))
comparison <- data.frame(
  truth = c(plogis(truth$BlockModel), truth$DyadCoef, truth$MonadCoef),
  estimate = c(plogis(fit$BlockModel[groups, groups]), fit$DyadCoef, fit$MonadCoef[, groups, ]),
  row.names = c(
    paste("Tie probability:", cell_names(truth$BlockModel)),
    paste("Dyad coefficient:", names(truth$DyadCoef)),
    paste("Node coefficient:", cell_names(truth$MonadCoef))
  )
)

cat("\nThe estimates beside the truth, with groups numbered as in the truth\n\n")
print(round(comparison, 2))
cat("\nTrue states:     ", truth$states, "\n")
cat("Estimated states:", apply(fit$Kappa, 2, which.max), "\n")
agreement <- cor(membership[groups[1], ], truth$MixedMembership[1, ])
cat("Correlation of estimated with true memberships:", round(agreement, 3), "\n")
