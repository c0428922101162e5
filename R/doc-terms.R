#' Terms for other periods, other directions and the two ends
#'
#' Nine terms find values in other rows of the tables, whatever the order of those rows. They mean
#' something only inside the formulas of [mmsbm()], and nest with each other and with any transform.
#'
#' | Term | Has a value for each | Is |
#' |---|---|---|
#' | `lag(x, k = 1, default)` | dyad or node | its `x`, `k` periods earlier |
#' | `lead(x, k = 1, default)` | dyad or node | its `x`, `k` periods later |
#' | `diff(x, k = 1)` | dyad or node | `x - lag(x, k)` |
#' | `reverse(x)` | dyad | the `x` of the dyad with the two ends exchanged |
#' | `sender(x)`, `receiver(x)` | dyad | the `x` of the node at that end |
#' | `same(x)` | dyad | whether its two nodes have the same `x` |
#' | `absdiff(x)` | dyad | the absolute difference of its two nodes' `x` |
#' | `degree(x, mode = "all")` | node | the sum of `x` over its dyads in the period |
#'
#' A dyad's columns are those of `data.dyad`, and a node's those of `data.monad`. So `degree()`
#' stands in the node formula, or inside `sender()` and the like, and needs no `data.monad`.
#'
#' Functions of these names in stats, dplyr, igraph and other attached packages give way, but one
#' that you wrote keeps its meaning. Columns may have these names too. Anything else that depends on
#' the order of the rows, such as `cumsum()` or `data.table::shift()`, gets a warning.
#'
#' Text that differs only in case or spaces, as `"Dem"` and `"dem"` do, is refused wherever that
#' would change a value, as in `same(party)` or `party == "Dem"`. `same(tolower(party))` is fine.
#'
#' @section Rows that are not there:
#' A value is missing where there is no such row, unless you give a `default`. So the first period
#' is [incomplete][mmsbm_control], and informs no coefficient of that formula. `data.monad` may
#' begin before the network, to supply it. With `absent.dyads = "zero"`, the outcome of a pair
#' without a row is 0. The terms see the rows that `subset` and listwise deletion leave out.
#'
#' @section The outcome:
#' It may stand on the right of either formula only lagged, or the model is not a likelihood. So
#' `reverse(y)` and `degree(y)` are refused, and `lag(reverse(y))` and `degree(lag(y))` are not.
#'
#' With a lagged outcome, [simulate.mmsbm()], [gof()] and forecasts beyond one period draw the
#' periods in turn. A transformed outcome may be lagged in the same transform, as in
#' `I(y > 0) ~ lag(y > 0)`, or in another if logs, roots and arithmetic lead back to its column.
#' Otherwise they refuse, as they do if the draws explode: lag a count as `log1p(lag(y))`.
#'
#' In the random folds of [select_mmsbm()], the terms take the outcomes that a fold holds out as
#' unobserved.
#'
#' @section Degrees:
#' In a directed network, `mode` is `"out"` for the dyads that the node sends, `"in"` for those that
#' it receives, or `"all"` for both.
#'
#' * The sum is over the pairs that have a row in the period, or in the one that `x` looks at. So
#'   `degree(lag(y))` is `lag(degree(y))`, and counts ties to nodes that have since left.
#' * Missing values add nothing, and the degree is missing if all are. With
#'   `degree(lag(y, default = 0))` it is then 0, as in a node's first period.
#' * With `weights`, each row counts by the weight that it has in its own period. The sum then
#'   estimates the whole network's, and that of the outcome is exact if every tie is listed with
#'   weight 1. Other columns from two periods or directions of a sample cannot be combined.
#' * On an edge list, `x` must be 0 for a pair without a tie, as `lag(y) * same(party)` is. Name the
#'   outcome on the left, as in `y ~ 1`, even if it is 1 in every row.
#'
#' @section Undirected networks:
#' `reverse()` is refused, and so is a predictor that depends on which end a row lists first, such
#' as `sender(x)` alone. Use `same()`, `absdiff()`, `I(sender(x) + receiver(x))`,
#' `sender(x):receiver(x)`, or `pmin()` and `pmax()` of the two. Inside `degree()`, the node is the
#' sender of each of its pairs, so `degree(lag(y) * receiver(x))` sums the `x` of its partners.
#'
#' @section New data:
#' In [predict.mmsbm()] the terms look in the new tables, and then in the fit's own. In a period
#' after the fit, `degree()` has only the pairs of `new.data.dyad`. So list every pair in the
#' periods that it sums over. [covFX()] changes a column wherever either formula reads it.
#'
#' @name mmsbm_terms
#' @examples
#' net <- simulate_network("medium", n.nodes = 30, seed = 1)
#' past <- net$dyads$time <= 8
#' fit <- mmsbm(
#'   y ~ lag(y) + lag(reverse(y)) + absdiff(x), ~ x + log1p(degree(lag(y))),
#'   "sender", "receiver", "node", "time", net$dyads[past, ], net$nodes,
#'   n.blocks = 2, mmsbm.control = list(seed = 1, nstart = 1)
#' )
#' fit$DyadCoef
#'
#' # The next period, from the pairs alone
#' pairs <- net$dyads[!past, c("sender", "receiver", "time")]
#' head(predict(fit, pairs, net$nodes, forecast = TRUE, type = "response"))
NULL
