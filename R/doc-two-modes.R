#' Two kinds of node
#'
#' With `bipartite = TRUE`, [mmsbm()] takes the senders to be of one kind, such as legislators, and
#' the receivers of another, such as bills. Each kind, or *mode*, has its own groups, covariates and
#' coefficients. The blockmodel has a row for each group of senders and a column for each group of
#' receivers, and the hidden state is shared. This is the model of Adeline Lo, Santiago Olivella and
#' Kosuke Imai, whose names for arguments and fields are kept. `vignette("two-modes")` fits a real
#' network.
#'
#' @section Arguments:
#' The senders are mode 1, and come first in every pair of values.
#'
#' | Argument | Takes |
#' |---|---|
#' | `n.blocks` | two numbers, one for both, `"auto"`, or a list such as `list(3, "auto")` |
#' | `formula.monad`, `nodeID` | a list of two, or one for both |
#' | `data.monad`, `new.data.monad` | a list of two data frames, either of which may be `NULL` |
#' | `mu_beta`, `var_beta` in [mmsbm_control()] | a list of two, or one number |
#' | `beta_init`, `mm_init_t`, `fixed_mm` | a list of two |
#' | `fixed` | `MonadCoef1` and `MonadCoef2`, in place of `MonadCoef` |
#' | `n.blocks` in [select_mmsbm()] | a list of two vectors, or one for both |
#'
#' The same ID may occur in both modes, and then stands for two nodes. A mode may have one node, or
#' one group. `directed` has no effect. In an edge list, every sender and receiver of a period are a
#' pair. [as_dyads()] reads incidence matrices and two-mode graphs.
#'
#' `sender(x)` and `receiver(x)` read their own mode's table, and `same(x)` and `absdiff(x)` need
#' `x` in both. `reverse()` is refused. See [mmsbm_families] for what else can be combined.
#'
#' @section The fit:
#' Each field about nodes comes twice: `MixedMembership1` and `MixedMembership2`, `MonadCoef1` and
#' `MonadCoef2`, `vcov_monad1` and `vcov_monad2`, and so on for the concentrations and node effects.
#' The two columns of `NodeIndex` count within their own modes. The senders' groups are numbered,
#' and the receivers' are lettered. [relabel_groups()] takes all their names, the senders' first.
#'
#' Tidy tables have a column `mode`, which is 1 or 2. `predict(type = "mm")` gives a list of two.
#' [covFX()] finds the mode that has a covariate, and it and [plot.mmsbm()] take `mode` where there
#' is a choice.
#'
#' With `activity`, the senders' and the receivers' each have their own deviation. Use it when nodes
#' differ in how many ties they have, as bills and legislators do.
#'
#' @section Limits:
#' A node's ties are its only evidence, and its partners' groups tell its own apart only if their
#' rates differ. Time and memory are those of the larger number of groups on both sides.
#'
#' @name mmsbm_two_modes
#' @examples
#' net <- simulate_network(
#'   n.nodes = c(30, 40), n.periods = 1, bipartite = TRUE, seed = 1,
#'   BlockModel = rbind(c(2, -2, -2), c(-2, 2, -2)),
#'   MonadCoef = list(rbind(-1, c(1, -1)), rbind(-1, c(1, 0, -1)))
#' )
#' fit <- mmsbm(y ~ d, list(~x, ~x), "sender", "receiver", "node", "time", net$dyads, net$nodes,
#'              n.blocks = c(2, 3), bipartite = TRUE, mmsbm.control = list(seed = 1))
#' block_rates(fit)
#' covFX(fit, "x", 1, mode = "receiver")
NULL
