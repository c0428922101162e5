test_that("units are matched alike whether their nodes are few or many", {
  for (scale in c(1L, 100000L)) {
    units <- withr::with_seed(1, replicate(2, simplify = FALSE, list(
      ends = replicate(2, scale * sample(5L, 60, TRUE), simplify = FALSE),
      step = sample(-1:2, 60, TRUE)
    )))
    key <- function(units) paste(do.call(pmin, units$ends), do.call(pmax, units$ends), units$step)
    expect_identical(match_units(units[[1]], units[[2]], FALSE),
                     match(key(units[[1]]), key(units[[2]])))
    expect_identical(sort(key(union_of_units(units, FALSE))),
                     sort(unique(unlist(lapply(units, key)))))
  }
})
