# Runs a folder of tests on the installed package, with those that CRAN would skip.
#   Rscript tools/suite.R tests/testthat|tools/tests [pattern of file names]

arguments <- commandArgs(trailingOnly = TRUE)
Sys.setenv(NOT_CRAN = "true")
tests <- as.data.frame(testthat::test_dir(
  arguments[1], filter = if (length(arguments) > 1) arguments[2],
  package = "dynmmsbm", load_package = "installed", reporter = "check", stop_on_failure = FALSE
))

seconds <- sort(tapply(tests$user + tests$system, tests$file, sum), decreasing = TRUE)
cat("\nMost CPU:", toString(utils::head(sprintf("%s %.0f s", names(seconds), seconds), 5)), "\n")

# In Cargo's words, so that tools/test.R counts both alike.
failed <- tests$failed > 0 | tests$error
cat(sprintf("test result: %d passed; %d failed; %d ignored\n",
            sum(!failed & !tests$skipped), sum(failed), sum(!failed & tests$skipped)))
quit(status = as.integer(any(failed)))
