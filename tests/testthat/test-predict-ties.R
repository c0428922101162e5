net <- small_network()

test_that("the fit's own dyads get the mixture probability, unobserved ones too", {
  for (name in c("directed", "undirected", "collapsed")) {
    fit <- small_fit(name)
    dyads <- small_network(fit$directed)$dyads
    expected <- plain_probability(fit, dyads)
    expect_true(anyNA(dyads$y))
    expect_equal(predict(fit, type = "response"), expected)
    expect_equal(predict(fit), qlogis(expected))
    expect_equal(predict(fit, type = "mm"), fit$MixedMembership)
  }
})

test_that("new dyads keep fitted memberships and their order, and need no outcome", {
  fit <- small_fit()
  dyads <- net$dyads[c(50:1, 7, 7), names(net$dyads) != "y"]
  dyads$d <- dyads$d + 3
  expected <- plain_probability(fit, dyads)
  expect_equal(predict(fit, dyads, type = "response"), expected)
  expect_equal(predict(fit, dyads[9, ], type = "response"), expected[9])
})

test_that("with node data, states are averaged outside the product of memberships", {
  fit <- with_uncertain_states(small_fit())
  expected <- plain_probability(fit, net$dyads, plain_memberships(fit, net$nodes))
  expect_equal(predict(fit, new.data.monad = net$nodes, type = "response"), expected)
  expect_equal(predict(fit, net$dyads[1:20, ], net$nodes), qlogis(expected[1:20]))
})

test_that("a new node is predicted from its covariates", {
  fit <- with_uncertain_states(small_fit())
  nodes <- rbind(net$nodes, data.frame(node = "new", time = 2003, x = 1.5, region = "west",
                                       member = TRUE, size = 2))
  dyads <- data.frame(sender = c("new", "A"), receiver = c("B", "new"), time = 2003, d = 1:2,
                      exposure = 0)
  expect_equal(predict(fit, dyads, nodes, type = "response"),
               plain_probability(fit, dyads, plain_memberships(fit, nodes)))
})

test_that("a forecast h periods ahead uses the h-th power of the transitions", {
  fit <- with_uncertain_states(small_fit())
  expected <- plain_probability(fit, net$future, plain_memberships(fit, net$nodes))
  expect_equal(predict(fit, net$future, net$nodes, forecast = TRUE, type = "response"), expected)
  last <- net$future$time == 2009
  expect_equal(predict(fit, net$future[last, ], net$nodes, TRUE, "response"), expected[last])
})

test_that("memberships from covariates cover the node table, future periods included", {
  fit <- with_uncertain_states(small_fit())
  nodes <- net$nodes[net$nodes$node %in% c("A", "C"), ]
  expected <- mapply(function(by_state, year) by_state %*% plain_state_probabilities(fit, year),
                     plain_memberships(fit, nodes), nodes$time)
  rownames(expected) <- c("Group 1", "Group 2")
  result <- predict(fit, new.data.monad = nodes, forecast = TRUE, type = "mm")
  expect_equal(ncol(result), nrow(nodes))
  expect_equal(result[, colnames(expected)], expected)
})

test_that("without node covariates, one call mixes fitted and forecast periods", {
  fit <- small_fit("no covariates")
  result <- predict(fit, rbind(net$dyads[1:5, ], net$future[1:5, ]), forecast = TRUE,
                    type = "response")
  prior <- proportions(exp(fit$MonadCoef[1, , 1]))
  expect_equal(result[1:5], plain_probability(fit, net$dyads[1:5, ], linear = numeric(5)))
  expect_equal(result[6:10], rep(drop(prior %*% plogis(fit$BlockModel) %*% prior), 5))
})

