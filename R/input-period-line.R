# The one reader of periods as people write them. It puts their keys on a line, which gives their
# order, their gaps, the steps to a forecast, and which spellings mean the same period.

# The keys are read together, since 202012 is a month only if the others are. NULL if they have no
# reading. Its "trust" is "sure", "likely" if it ignores words, or "doubtful" if it has a rival.
period_positions <- function(keys) {
  text <- period_text(keys)
  prefix <- sub("^([a-z][^0-9M]*)?.*", "\\1", text, perl = TRUE)
  bare <- if (is_uniform(prefix)) substring(text, nchar(prefix) + 1L) else text
  day_line(bare) %||% span_line(bare) %||% year_part_line(bare) %||% count_line(text) %||%
    rank_line(text)
}

new_line <- function(at, trust = "sure") structure(at, trust = trust)

is_trusted <- function(line, trust = c("sure", "likely")) any(attr(line, "trust") %in% trust)

is_uniform <- function(x) length(unique(x)) == 1L

# The usual gap of evenly spaced periods, else NULL. Days that stand for months differ a little.
even_step <- function(gaps) {
  if (length(gaps) > 0L && all(gaps > 0) && max(gaps) <= 1.15 * min(gaps)) mean(gaps)
}

# In lower case, with "M1" for January, and with the year first.
period_text <- function(keys) {
  text <- utf8::utf8_normalize(keys, map_case = TRUE, map_compat = TRUE, map_quote = TRUE)
  if (!anyNA(parse_number(text))) return(text)
  months <- sprintf("(?<![a-z])(%s|%s)(?![a-z])[.]?", tolower(month.name),
                    sub("sep", "sept?", tolower(month.abb)))
  rules <- c(
    "[\u2010-\u2015\u2212]" = "-", "[\\s,_]+" = " ", "(?<=\\d)(st|nd|rd|th)\\b" = "",
    "(?<![a-z])(quarter|qtr)(?![a-z])" = "q", rlang::set_names(paste0("M", 1:12, " "), months),
    " +$" = "",
    "^(\\d{4})\\W*M(\\d+)\\W+(\\d\\d?)$" = "\\1-\\2-\\3",
    "^(\\d\\d?)\\W*M(\\d+)\\W+(\\d{2,4})$" = "\\3-\\2-\\1",
    "^M(\\d+)\\W+(\\d\\d?)\\W+(\\d{2,4})$" = "\\3-\\1-\\2",
    "^(\\d) ?([qh])\\W*(\\d{2,4})$" = "\\3\\2\\1",
    "^([qhM]) ?(\\d\\d?)\\W+(fy ?)?(\\d\\d)$" = "\\4\\1\\2",
    "^([a-zM]+) ?(\\d\\d?)\\W+(fy ?)?(\\d{4})$" = "\\4\\1\\2",
    "^(\\d\\d?)[-/ ](\\d{4})$" = "\\2-\\1"
  )
  for (pattern in names(rules)) text <- gsub(pattern, rules[[pattern]], text, perl = TRUE)
  text
}

# What each of the pattern's `n` groups holds, or NULL unless all of the text matches.
text_fields <- function(text, pattern, n) {
  if (!all(grepl(pattern, text, perl = TRUE))) return(NULL)
  lapply(paste0("\\", seq_len(n)), function(group) sub(pattern, group, text, perl = TRUE))
}

# Among bare digits, these may be a year.
year_digits <- "((?:1[5-9]|2[01])\\d\\d)"

# Years of two digits begin after the longest stretch of the century that has none of them.
full_years <- function(years) {
  short <- sort(unique(years[years < 100]))
  first <- short[which.max(diff(c(max(short, 0) - 100, short)))]
  ifelse(years < 100, first + (years - first) %% 100 + ifelse(first < 50, 2000, 1900), years)
}

