test_that("the printed table has the scores, the choice and the failures", {
  selection <- clear_selection()
  lines <- capture.output(selection)
  expect_match(lines[1], "2 folds of random dyads")
  row <- scan(text = gsub("[()]|chosen", "", grep("chosen", lines, value = TRUE)), quiet = TRUE)
  chosen <- selection$scores[selection$scores$chosen, ]
  expect_lt(max(abs(row - unlist(chosen[1:8]))), 0.001)
  expect_length(grep("3 states, a fit failed", lines), 3)
})

test_that("a choice at the edge of the grid says to look further", {
  message_for <- function(k, at) choice_message(data.frame(model_grid(k, 1), chosen = k == at))
  expect_match(message_for(2:4, 4), "4 groups and 1 state. Try more groups", fixed = TRUE)
  expect_match(message_for(3:5, 3), "Try fewer groups")
  expect_false(grepl("Try", message_for(2:4, 3)))
})
