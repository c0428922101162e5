# The time to check the conflict panel and prepare it for fitting, against the logit.

source("bench/common.R")

panel <- conflict_panel()
forms <- list(
  formula.dyad = conflict_formula, formula.monad = ~ polity + log_cinc,
  senderID = "country1", receiverID = "country2", nodeID = "country", timeID = "year"
)
job <- list(n_blocks = 6L, n_states = 2L, directed = FALSE, method = "marginal",
            absent = "unobserved", missing = "indicator method", hessian = TRUE)
prepare_data <- utils::getFromNamespace("prepare_data", "dynmmsbm")

set.seed(1)
untidy <- panel$dyads[sample(nrow(panel$dyads)), ]
untidy <- transform(untidy, year = as.character(year), country2 = factor(country2))

tidy_times <- replicate(5, seconds(prepare_data(forms, panel$dyads, panel$nodes, job)))
untidy_times <- replicate(5, seconds(prepare_data(forms, untidy, panel$nodes, job)))
logit <- seconds(conflict_logit(panel))

report("checking, first call (s)", tidy_times[[1]], "under 1")
report("checking, median of five (s)", median(tidy_times))
report("the same with rows shuffled, years as text, IDs mixed (s)", median(untidy_times))
report("checking / logit", median(tidy_times) / logit)
