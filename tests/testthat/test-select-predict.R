test_that("fits side by side are those of one at a time, and one's error spares the others", {
  model <- tables_model()
  design <- model$data$design
  control <- replace(model$control, c("seed", "threads", "hessian"), list(1L, 2L, FALSE))
  problems <- lapply(1:3, function(k) {
    fold_problem(design, NULL, replace(model$job, "n_blocks", k), control)
  })
  problems[[2]]$priors$eta <- -1
  found <- run_side_by_side(problems)
  expect_identical(found[-2], lapply(problems[-2], do.call, what = run_core))
  expect_s3_class(found[[2]], "dynmmsbm_error_core")
})

test_that("no model of a series learns anything from the fold that it predicts", {
  model <- tables_model(control = list(seed = 1))
  held_out <- tables_held_out(model, folds = 3L)
  jobs <- lapply(1:2, function(m) replace(model$job, "n_states", m))
  log_odds <- function(held_out) {
    found <- predict_series(list(jobs = jobs, folds = 1:3),
                            list(held_out = held_out, control = model$control), 2L)
    matrix(lapply(found, `[[`, "log_odds"), 3)
  }
  before <- log_odds(held_out)
  hidden <- held_out$rows[held_out$fold == 2L]
  held_out$design$y[hidden] <- 1 - held_out$design$y[hidden]
  after <- log_odds(held_out)
  expect_identical(matrix(mapply(identical, before, after), 3), matrix(1:3 == 2, 3, 2))
})
