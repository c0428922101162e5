# Runs every check, even after one fails, and ends on their total. `make test` calls it.
# A test counts once, and so does each check that only passes or fails as a whole.

tally <- function(passed = 0, failed = 0, skipped = 0) {
  c(passed = passed, failed = failed, skipped = skipped)
}

verdict <- function(ok) {
  tally(passed = ok, failed = !ok)
}

run <- function(command, ...) {
  verdict(system2(command, c(...)) == 0)
}

workspace <- c("--manifest-path", "src/rust/Cargo.toml")

cargo_tests <- function() {
  arguments <- c("test", workspace, "--workspace", "--locked", "--no-fail-fast")
  output <- suppressWarnings(system2("cargo", arguments, stdout = TRUE))
  writeLines(output)
  results <- grep("^test result:", output, value = TRUE)
  count <- function(word) sum(as.integer(sub(paste0(".* ([0-9]+) ", word, ".*"), "\\1", results)))
  # A build error or a crash reports no failed test.
  broken <- !is.null(attr(output, "status")) || count("passed") == 0
  tally(count("passed"), max(count("failed"), broken), count("ignored"))
}

# Into a library of its own, so that the tests neither see nor replace an installed copy.
install_package <- function() {
  library_path <- tempfile("library")
  dir.create(library_path)
  .libPaths(c(library_path, .libPaths()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  run(file.path(R.home("bin"), "R"), "CMD", "INSTALL", "-l", shQuote(library_path), ".")
}

# In a process of its own, so that a crash is counted too.
r_tests <- function() {
  tests <- callr::r(function() {
    results <- testthat::test_local(
      reporter = "check", load_package = "installed", stop_on_failure = FALSE
    )
    as.data.frame(results)[c("failed", "error", "skipped")]
  }, show = TRUE, stderr = "2>&1", env = c(callr::rcmd_safe_env(), NOT_CRAN = "true"))
  failed <- tests$failed > 0 | tests$error
  tally(sum(!failed & !tests$skipped), sum(failed), sum(!failed & tests$skipped))
}

r_lints <- function() {
  folders <- c("R", "tests", "bench", "tools")
  lints <- lapply(list.files(folders, "[.]R$", recursive = TRUE, full.names = TRUE), lintr::lint)
  lapply(Filter(length, lints), print)
  verdict(sum(lengths(lints)) == 0)
}

checks <- list(
  rustfmt = function() run("cargo", "fmt", workspace, "--all", "--check"),
  clippy = function() {
    run("cargo", "clippy", workspace, "--workspace", "--all-targets", "--locked", "-- -D warnings")
  },
  `cargo test` = cargo_tests,
  dependencies = function() run("Rscript", "tools/dependencies.R", "undeclared"),
  install = install_package,
  testthat = r_tests,
  lintr = r_lints
)

counts <- vapply(names(checks), function(name) {
  cat("\n==", name, "\n")
  tryCatch(checks[[name]](), error = function(error) {
    message(conditionMessage(error))
    verdict(FALSE)
  })
}, tally())

cat("\n")
print(t(counts))
total <- rowSums(counts)
shown <- c(TRUE, TRUE, total[["skipped"]] > 0)
writeLines(c("", toString(paste(total, names(total))[shown])))
quit(status = as.integer(total[["failed"]] > 0))
