test_that("random tables and options give each method's shape, or an error of the package", {
  skip_on_cran()
  calls <- do.call(rbind, lapply(1:60, run_random_case))
  expect_identical(with(calls, paste(seed, method, finding)[!is.na(finding)]), character())
  # Refusing everything would pass the line above.
  expect_gt(mean(calls$result[calls$method == "mmsbm"]), 0.5)
  # A spoilt call is wrong on purpose.
  expect_setequal(union(calls$method[calls$result], "spoilt"), calls$method)
})

test_that("random tables and options get their numbers chosen, or an error of the package", {
  skip_on_cran()
  judged <- lapply(1:40, function(seed) {
    withr::local_seed(seed)
    arguments <- replace(random_case(seed)$arguments, c("n.blocks", "n.hmmstates"), "auto")
    arguments$mmsbm.control[start_options] <- NULL
    judge_call(do.call(mmsbm, arguments), function(fit) {
      chosen <- tried_sizes(fit$evidence[fit$evidence$chosen, ])
      identical(unlist(chosen, use.names = FALSE), c(fit$n_blocks, fit$n_states))
    })
  })
  expect_null(unlist(lapply(judged, `[[`, "finding")))
  expect_gt(mean(lengths(lapply(judged, `[[`, "value")) > 0), 0.5)
})

test_that("the judge of those calls finds each kind of fault", {
  finding <- function(code, shape = is.numeric) judge_call(code, shape)$finding
  expect_null(finding(1))
  expect_null(finding(abort_input("Refused.")))
  expect_match(finding(list()[[2]]), "out of bounds")
  expect_match(finding(1:3 + 1:2), "not a multiple")
  expect_match(finding(call_core("wrap__core_needs", list())), "is missing")
  expect_match(finding("one"), "another shape")
  expect_match(finding(list(c(1, NaN)), is.list), "NaN")
})
