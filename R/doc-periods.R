#' How periods and IDs are read
#'
#' One reading of the periods gives their order in [mmsbm()], the rows that `lag()` finds, and how
#' far ahead a forecast is.
#'
#' | Periods | As numbers, text or factors |
#' |---|---|
#' | Numbers | `2001`, `"wave 10"`, `"t-2"` beside `"t0"`, `"wave -1"`, `"3 days before"` |
#' | Years | `"FY98"`, `"1999/00"`, `"1990-1994"` |
#' | Quarters | `20014`, `2001.4`, `"2001Q4"`, `"Q4 2001"`, `"Q4 01"` |
#' | Months | `202012`, `2020.12`, `"2020-12"`, `"2020m12"`, `"12/2020"`, `"Dec 2020"` |
#' | Weeks | `202053`, `"2020-W53"`, `"2020w52"` |
#' | Other parts of a year | `"2001H2"`, `"2001 wave 3"` |
#' | Days and times | `Date`, `POSIXct`, `20201231`, `"2020-12-31 23:00"`, `"31 Dec 2020"` |
#'
#' A period may be spelt in several ways, within a table or between tables: `"Wave 1"` is
#' `"wave 01"`, and `"2020-1-5"` is that `Date`. Months are named in English.
#'
#' Other text must be a factor, with its levels in the order of time. So must periods that have two
#' readings: 98, 99 and 0; 122020 and 12021; `"t-2"` and `"t-1"` alone; and `"01/02/2024"`, unless
#' another date shows which part is the day. An ordered factor also overrules numbers and dates.
#'
#' @section Gaps and forecasts:
#' In a fit, each period is one step after the one before. A message says if they are unevenly
#' spaced, or skip a level of their factor. After evenly spaced periods, a forecast counts steps:
#' `202102` is two after `202012`. After others, the new periods follow one another.
#'
#' @section IDs:
#' Case, spaces and leading zeros count, except that `"007"` is 7 beside an ID column of numbers.
#' IDs that differ in nothing else are refused, unless they form a dyad or the node table lists them
#' in the same period. So are new data that have one in place of the fit's.
#'
#' @name mmsbm_periods
NULL
