# Runs every check, even after one fails, and ends on their total. `make test` calls it, and
# `make studies` for the statistical studies at their full size.
#   Rscript tools/test.R [studies]
# A test counts once, and so does each check that only passes or fails as a whole.

studies <- identical(commandArgs(trailingOnly = TRUE), "studies")
Sys.setenv(DYNMMSBM_STUDIES = tolower(studies))

workspace <- "--manifest-path src/rust/Cargo.toml"
# As in src/rust/build.sh.
rustc <- numeric_version(sub("^rustc ([0-9.]+).*", "\\1", system("rustc -V", intern = TRUE)))
wide <- if (rustc >= "1.89") "--features dynmmsbm-core/wide"
# The Rust tests are built without the kernels that this processor could not run.
has_avx512 <- any(grepl("avx512f", system("rustc --print cfg -C target-cpu=native", intern = TRUE)))
cargo_test <- paste("cargo test", workspace, "--workspace --locked", if (has_avx512) wide)

# The package is installed once, by R CMD check. The checks after it use that copy.
with_package <- function(...) {
  paste("test -d dynmmsbm.Rcheck/dynmmsbm &&",
        "R_LIBS=\"$PWD/dynmmsbm.Rcheck${R_LIBS:+:$R_LIBS}\" Rscript", ...)
}

# The R tests are dealt into a part for each of two cores.
files <- dir("tests/testthat", "^test-", full.names = TRUE)
has_study <- function(file) any(grepl("study_size(", readLines(file), fixed = TRUE))
if (studies) files <- Filter(has_study, files)
parts <- tapply(gsub(".*/test-|[.]R$", "", files), paste("testthat", seq_along(files) %% 2 + 1),
                function(names) shQuote(paste0("^(", paste(names, collapse = "|"), ")$")))

checks <- c(
  rustfmt = paste("cargo fmt", workspace, "--all --check"),
  clippy = paste("cargo clippy", workspace, "--workspace --locked", wide,
                 "--all-targets -- -D warnings"),
  `cargo test` = paste(cargo_test, "--no-fail-fast"),
  dependencies = "Rscript tools/dependencies.R undeclared",
  `R CMD check` = "rm -rf dynmmsbm.Rcheck && Rscript tools/dist.R && Rscript tools/check.R quick",
  install = "mkdir -p dynmmsbm.Rcheck && R CMD INSTALL -l dynmmsbm.Rcheck .",
  stats::setNames(with_package("tools/suite.R tests/testthat", parts), names(parts)),
  release = with_package("tools/suite.R tools/tests"),
  lintr = with_package("tools/lint.R")
)
suites <- c("cargo test", names(parts), "release")

# Suites end on lines such as "3 passed; 0 failed; 1 ignored". One that crashes prints none.
count_tests <- function(output) {
  results <- grep("^test result:", output, value = TRUE)
  count <- function(word) sum(as.integer(sub(paste0(".* ([0-9]+) ", word, ".*"), "\\1", results)))
  c(passed = count("passed"), failed = count("failed"), skipped = count("ignored"))
}

run_check <- function(name) {
  command <- paste("(", checks[[name]], ") 2>&1")
  time <- system.time(output <- suppressWarnings(system(command, intern = TRUE)))
  writeLines(c("", paste("==", name), output))
  ok <- is.null(attr(output, "status"))
  counts <- if (name %in% suites) count_tests(output) else c(passed = ok, failed = 0, skipped = 0)
  counts[["failed"]] <- max(counts[["failed"]], !ok, counts[["passed"]] == 0)
  c(counts, round(c(seconds = time[["elapsed"]], CPU = time[["user.child"]] + time[["sys.child"]])))
}

run_checks <- function(names) {
  t(vapply(names, run_check, numeric(5)))
}

start_checks <- function(names) {
  parallel::mcparallel(run_checks(names))
}

# Each vector of `after` is run in order, beside the others.
plan <- if (studies) {
  list(rust = "cargo test", first = "install", after = names(parts))
} else {
  list(rust = c("rustfmt", "cargo test", "clippy"), first = c("dependencies", "R CMD check"),
       after = c(list(c("release", "lintr")), names(parts)))
}

cat("Each check prints its output when it ends.\n")
rust <- start_checks(plan$rust)
counts <- run_checks(plan$first)
started <- c(list(rust), lapply(plan$after, start_checks))
counts <- do.call(rbind, c(list(counts), parallel::mccollect(started)))
stopifnot(setequal(rownames(counts), unlist(plan)))

cat("\n")
print(counts)
total <- colSums(counts[, c("passed", "failed", "skipped")])
shown <- c(TRUE, TRUE, total[["skipped"]] > 0)
writeLines(c("", toString(paste(total, names(total))[shown])))
quit(status = as.integer(total[["failed"]] > 0))