test_that("a single row reuses the fit's knots, levels and missing-value columns", {
  holed <- net
  holed$dyads$exposure[1:30] <- NA
  holed$nodes$x[holed$nodes$node == "A"] <- NA
  dyads <- holed$dyads
  basis <- predict(splines::ns(dyads$d[!is.na(dyads$y)], 3), dyads$d)
  filled <- function(x) ifelse(is.na(x), 0, x)
  for (missing in c("indicator method", "complete rows")) {
    fit <- fit_small_network(y ~ splines::ns(d, 3) + exposure, ~ x + region, net = holed,
                             control = list(missing = missing))
    marked <- function(x, is_missing) {
      cbind(x * !(is_missing & missing == "complete rows"), is_missing)
    }
    d <- marked(cbind(basis, filled(dyads$exposure)), is.na(dyads$exposure))
    x <- marked(model.matrix(~ filled(x) + region, holed$nodes)[, -1], is.na(holed$nodes$x))
    expected <- plain_probability(fit, dyads, plain_memberships(fit, holed$nodes, cbind(1, x)),
                                  drop(d %*% fit$DyadCoef))
    for (row in c(1, 31, match("A", dyads$sender))) {
      ends <- holed$nodes$node %in% c(dyads$sender[row], dyads$receiver[row])
      expect_equal(predict(fit, dyads[row, ], droplevels(holed$nodes[ends, ]), type = "response"),
                   expected[row])
    }
  }
})

test_that("a fit without timeID predicts new data", {
  fit <- small_fit("one period")
  dyads <- transform(net$dyads[net$dyads$time == 2001, ][1:10, ], time = 1, exposure = 0)
  expect_equal(predict(fit, dyads[c("sender", "receiver", "d")], type = "response"),
               plain_probability(fit, dyads))
})

test_that("a formula held in a variable, inside a function, still finds what it uses", {
  make <- function() {
    halve <- function(value) value / 2
    held <- y ~ halve(d)
    fit_small_network(held, ~1, n.hmmstates = 1)
  }
  fit <- make()
  dyads <- net$dyads[1:10, ]
  expect_equal(predict(fit, dyads, type = "response"),
               plain_probability(fit, dyads, linear = fit$DyadCoef * dyads$d / 2))
})

test_that("one group predicts as glm() does", {
  expect_equal(predict(small_fit("one group"), net$dyads),
               unname(predict(small_logit(), net$dyads)), tolerance = 1e-4)
})

test_that("rows that cannot be predicted keep their place as NA", {
  fit <- small_fit()
  dyads <- net$dyads[1:4, ]
  expected <- replace(plain_probability(fit, dyads), 2:3, NA)
  dyads$receiver[2] <- dyads$sender[2]
  dyads$d[3] <- NA
  expect_message(result <- predict(fit, dyads, type = "response"), "missing values")
  expect_equal(result, expected)
})

test_that("an unknown node, period or level is named in the error", {
  fit <- small_fit()
  row <- net$dyads[1, ]
  expect_error(predict(fit, transform(row, sender = "Atlantis")), "Atlantis",
               class = "dynmmsbm_error")
  expect_error(predict(fit, transform(row, time = 2008), net$nodes), "2008.*forecast = TRUE",
               class = "dynmmsbm_error")
  expect_error(predict(fit, transform(row, time = 1999), net$nodes, forecast = TRUE), "1999",
               class = "dynmmsbm_error")
  expect_error(predict(fit, row, transform(net$nodes, region = "east")), "east",
               class = "dynmmsbm_error")
})

test_that("a forecast that cannot tell pairs apart says so", {
  net <- small_network()
  flat <- small_fit("no covariates")
  expect_says(predict(flat, net$future, forecast = TRUE), "every pair gets the same")
  expect_says(augment(flat, net$future, forecast = TRUE), "every pair gets the same")
  expect_says(predict(flat, net$future, forecast = TRUE, type = "mm"), "every node gets the same")
  expect_silent(predict(flat, net$future[1, ], forecast = TRUE))
  expect_silent(predict(small_fit(), net$future, net$nodes, forecast = TRUE))
})
