# A knitted vignette ends on a stamp for each file that it came from, by which the tests tell that
# it is stale. Paths start at the package's root.

# Prose reaches the knitted file as it is, so it is compared there, and may be mended in both.
is_prose <- function(lines) {
  is_fence <- startsWith(lines, "```")
  cumsum(is_fence) %% 2 == 0 & !is_fence & !grepl("`r[ #]", lines)
}

stamps <- function(paths, root = ".") {
  vapply(paths, USE.NAMES = FALSE, FUN.VALUE = "", function(path) {
    lines <- readLines(file.path(root, path), warn = FALSE)
    code <- withr::local_tempfile()
    writeLines(if (endsWith(path, ".Rmd.orig")) lines[!is_prose(lines)] else lines, code)
    sprintf("<!-- Knitted from %s %s -->", path, tools::md5sum(code))
  })
}

# The files that have changed since `vignette` was knitted. Without a stamp, its source has.
changed_since_knitting <- function(vignette, root = ".") {
  found <- grep("^<!-- Knitted from ", readLines(file.path(root, vignette)), value = TRUE)
  paths <- union(paste0(vignette, ".orig"), sub("^<!-- Knitted from (.*) \\w+ -->$", "\\1", found))
  is_same <- function(path) file.exists(file.path(root, path)) && stamps(path, root) %in% found
  Filter(Negate(is_same), paths)
}

# The package's files that `code` reads as text: source(), read.csv() and knitr all call file().
files_read_by <- function(code, root = ".") {
  root <- paste0(normalizePath(root, "/"), "/")
  opened <- character()
  note <- function(path) opened <<- union(opened, normalizePath(path, "/", mustWork = FALSE))
  suppressMessages(trace("file", bquote(.(note)(description)), print = FALSE, where = baseenv()))
  on.exit(suppressMessages(untrace("file", where = baseenv())))
  force(code)
  opened <- sub(system.file(package = "dynmmsbm"), paste0(root, "inst"), opened, fixed = TRUE)
  substring(opened[startsWith(opened, root) & file.exists(opened)], nchar(root) + 1)
}
