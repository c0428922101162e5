net <- small_network()

test_that("the shift is made in the raw column, before the formula's transform", {
  expect_effect(small_fit(), net, transform(net$nodes, size = size + 2), "size", 2)
})

test_that("a cap and a floor limit the shifted value, and zero is a limit like any other", {
  expect_effect(small_fit(), net, transform(net$nodes, x = pmin(x + 2, 0)), "x", 2, max.val = 0)
  expect_effect(small_fit(), net, transform(net$nodes, size = pmin(pmax(size - 2, 1), 2.5)),
                "size", -2, min.val = 1, max.val = 2.5)
})

test_that("factors and logicals are set to a level", {
  southern <- transform(net$nodes, region = replace(region, TRUE, "south"))
  expect_effect(small_fit(), net, southern, "region", "south")
  expect_effect(small_fit(), net, transform(net$nodes, member = FALSE), "member", FALSE)
  expect_equal(attr(covFX(small_fit(), "region", "south"), "change"), "region set to south")
})

test_that("text is set to a level, and a missing number stays missing", {
  data <- net
  data$nodes$region <- as.character(data$nodes$region)
  data$nodes$x[data$nodes$node %in% c("A", "B")] <- NA
  fit <- fit_small_network(formula.monad = ~ x * region, net = data,
                           control = list(missing = "indicator method"))
  by_pair <- covFX(fit, "x", 1)[["Avg. Effect by Dyad"]]
  expect_setequal(names(by_pair)[by_pair == 0], c("A_B", "B_A"))
  respond <- function(nodes) predict(fit, new.data.monad = nodes, type = "response")
  expect_equal(unname(covFX(fit, "region", "west")[["Avg. Effect Dyad-Time"]]),
               respond(transform(data$nodes, region = "west")) - respond(data$nodes))

  fit <- fit_small_network(formula.monad = ~ x * region, net = data)
  ends <- fit$dyadic.data[c("(sid)", "(rid)")]
  expected <- respond(transform(data$nodes, region = "west")) - respond(data$nodes)
  expected[rowSums(ends == "A" | ends == "B") > 0] <- NA
  expect_equal(unname(covFX(fit, "region", "west")[["Avg. Effect Dyad-Time"]]), expected)
})

test_that("a number inside factor() is set to a level given as text", {
  data <- net
  data$nodes$region <- 10 * as.integer(data$nodes$region)
  fit <- fit_small_network(formula.monad = ~ x + factor(region) + member + log(size), net = data)
  southern <- transform(net$nodes, region = replace(region, TRUE, "south"))
  expect_effect(fit, net, southern, "region", "20")
  expect_error(covFX(fit, "region", 20), "in quotes", class = "dynmmsbm_error_covariate")
})

test_that("a shift out of a transform's range is an error, not a missing value", {
  refused <- function(fit, shift) {
    expect_error(covFX(fit, "size", shift), "min.val", class = "dynmmsbm_error_covariate")
  }
  refused(small_fit(), -3)
  binned <- ~ cut(size, c(0, 3, 5))
  refused(fit_small_network(formula.monad = binned, n.hmmstates = 1), 1)
  holed <- net
  holed$nodes$size[holed$nodes$node == "A"] <- NA
  refused(fit_small_network(formula.monad = binned, n.hmmstates = 1, net = holed), 1)
})

test_that("a change that makes no sense says why", {
  refused <- function(pattern, ..., fit = small_fit()) {
    expect_error(covFX(fit, ...), pattern, class = "dynmmsbm_error")
  }
  refused("\"x\", \"region\"", "log(size)", 1)
  refused("no node or dyad covariates", "x", 1, fit = small_fit("no covariates"))
  refused("\\{100%\\}", "{100%}", 1)
  refused("shift.*a number", "x", "high")
  refused("shift.*a number", "x", 1:3)
  refused("east.*north", "region", "east")
  refused("level to set", "member", 0)
  refused("set to a level", "region", "west", max.val = 3)
  refused("max.val", "x", 1, max.val = TRUE)
  refused("min.val", "x", 1, max.val = 0, min.val = 1)
  refused("identifies", "time", 1, fit = fit_small_network(formula.monad = ~time, n.hmmstates = 1))
})
