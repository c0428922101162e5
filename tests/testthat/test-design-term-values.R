tables <- changing_tables()
dyads <- tables$dyads
nodes <- tables$nodes
of <- function(values, end, k = 0) node_value(nodes, values, dyads[[end]], dyads$time - k) # nolint

test_that("reverse() exchanges the ends, and commutes with lag() where rows are absent", {
  back <- function(x, k) dyad_value(dyads, x, dyads$receiver, dyads$sender, dyads$time - k)
  expect_equal(dyad_term(y ~ reverse(d), tables), back(dyads$d, 0))
  expect_equal(dyad_term(y ~ reverse(reverse(d)), tables), dyads$d)
  for (formula in c(y ~ lag(reverse(y)), y ~ reverse(lag(y)))) {
    expect_equal(dyad_term(formula, tables), back(dyads$y, 1))
  }
  for (formula in c(y ~ lag(reverse(y), default = 0), y ~ reverse(lag(y, default = 0)))) {
    expect_equal(dyad_term(formula, tables), or_zero(back(dyads$y, 1)))
  }
})

test_that("the terms of a dyad's ends read the node table, and nest with the others", {
  x <- nodes$x
  expect_equal(dyad_term(y ~ sender(party), tables), of(nodes$party, "sender"))
  expect_equal(dyad_term(y ~ reverse(sender(x)), tables), of(x, "receiver"))
  expect_equal(dyad_term(y ~ same(factor(party)), tables),
               of(nodes$party, "sender") == of(nodes$party, "receiver"))
  expect_equal(dyad_term(y ~ absdiff(lag(x)), tables),
               abs(of(x, "sender", 1) - of(x, "receiver", 1)))
  expect_equal(dyad_term(y ~ lag(sender(x)), tables), of(x, "sender", 1))
  expect_equal(dyad_term(y ~ diff(receiver(x)), tables), of(x, "receiver") - of(x, "receiver", 1))
  expect_equal(dyad_term(y ~ pmin(sender(x), receiver(x)), tables),
               pmin(of(x, "sender"), of(x, "receiver")))
  expect_equal(c(dyad_term(y ~ sender(scale(x)), tables)), of(c(scale(x)), "sender"))
  expect_equal(dyad_term(y ~ sender(rank(x)), tables), of(rank(x), "sender"))
})

test_that("a node table without periods holds in all of them", {
  lasting <- nodes[!duplicated(nodes$node), c("node", "x")]
  expect_equal(dyad_term(y ~ lag(sender(x)), list(dyads = dyads, nodes = lasting)),
               lasting$x[match(dyads$sender, lasting$node)])
})

test_that("value labels pass through the terms", {
  skip_if_not_installed("haven")
  codes <- c(green = 1, left = 2, right = 3)
  tables$nodes$code <- haven::labelled(unname(codes[nodes$party]), codes)
  for (formula in c(y ~ haven::as_factor(sender(code)), y ~ sender(haven::as_factor(code)))) {
    expect_equal(as.character(dyad_term(formula, tables)), of(nodes$party, "sender"))
  }
})

test_that("an argument of the wrong kind says why", {
  expect_refusal(dyad_term(y ~ absdiff(party), tables), "formula", "Categories have no")
  expect_error(dyad_term(y ~ same(lag(factor(party), default = 0)), tables), "not a level",
               class = "dynmmsbm_error")
  expect_refusal(dyad_term(y ~ same(poly(x, 2)), tables), "formula", "several columns")
  expect_refusal(dyad_term(y ~ sender(1 / (x > 0)), tables), "covariate", "data.monad` is infinite")
  expect_refusal(dyad_term(y ~ sender(log(degree(lag(y, default = 0)))), tables), "covariate",
                 "See these nodes", "log1p")
})