# Dates and times as seconds, once for each order of day, month and year that suits them all.
day_readings <- function(text) {
  text <- sub(paste0("^", year_digits, "(\\d\\d)(\\d\\d)(\\d\\d)?(\\d\\d)?(\\d\\d)?$"),
              "\\1-\\2-\\3 0\\4:0\\5:0\\6", text, perl = TRUE)
  parts <- text_fields(text, paste0("^(\\d{1,4})[-/. ](\\d\\d?)[-/. ](\\d{1,4})",
                                    "(?:[t ](\\d+):(\\d+)(?::(\\d+[.]?\\d*))?(?:z| utc)?)?$"), 6L)
  if (is.null(parts)) return(list())
  clock <- lapply(parts[4:6], function(x) as.numeric(paste0("0", x)))
  readings <- lapply(list(1:3, 3:1, c(3L, 1L, 2L)), function(order) {
    ymd <- Map(ifelse, list(nchar(parts[[1L]]) == 4L), parts[1:3], parts[order])
    if (any(nchar(ymd[[1L]]) %% 2L == 1L, nchar(ymd[[3L]]) > 2L)) return(NA)
    as.numeric(ISOdatetime(full_years(as.numeric(ymd[[1L]])), ymd[[2L]], ymd[[3L]], clock[[1L]],
                           clock[[2L]], clock[[3L]], "UTC"))
  })
  unique(Filter(Negate(anyNA), readings))
}

# Dates on one day of the month, or on its last, are counted in months.
day_line <- function(text) {
  readings <- day_readings(text)
  if (length(readings) == 0L) return(NULL)
  at <- readings[[1L]]
  day <- as.POSIXlt(.POSIXct(at, "UTC"))
  is_last <- as.POSIXlt(.POSIXct(at + 86400, "UTC"))$mday == 1L
  if (is_uniform(at %% 86400) && all(is_last | day$mday == max(day$mday))) {
    at <- 12 * day$year + day$mon
  }
  new_line(at, if (length(readings) == 1L) "sure" else "doubtful")
}

# "1999/00" and "1990-1994" lie at their first year.
span_line <- function(text) {
  years <- lapply(text_fields(text, "^(\\d\\d|\\d{4}) ?[-/] ?(\\d\\d|\\d{4})$", 2L), as.numeric)
  if (length(years) == 0L || !is_uniform((years[[2L]] - years[[1L]]) %% 100)) return(NULL)
  if (all(years[[1L]] > 99)) return(if (!is_uniform(years[[1L]])) new_line(years[[1L]]))
  if (all((years[[2L]] - years[[1L]]) %% 100 == 1)) new_line(full_years(years[[1L]]), "likely")
}

parts_in_year <- c(h = 2, s = 2, q = 4, m = 12, M = 12, month = 12, w = 52, wk = 52, week = 52)

# 202012, 20014, 2020.1 and 2001.4 with a year set apart from its part. NA if they are just numbers.
split_years <- function(text) {
  is_all <- function(rest) all(grepl(paste0("^", year_digits, rest, "$"), text, perl = TRUE))
  if (is_all("[.][1-4]")) return(text)
  if (is_all("[.](0[1-9]|1[012]?)")) return(sub("[.]1$", ".10", text))
  if (is_all("[.]\\d+") || (is_all("\\d") && !is_all("[1-4]"))) return(NA)
  sub(paste0("^", year_digits, "(0?[1-9]|[1-4]\\d|5[0-3])$"), "\\1-\\2", text, perl = TRUE)
}

# A year and a part of it: "2001Q4", "2020-12", "2020-W53", "2001 wave 2".
year_part_line <- function(text) {
  parts <- text_fields(split_years(text), paste0("^(\\d{4}(?!\\d)|\\d\\d(?=\\W*[qhmM]\\d))",
                                                 "\\W*([a-zM]*)\\W*(\\d{1,3})$"), 3L)
  if (is.null(parts)) return(NULL)
  word <- parts[[2L]]
  part <- as.numeric(parts[[3L]])
  # Digits alone count in the shortest usual cycle that holds them. "01" is no quarter.
  unnamed <- max(part[word == ""], 12 * any(nchar(parts[[3L]][word == ""]) > 1L))
  cycle <- ifelse(word == "", c(2, 3, 4, 12, 52)[1L + sum(unnamed > c(2, 3, 4, 12))],
                  parts_in_year[word])
  if (!is_uniform(if (anyNA(cycle)) word else cycle)) return(NULL)
  year <- full_years(as.numeric(parts[[1L]]))
  at <- count_parts(year, part, ifelse(is.na(cycle), max(part), cycle)[[1L]],
                    all(grepl("-w", text)))
  # "Jan 20" may be a day.
  is_day <- all(word == "M" & as.numeric(parts[[1L]]) <= 31) && is.null(even_step(diff(sort(at))))
  new_line(at, if (is_day) "doubtful" else if (anyNA(cycle)) "likely" else "sure")
}

