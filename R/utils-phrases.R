# Values put into words, for messages and for printing.

# "1, 2, 3, 4, 5 and 12 more". The result is user text: interpolate it.
list_some <- function(x, quote = is.character(x) || is.factor(x), limit = 5L) {
  if (length(x) == 0L) return("none")
  shown <- plain_keys(as.character(utils::head(x, limit)))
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

describe_value <- function(x) {
  if (is.null(x)) return("NULL")
  if (is.atomic(x) && length(x) > 0L) return(list_some(x))
  paste0("an object of class \"", class(x)[[1L]], "\" and length ", length(x))
}

describe_shape <- function(value) {
  if (is.array(value)) return(paste(dim(value), collapse = " by "))
  paste("a vector of length", length(value))
}

capitalized <- function(text) paste0(toupper(substr(text, 1L, 1L)), substring(text, 2L))

as_percent <- function(shares) sprintf("%.1f%%", 100 * shares)

count_of <- function(n, noun) {
  paste0(format(n, big.mark = ","), " ", noun, if (n != 1) "s")
}

wrap_lines <- function(text) strwrap(text, getOption("width"), exdent = 2)

clip_line <- function(line, width = getOption("width")) {
  if (nchar(line, "width") <= width) line else paste0(strtrim(line, width - 3), "...")
}

format_bytes <- function(bytes) {
  format(structure(signif(bytes, 3), class = "object_size"), units = "auto", standard = "SI")
}
