test_that("numbers are written in full, whatever the options", {
  withr::local_options(OutDec = ",", scipen = -5)
  expect_identical(number_text(c(1e5, 2^52, 0.1 + 0.2, -0, NA)),
                   c("100000", "4503599627370496", "0.3", "0", NA))
  expect_identical(expand_exponent(c("1.5e+07", "1e5", "12e+05")), c("15000000", "1e5", "12e+05"))
})

test_that("only plain numbers are parsed", {
  expect_identical(parse_number(c("-1.5", ".5e1", "1,5", "0x1A", "Inf", "", NA)),
                   c(-1.5, 5, rep(NA, 5)))
})
