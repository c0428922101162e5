kinds <- rep(c("b", "C", "a"), 90)
with_kind <- function(kind) with_column(tidy_dyads, kind = kind)
fit_kind <- function(kind, formula = y ~ kind) fit_tables(with_kind(kind), formula = formula)

test_that("text is categorical, in the same order in every locale", {
  local_dictionary_order()
  reference <- fit_kind(factor(kinds, c("C", "a", "b", "unused")))
  expect_named(reference$DyadCoef, c("kinda", "kindb"))
  expect_same_fit(fit_kind(kinds), reference)
  expect_same_fit(fit_kind(kinds, y ~ factor(kind)), reference, names = FALSE)
  expect_same_fit(fit_kind(replace(kinds, 1, " b\u00a0")), reference)
})

test_that("blank text is missing, and a missing level gets an indicator", {
  fit <- fit_kind(replace(kinds, 1:2, c("", NA)))
  expect_equal(prediction_design(fit)$d[2:4, ],
               rbind(c(kinda = 0, kindb = 0, kind_missing = 1), c(1, 0, 0), c(0, 1, 0)))
  expect_same_fit(fit_kind(factor(replace(kinds, 1:2, ""), c("", "C", "a", "b"))), fit)
})

test_that("logicals, ordered factors and chosen contrasts are coded as glm() codes them", {
  summed <- factor(kinds)
  contrasts(summed) <- contr.sum(3)
  for (kind in list(kinds == "a", ordered(kinds), summed)) {
    dyads <- with_kind(kind)
    fit <- fit_logit(y ~ kind * d, dyads)
    expect_logit(fit, y ~ kind * d, dyads)
    expect_named(fit$DyadCoef, colnames(model.matrix(y ~ kind * d, dyads))[-1])
  }
})

test_that("numbers held as text are refused", {
  text <- format(round(tidy_dyads$d, 2), trim = TRUE)
  expect_refusal(fit_kind(rep(c("1,5", "2", "2,25"), 90)), "text", "kind in `data.dyad`",
                 "\"1,5\", \"2,25\"", "numbers as text")
  expect_refusal(fit_kind(replace(text, 8, "n/a")), "text", "row 8: \"n/a\"")
  expect_refusal(fit_kind(text), "text", "factor(kind)")
  expect_refusal(fit_kind(paste0(1:3, "%")), "text", "\"1%\"")
  expect_refusal(fit_kind(factor(sub(".", ",", text, fixed = TRUE))), "text", "numbers as text")
  expect_length(fit_kind(c("1", "2", "3"), y ~ factor(kind))$DyadCoef, 2)
})

test_that("text that is hardly categories is refused", {
  for (slip in c("B", "b.", "\uff42")) {
    expect_refusal(fit_kind(replace(kinds, 1, slip)), "text", "differ only in case")
  }
  expect_message(fit_kind(factor(replace(kinds, 1:20, "B"))), "look alike")
  expect_refusal(fit_kind(paste("note", 1:270)), "text", "differs in most rows")
})

test_that("coded categories are taken as categories", {
  codes <- list(
    c("R1", "R2", "R3"), c("18-29", "30-44", "45+"), c("<18", "18-64", ">65"), c("1", "2", "3+"),
    c("#1", "#2", "#3"), c("\u00c91", "\u00c92", "\u00c93"), c("1st", "2nd", "3rd"),
    c("$0-$9", "$10-$19", "$20+"), sprintf("%02d", 1:15), paste0("Q", 1:15), c("1", "2", "3")
  )
  for (levels in codes) {
    kind <- rep_len(levels, 270)
    said <- said_by(fit <- fit_kind(kind))
    expect_named(fit$DyadCoef, paste0("kind", sort(levels, method = "radix")[-1]))
    expect_identical(any(grepl("digits as text", said)), !anyNA(parse_number(levels)))
  }
  expect_refusal(fit_kind(paste0("$", 1:3)), "text", "numbers as text")
})

test_that("two spellings are refused wherever they would change a value", {
  party <- rep(c("Dem", "Rep"), 5)
  fit_party <- function(party, formula, ...) {
    fit_tables(tidy_dyads, with_column(tidy_nodes, party = party[tidy_nodes$node]), formula, ...)
  }
  slipped <- replace(party, 1, "dem")
  formulas <- c(y ~ same(party), y ~ absdiff(party == "Dem"), y ~ lag(same(party)),
                y ~ I(sender(party) == receiver(party)))
  for (formula in formulas) expect_refusal(fit_party(slipped, formula), "text", "\"dem\"")
  for (formula in c(~ I(party == "Dem"), ~ degree(lag(y) * (receiver(party) == "Dem")))) {
    expect_refusal(fit_party(slipped, y ~ d, node_formula = formula), "text", "\"dem\"")
  }
  expect_refusal(fit_kind(kinds, y ~ I(kind %in% c("a", "c"))), "text", "\"c\", \"C\"")
  expect_says(fit_party(factor(slipped), y ~ same(party)), "look alike")

  clean <- fit_party(party, y ~ same(party))
  expect_same_fit(fit_party(slipped, y ~ same(tolower(party))), clean, names = FALSE)
  expect_same_fit(fit_party(replace(party, 1, "Dem "), y ~ same(party)), clean)
  expect_refusal(predict(clean, tidy_dyads, with_column(tidy_nodes, party = rep(slipped, 3))),
                 "text", "\"dem\"")
  expect_refusal(predict(fit_kind(kinds, y ~ I(kind == "a")), with_kind(toupper(kinds))), "text")
})
