# Text and numbers in one spelling, whatever their encoding, type or locale.
# These functions are meant for distinct values, not for whole columns.

as_utf8 <- function(text) {
  text <- as.character(text)
  unmarked <- Encoding(text) != "latin1"
  valid <- validUTF8(text)
  # enc2utf8() alone would garble UTF-8 bytes in the C locale.
  if (any(unmarked)) Encoding(text)[unmarked] <- ifelse(valid[unmarked], "UTF-8", "latin1")
  utf8::utf8_normalize(enc2utf8(text))
}

# Bytes that are not UTF-8 could be in any code page, so the guess is not silent.
inform_guessed_encoding <- function(text, column) {
  guessed <- Encoding(text) != "latin1" & !validUTF8(text)
  if (any(guessed) && !l10n_info()[["Latin-1"]]) {
    inform_input(c(
      "Column {.field {column}} is not in UTF-8, and was read as Latin-1:
       {list_some(as_utf8(text[guessed]))}.",
      i = "If that looks wrong, name the file's encoding when you read it."
    ), "dynmmsbm_message_encoding")
  }
}

trim_text <- function(text) {
  trimws(text, whitespace = "[ \t\r\n\u00a0\u200b\ufeff]")
}

# Trimmed UTF-8, with blanks as NA: spreadsheets and Stata write missing text so.
clean_text <- function(text) {
  text <- trim_text(as_utf8(text))
  replace(text, !nzchar(text), NA)
}

# What is left of a name when case, spaces, the forms of letters and quotes, and a
# closing full stop do not count.
fold_text <- function(text) {
  text <- utf8::utf8_normalize(text, map_case = TRUE, map_compat = TRUE, map_quote = TRUE,
                               remove_ignorable = TRUE)
  sub("([^0-9])[.]$", "\\1", gsub("[ \t\r\n]", "", text))
}

# Stricter than as.numeric(), which also reads "0x1A", "Inf" and "1d5".
parse_number <- function(text) {
  plain <- grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", text)
  as.numeric(replace(text, !plain, NA))
}

# Unlike as.character(), never "1e+05" for a whole number. Adding zero turns -0 into 0.
number_text <- function(x) {
  if (is.integer(x) && !anyNA(x)) return(sprintf("%d", as.integer(x)))
  x <- as.double(x) + 0
  text <- sprintf(c("%.15g", "%.0f")[1L + (is.finite(x) & x == round(x))], x)
  replace(text, is.na(x), NA)
}

# as.character(), factor() and paste() all write 100000 as "1e+05".
expand_exponent <- function(text) {
  exponent <- grepl("^-?[1-9]([.][0-9]+)?e[+][0-9]{2}$", text)
  replace(text, exponent, number_text(as.numeric(text[exponent])))
}