# A year has `cycle` parts, and any others that are seen in it, such as a week 0 or 53.
count_parts <- function(year, part, cycle, is_iso) {
  years <- seq(min(year), max(year))
  seen <- split(part, factor(year, years))
  first <- vapply(seen, min, 1, 1)
  last <- vapply(seen, max, 1, cycle)
  if (is_iso) last <- pmax(last, as.numeric(format(ISOdate(years, 12, 28), "%V")), na.rm = TRUE)
  unname(cumsum(last - first + 1) - last)[match(year, years)] + part
}

# Numbers, alone or among the same words: "wave 9", "t-2", "3 days before", "FY00".
count_line <- function(text) {
  at <- parse_number(text)
  if (!anyNA(at)) return(century_line(number_line(at)))
  parts <- text_fields(sub("^t$", "t0", text), "^(\\D*?)([-+]?)(\\d+)(\\D*)$", 4L)
  words <- gsub("s\\b|[-[:space:].]", "", paste(parts[[1L]], "|", parts[[4L]]), perl = TRUE)
  if (is.null(parts) || !is_uniform(words) || grepl("M", words[[1L]])) return(NULL)
  at <- as.numeric(parts[[3L]])
  dashed <- parts[[2L]] == "-"
  # In "week-1" the dash is a minus only beside a "week0" or a "week+1".
  is_minus <- any(!any(grepl("[a-z]$", parts[[1L]][dashed])), at[!dashed] == 0, parts[[2L]] == "+")
  is_unclear <- !is_minus && any(!dashed, words == "t|")
  at <- ifelse(dashed & is_minus, -at, at)
  if (grepl("minus[|]|[|][a-z]*(before|ago$|prior|earlier)|[|]bce?$", words[[1L]])) at <- -at
  line <- new_line(at, if (is_unclear) "doubtful" else "likely")
  if (any(nchar(parts[[3L]]) != 2L)) return(line)
  century_line(line, grepl("^([fac]y'?|')[|]$", words[[1L]]))
}

# 122020 may come before 12021, and 31012020 before 1022020.
number_line <- function(at) {
  is_year_last <- length(at) > 1L && all(at > 1e4, at < 32e6, (at %% 1e4) %in% 1800:2099)
  is_unclear <- is_year_last && (max(at) > 1e6 || is.unsorted(sort(at) %% 1e4))
  new_line(at, if (is_unclear) "doubtful" else "sure")
}

# 98, 99, 0 may be years. So may any numbers that lie close together round the end of a century.
century_line <- function(line, are_years = FALSE) {
  if (!all(line %in% 0:99)) return(line)
  years <- full_years(c(line))
  gaps <- diff(sort(unique(years)))
  if (are_years) return(new_line(years))
  if (is_uniform(years - line) || max(gaps) > 10 || sum(gaps) > 70) return(line)
  new_line(if (is_uniform(gaps)) years else line, "doubtful")
}

# Any other one pattern that starts with the year has an order, but no distances.
rank_line <- function(text) {
  if (!is_uniform(gsub("[0-9]+", "0", text)) || !all(grepl("^\\D*\\d{4}\\D", text))) return(NULL)
  numbers <- lapply(regmatches(text, gregexpr("[0-9]+", text)), as.numeric)
  new_line(vctrs::vec_rank(as.data.frame(do.call(rbind, numbers)), ties = "dense"), "likely")
}
