test_that("bars count each period's nodes by main group, and bands those who stay or move", {
  fit <- small_fit("undirected")
  main <- data.frame(fit_nodes(fit), group = apply(fit$MixedMembership, 2, which.max))
  picture <- plot(fit, "flow", t = c(2005, 2002))
  bars <- picture$data
  expect_equal(unclass(xtabs(n ~ step + group, bars)),
               unclass(table(main$period, factor(main$group, 1:3))[c(2, 5), ]), ignore_attr = TRUE)
  expect_equal(c(tapply(bars$start + bars$n, bars$step, max)), c(16, 18), ignore_attr = TRUE)

  both <- merge(main[main$period == 2, ], main[main$period == 5, ], by = "node")
  moves <- unique(picture$layers[[1]]$data[c("from", "to", "n", "leave", "arrive")])
  expect_equal(xtabs(n ~ from + to, moves), table(both$group.x, both$group.y), ignore_attr = TRUE)
  for (end in list(list(1, "from", "leave"), list(2, "to", "arrive"))) {
    own <- bars[bars$step == end[[1]], ]
    own <- own[match(moves[[end[[2]]]], as.integer(own$group)), ]
    low <- moves[[end[[3]]]]
    expect_true(all(low >= own$start & low + moves$n <= own$start + own$n))
    expect_identical(anyDuplicated(sequence(moves$n, low)), 0L)
  }
})

test_that("a long series shows some of its periods and says so, and one period has only bars", {
  fit <- quiet_fit(simulate_network("medium", n.nodes = 8, seed = 1), n.blocks = 2)
  expect_true("8 of 9 periods." %in% drawn_text(plot(fit, "flow")))
  expect_equal(max(drawn_layer(plot(small_fit("one period"), "flow"), "GeomRect")$ymax), 17)
})
