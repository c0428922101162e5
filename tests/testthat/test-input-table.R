test_that("tibbles, grouped or not, and data.tables give the same fit", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  by_time <- function(table) dplyr::group_by(table, .data$time)
  for (convert in list(dplyr::as_tibble, by_time, data.table::as.data.table)) {
    dyads <- convert(tidy_dyads)
    expect_same_fit(fit_tables(dyads, convert(tidy_nodes), y ~ ., ~.))
    expect_identical(prediction_design(tidy_fit(), dyads, convert(tidy_nodes)),
                     replace(prediction_design(tidy_fit()), "known", list(NULL)))
  }
})

test_that("a Stata file's labelled columns are read as their values", {
  skip_if_not_installed("haven")
  label <- function(x) haven::labelled(x, c(none = 0L, first = 1L))
  dyads <- tidy_dyads
  dyads[c("sender", "time", "y")] <- lapply(dyads[c("sender", "time", "y")], label)
  dyads$d <- haven::labelled(dyads$d, c(refused = -99))
  file <- withr::local_tempfile(fileext = ".dta")
  haven::write_dta(dyads, file)
  expect_same_fit(fit_tables(haven::read_dta(file)))
})

test_that("SPSS's codes for missing values are missing", {
  skip_if_not_installed("haven")
  coded <- haven::labelled_spss(replace(tidy_nodes$x, 2:3, c(-99, 950)), na_values = -99,
                                na_range = c(900, 999))
  expect_same_fit(fit_tables(nodes = with_column(tidy_nodes, x = coded)),
                  fit_tables(nodes = with_cells(tidy_nodes, "x", 2:3, NA)))
})

test_that("64-bit integers are read as numbers, and as exact IDs", {
  skip_if_not_installed("bit64")
  ids <- paste0("90071992547409930", 10:19)
  fit <- fit_renamed(bit64::as.integer64(ids), ids)
  expect_same_fit(fit, names = FALSE)
  expect_identical(fit_nodes(fit)$node[1:10], ids)
  expect_identical(plain_column(bit64::as.integer64(c(3, NA))), c(3, NA))
})

test_that("column names may have spaces", {
  dyads <- rlang::set_names(tidy_dyads, c("sender", "receiver", "the year", "my d", "a tie"))
  nodes <- rlang::set_names(tidy_nodes, c("the node", "the year", "my x"))
  fit <- fit_tables(dyads, nodes, `a tie` ~ `my d`, ~., timeID = "the year", nodeID = "the node")
  expect_same_fit(fit, names = FALSE)
  expect_named(fit$DyadCoef, "`my d`")
  expect_equal(prediction_design(fit, dyads[5, ], nodes)$d[[1]], tidy_dyads$d[[5]])
})

test_that("wholly empty rows are left out, and later rows keep their numbers", {
  dyads <- with_column(tidy_dyads[c(NA, 1:100, NA, 101:270), ], note = "")
  dyads$sender <- ifelse(is.na(dyads$sender), " ", dyads$sender)
  expect_same_fit(fit_tables(dyads, tidy_nodes[c(1:30, NA), ]))
  expect_refusal(fit_tables(with_cells(dyads, "d", 150, Inf)), "covariate", "row 150")
  expect_refusal(fit_tables(with_cells(dyads, "note", 1, "total")), "period", "row 1")
})

test_that("a table or column that cannot be read is named", {
  expect_refusal(fit_tables(formula = y ~ dd), "column", "no column dd", "mean \"d\"")
  expect_refusal(fit_tables(timeID = "Time"), "column", "`data.dyad` has no column Time", "time")
  expect_refusal(fit_tables(node_formula = ~age), "column", "`data.monad` has no column age")
  expect_refusal(fit_tables(cbind(tidy_dyads, d = 1)), "column", "2 columns named d")
  expect_refusal(fit_tables(with_column(tidy_dyads, d = as.list(1:270))), "column", "<list>")
  expect_refusal(fit_tables(tidy_dyads[0, ]), "table", "no rows")
  expect_refusal(fit_tables(as.list(tidy_dyads)), "table", "must be a data frame")
})

test_that("a graph or a matrix is pointed to as_dyads()", {
  skip_if_not_installed("igraph")
  for (x in list(diag(3), array(0, c(3, 3, 2)), list(diag(3)), igraph::make_ring(3))) {
    expect_refusal(mmsbm(y ~ 1, data.dyad = x, n.blocks = 2), "table", "as_dyads()")
    expect_refusal(mmsbm(x, n.blocks = 2), "table", "as_dyads()")
  }
  expect_refusal(fit_tables(as_dyads(diag(3) == 2)), "table", "`$dyads`")
})
