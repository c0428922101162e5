# Runs every check, even after one fails, and ends on their total. `make test` calls it.
# A test counts once, and so does each check that only passes or fails as a whole.

workspace <- "--manifest-path src/rust/Cargo.toml"
# As in src/rust/build.sh.
rustc <- numeric_version(sub("^rustc ([0-9.]+).*", "\\1", system("rustc -V", intern = TRUE)))
packages <- paste("--workspace --locked", if (rustc >= "1.89") "--features dynmmsbm-core/wide")

# The package is compiled once, by R CMD check. The checks after it use that copy.
with_package <- function(arguments) {
  paste("test -d dynmmsbm.Rcheck/dynmmsbm &&",
        "R_LIBS=\"$PWD/dynmmsbm.Rcheck${R_LIBS:+:$R_LIBS}\" Rscript", arguments)
}

checks <- c(
  rustfmt = paste("cargo fmt", workspace, "--all --check"),
  clippy = paste("cargo clippy", workspace, packages, "--all-targets -- -D warnings"),
  `cargo test` = paste("cargo test", workspace, packages, "--no-fail-fast"),
  dependencies = "Rscript tools/dependencies.R undeclared",
  `R CMD check` = "rm -rf dynmmsbm.Rcheck && Rscript tools/dist.R && Rscript tools/check.R",
  # In two parts, so that neither core waits for the other at the end.
  testthat = with_package("tools/suite.R tests/testthat '^whole' invert"),
  `whole fits` = with_package("tools/suite.R tests/testthat '^whole'"),
  release = with_package("tools/suite.R tools/tests"),
  lintr = with_package("tools/lint.R")
)
suites <- c("cargo test", "testthat", "whole fits", "release")

# Suites end on lines such as "3 passed; 0 failed; 1 ignored". One that crashes prints none.
count_tests <- function(output) {
  results <- grep("^test result:", output, value = TRUE)
  count <- function(word) sum(as.integer(sub(paste0(".* ([0-9]+) ", word, ".*"), "\\1", results)))
  c(passed = count("passed"), failed = count("failed"), skipped = count("ignored"))
}

run_check <- function(name) {
  command <- paste("(", checks[[name]], ") 2>&1")
  seconds <- system.time(output <- suppressWarnings(system(command, intern = TRUE)))[["elapsed"]]
  writeLines(c("", paste("==", name), output))
  ok <- is.null(attr(output, "status"))
  counts <- if (name %in% suites) count_tests(output) else c(passed = ok, failed = 0, skipped = 0)
  counts[["failed"]] <- max(counts[["failed"]], !ok, counts[["passed"]] == 0)
  c(counts, seconds = round(seconds))
}

run_checks <- function(names) {
  t(vapply(names, run_check, numeric(4)))
}

# At low priority: these take up the time that the longest chain of checks leaves.
start_checks <- function(names) {
  parallel::mcparallel({
    tools::psnice(value = 10)
    run_checks(names)
  })
}

cat("Each check prints its output when it ends. On two cores they take 20 to 25 minutes.\n")
rust <- start_checks(c("rustfmt", "clippy", "cargo test"))
counts <- run_checks(c("dependencies", "R CMD check"))
light <- start_checks(c("release", "lintr"))
whole <- start_checks("whole fits")
counts <- rbind(counts, run_checks("testthat"))
counts <- do.call(rbind, c(list(counts), parallel::mccollect(list(rust, light, whole))))
stopifnot(setequal(rownames(counts), names(checks)))

cat("\n")
print(counts)
total <- colSums(counts[, c("passed", "failed", "skipped")])
shown <- c(TRUE, TRUE, total[["skipped"]] > 0)
writeLines(c("", toString(paste(total, names(total))[shown])))
quit(status = as.integer(total[["failed"]] > 0))
