named <- draw_kind("binomial", TRUE, 1, n.nodes = c(8, 10), n.periods = 1)
named$dyads <- with_column(named$dyads, sender = letters[named$dyads$sender],
                           receiver = month.name[named$dyads$receiver])
named$nodes[[1]]$node <- letters[1:8]
named$nodes[[2]]$node <- month.name[1:10]
fit_named <- function(...) suppressMessages(fit_kind(named, ..., n.blocks = 1))

test_that("a node on the wrong side is named", {
  dyads <- named$dyads
  dyads[5, 1:2] <- dyads[5, 2:1]
  expect_refusal(fit_named(data.dyad = dyads), "node", dyads$sender[5], "wrong side",
                 "data.monad[[2]]")
  said <- said_by(fit_kind(named, monad = ~1, data.dyad = dyads, data.monad = NULL, n.blocks = 1))
  expect_match(said, paste0("wrong side, in row 5.*", dyads$sender[5]), all = FALSE)
  expect_refusal(fit_named(data.monad = rev(named$nodes)), "node", "wrong side")
})

test_that("a node that its side's table lacks is named", {
  nodes <- list(named$nodes[[1]], named$nodes[[2]][-3, ])
  expect_refusal(fit_named(data.monad = nodes), "node", "March", "data.monad[[2]]")
})

test_that("arguments for two modes and for one are not mixed up", {
  expect_refusal(fit_named(bipartite = FALSE), "option", "bipartite = TRUE")
  expect_refusal(fit_named(bipartite = FALSE, monad = list(~x, ~x)), "option", "bipartite = TRUE")
  expect_refusal(fit_named(data.monad = named$nodes[[1]]), "table", "a list of two")
  expect_refusal(fit_named(monad = list(~x, ~x, ~x)), "option", "a list of two")
  expect_refusal(fit_kind(named, n.blocks = 1:3), "option", "n.blocks")
  expect_refusal(fit_named(y ~ reverse(y)), "formula", "reverse")
})

test_that("terms read each end in its own side's table", {
  dyads <- named$dyads
  own <- lapply(1:2, function(end) with(named$nodes[[end]], x[match(dyads[[end]], node)]))
  fit <- fit_named(y ~ sender(x) + receiver(x) + absdiff(x))
  expect_equal(unname(as.list(model.frame(fit)[2:4])), c(own, list(abs(own[[1]] - own[[2]]))))
})
