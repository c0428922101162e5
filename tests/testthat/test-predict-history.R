tables <- with_history_columns(changing_tables())
early <- lapply(tables, function(table) table[table$time < 5, ])
late <- lapply(tables, function(table) table[table$time >= 5, ])
fits <- lapply(history_formulas, function(formulas) {
  silent_fit(early$dyads, early$nodes, formulas[[1]], formulas[[2]])
})

test_that("terms give the fit of hand-built columns, and so does update()", {
  expect_same_fit(fits$terms, fits$columns, names = FALSE)
  grown <- lapply(fits, function(fit) {
    suppressWarnings(suppressMessages(
      update(fit, data.dyad = tables$dyads, data.monad = tables$nodes)
    ))
  })
  expect_same_fit(grown$terms, grown$columns, names = FALSE)
})

test_that("terms give the predictions of hand-built columns", {
  expect_same <- function(...) expect_equal(predict(fits$terms, ...), predict(fits$columns, ...))
  expect_same(early$dyads[1:7, ])
  expect_same(early$dyads[1:7, ], early$nodes)
  expect_same(late$dyads, late$nodes, forecast = TRUE)
  expect_same(NULL, late$nodes[late$nodes$time == 5, ], forecast = TRUE, type = "mm")
  few <- late$dyads[late$dyads$time == 5, ][1:3, ]
  expect_equal(predict(fits$terms, few[1:3], late$nodes[c("node", "time", "x", "party")], TRUE),
               predict(fits$columns, few, late$nodes, TRUE))
})

test_that("a new node table reaches the dyad formula, for new nodes and for the fit's own rows", {
  changed <- with_history_columns(list(dyads = early$dyads,
                                       nodes = with_column(early$nodes, x = early$nodes$x^2)))
  expect_equal(predict(fits$terms, NULL, changed$nodes),
               predict(fits$columns, changed$dyads, changed$nodes))
  joined <- with_history_columns(list(
    dyads = vctrs::vec_rbind(early$dyads,
                             data.frame(sender = c(99, 4), receiver = c(4, 99), time = 5)),
    nodes = rbind(tables$nodes[1:4], data.frame(node = 99, time = 5, x = 1, party = "left"))
  ))
  new <- utils::tail(joined$dyads, 2)
  expect_equal(predict(fits$terms, new, joined$nodes, TRUE),
               predict(fits$columns, new, joined$nodes, TRUE))
})

test_that("a degree is forecast without any node table", {
  fit <- silent_fit(early$dyads, NULL, y ~ d, ~ scale(log1p(degree(lag(y, default = 0)))))
  expected <- silent_fit(early$dyads, early$nodes, y ~ d, ~ scale(busy))
  expect_equal(predict(fit, late$dyads, forecast = TRUE),
               predict(expected, late$dyads, late$nodes, forecast = TRUE))
})

test_that("new data that lack what a term needs say so", {
  fit <- silent_fit(early$dyads, early$nodes, y ~ sender(x), ~1)
  expect_refusal(predict(fit, late$dyads, forecast = TRUE), "node", "no node covariates")
  expect_refusal(predict(fit, late$dyads, late$nodes[1:2], TRUE), "column", "no column x")
  expect_refusal(predict(fits$terms, late$dyads[late$dyads$time == 6, ], late$nodes, TRUE),
                 "history", "no dyads")
  pooled <- silent_fit(early$dyads, early$nodes, y ~ sender(rank(x)), ~1)
  expect_refusal(predict(pooled, early$dyads), "formula", "depends on other rows")
})
