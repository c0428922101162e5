# How input errors read: they point at the user's call, and show a few offenders.

# Saves handing `call` down through every check.
with_user_call <- function(call, expr) {
  withCallingHandlers(expr, dynmmsbm_error = function(error) {
    error$call <- rlang::error_call(call)
    rlang::cnd_signal(error)
  })
}

# "1, 2, 3, 4, 5 and 12 more". The result is user text: interpolate it.
list_some <- function(x, quote = is.character(x) || is.factor(x), limit = 5L) {
  if (length(x) == 0L) return("none")
  shown <- as.character(utils::head(x, limit))
  if (quote) shown <- ifelse(is.na(shown), "NA", paste0("\"", show_spaces(shown), "\""))
  text <- paste(shown, collapse = ", ")
  if (length(x) > limit) paste(text, "and", big_number(length(x) - limit), "more") else text
}

list_rows <- function(rows) {
  paste(if (length(rows) == 1L) "row" else "rows", list_some(rows))
}

# Messages are wrapped, which would hide the very spaces that set two names apart.
show_spaces <- function(text) {
  gsub("\u00a0", "<no-break space>", gsub("\t", "<tab>", gsub("  ", " <space>", text)))
}

big_number <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
}

# The choice closest to a misspelt name, or NULL if none is close.
nearest_name <- function(name, choices) {
  choices <- as_utf8(choices[!is.na(choices) & nzchar(choices)])
  if (length(choices) == 0L) return(NULL)
  name <- as_utf8(name)
  edits <- drop(utils::adist(fold_text(name), fold_text(choices)))
  contained <- nchar(name) > 2L & grepl(fold_text(name), fold_text(choices), fixed = TRUE)
  close <- which(edits <= nchar(name) / 2 | contained)
  if (length(close) > 0L) choices[close[which.min(edits[close])]]
}
