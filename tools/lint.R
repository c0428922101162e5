# Lints the R files given, or all of them. lintr looks names up in the installed package.
#   Rscript tools/lint.R [file ...]

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  files <- list.files(c("R", "tests", "bench", "tools"), "[.]R$", full.names = TRUE,
                      recursive = TRUE)
}

# All that a file's lints follow from: its text, the rules, and the arguments of those objects of
# the package that it names. lintr's own cache would miss a change to the last.
rules <- list(tools::md5sum(c(".lintr", "NAMESPACE")), utils::packageVersion("lintr"), R.version)
objects <- eapply(asNamespace("dynmmsbm"), function(x) if (is.function(x)) deparse(args(x)),
                  all.names = TRUE)
objects <- objects[order(names(objects))]
fingerprint <- function(file) {
  text <- paste(readLines(file), collapse = "\n")
  is_named <- vapply(names(objects), grepl, NA, text, fixed = TRUE, useBytes = TRUE)
  rlang::hash(list(tools::md5sum(file), rules, objects[is_named]))
}

# A file that has passed is linted again only when its fingerprint changes.
dir.create(".cache/linted", showWarnings = FALSE, recursive = TRUE)
lints <- Filter(length, lapply(files, function(file) {
  passed <- file.path(".cache/linted", fingerprint(file))
  found <- if (!file.exists(passed)) lintr::lint(file)
  if (length(found) == 0) file.create(passed)
  found
}))
for (found in lints) print(found)
quit(status = as.integer(length(lints) > 0))
