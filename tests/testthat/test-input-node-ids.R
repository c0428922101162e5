test_that("IDs may differ in type between columns", {
  big <- 1:10 * 1e5
  forms <- list(big, as.integer(big), as.character(big), factor(big), sprintf("%08d", big))
  for (i in seq_along(forms)) {
    fit <- fit_renamed(forms[[i]], forms[[i %% 5 + 1]], big)
    expect_same_fit(fit, names = FALSE)
    expect_identical(colnames(fit$MixedMembership)[1:2], c("100000@1", "200000@1"))
  }
  expect_same_fit(fit_renamed(as.character(1:10), factor(1:10, levels = 10:1)))
})

test_that("text IDs keep their leading zeros", {
  ids <- c("007", "07", "7", 11:17)
  expect_identical(fit_nodes(fit_renamed(ids))$node[1:10], ids)
})

test_that("IDs match across encodings, in any locale", {
  utf8 <- paste0(c("A", "B", "Z", "a", "b", "c", "\u00c5", "\u00c9", "\u00e9", "\u00f1"), "\u00f4")
  latin1 <- iconv(utf8, "UTF-8", "latin1")
  unmarked <- function(text) `Encoding<-`(text, "unknown")
  decomposed <- sub("\u00f4", "o\u0302", utf8)
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    withr::local_locale(LC_CTYPE = locale, LC_COLLATE = locale)
    fit <- fit_renamed(latin1, unmarked(utf8), decomposed)
    expect_same_fit(fit, names = FALSE)
    expect_identical(fit_nodes(fit)$node[1:10], utf8)
    expect_message(fit <- fit_renamed(utf8, utf8, unmarked(latin1)), "Latin-1")
    expect_same_fit(fit, names = FALSE)
  }
})

test_that("the order of nodes does not depend on the locale", {
  local_dictionary_order()
  ids <- c("9", "10", "A", "C", "Z", "_", "b", "d", "e", "\u00e0")
  expect_identical(fit_nodes(fit_renamed(ids))$node[1:10], ids)
})

test_that("IDs may contain @", {
  ids <- paste0(letters[1:10], "@example.org")
  start <- matrix(c(1, 0), dimnames = list(NULL, "b@example.org@2"))
  expect_same_fit(fit_renamed(ids), names = FALSE)
  fit <- fit_renamed(ids, control = list(mm_init_t = start, fixed_mm = colnames(start)))
  expect_identical(fit_nodes(fit)$node[1:10], ids)
  expect_equal(unname(fit$MixedMembership[, 12]), c(1, 0), tolerance = 1e-6)
})

test_that("names pasted together by hand are found", {
  labels <- c("100000@2000", "a@b@2000", "7@100000")
  expect_identical(match_labels(c(paste0(c(7, 1e5), "@", c(1e5, 2000)), "a@b@2000", "a"), labels),
                   c(3L, 1L, 2L, NA))
})

test_that("a missing or inexact ID is an error", {
  expect_refusal(fit_tables(with_cells(tidy_dyads, "receiver", c(4, 9), NA)), "id",
                 "receiver in `data.dyad`", "rows 4, 9")
  expect_refusal(fit_tables(with_cells(tidy_dyads, "sender", 4, "")), "id", "sender", "row 4")
  expect_refusal(fit_tables(nodes = with_cells(tidy_nodes, "node", 2, NA)), "id", "data.monad")
  expect_refusal(fit_renamed(1e17 + 1:10), "id", "as text")
})

test_that("lookalike IDs are not silently two nodes", {
  ids <- letters[1:10]
  expect_refusal(fit_renamed(ids, replace(ids, 2, "b "), NULL), "id", "\"b\", \"b \"", "trimws")
  expect_warning(fit_renamed(replace(ids, 2, "A"), node = NULL), class = "dynmmsbm_warning_id")
  expect_silent(fit_renamed(replace(ids, 2, "A")))
  expect_refusal(fit_renamed(ids, replace(ids, 2, "B"), NULL), "id", "\"B\", \"b\"")
  expect_refusal(fit_renamed(ids, replace(LETTERS[11:20], 2, "k"), NULL, bipartite = TRUE), "id",
                 "\"K\", \"k\"")
})

test_that("a node whose spelling changes between periods is refused", {
  spell <- function(node, time) sprintf(ifelse(time == 3, "N%02d", "n%d"), node)
  dyads <- transform(tidy_dyads, sender = spell(sender, time), receiver = spell(receiver, time))
  expect_refusal(fit_tables(dyads, transform(tidy_nodes, node = spell(node, time))), "id",
                 "\"n1\", \"N01\"")
})

test_that("the fit's nodes in another spelling do not become new ones", {
  fit <- fit_renamed(c("007", letters[2:10]))
  design <- function(id, listed = id) {
    prediction_design(fit, data.frame(sender = id, receiver = "j", time = 4, d = 0),
                      data.frame(node = c(listed, "j"), time = 4, x = 0), forecast = TRUE)
  }
  for (id in list("b ", "B", "07", 7)) {
    expect_refusal(design(id), "node", paste0("Is \"", id, "\" the same as"))
  }
  expect_identical(design("B", c("B", "b"))$node, c("B", "j"))
  expect_identical(design("k")$node, c("j", "k"))
})
