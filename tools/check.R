# Runs R CMD check --as-cran on the tarball of `make dist`, and fails on anything that the package
# could mend. It leaves the installed package in dynmmsbm.Rcheck/, where the other checks use it.
#   Rscript tools/check.R [quick]
# `quick` is for `make test`, which runs the tests itself. It takes the core from the checkout's
# build, which Cargo keeps, where the whole check compiles it offline from the tarball's crates.

quick <- identical(commandArgs(trailingOnly = TRUE), "quick")
Sys.unsetenv("DYNMMSBM_BUILT_CORE")
if (quick) {
  Sys.setenv(DYNMMSBM_BUILT_CORE = withr::with_dir("src", {
    if (system("sh rust/build.sh") != 0) stop("The core did not build.", call. = FALSE)
    core <- tempfile()
    stopifnot(file.copy("libdynmmsbm.a", core), file.remove("libdynmmsbm.a"))
    core
  }))
}

# Nothing here reaches for the network: where R would consult CRAN, it is given an empty one.
cran <- tempfile()
dir.create(file.path(cran, "src", "contrib"), recursive = TRUE)
cat("", file = file.path(cran, "src", "contrib", "PACKAGES"))
dir.create(file.path(cran, "web", "packages"), recursive = TRUE)
saveRDS(cbind(Package = character(), Maintainer = character()),
        file.path(cran, "web", "packages", "packages.rds"))
cat("options(repos = c(CRAN = Sys.getenv('R_CRAN_WEB')))\n", file = file.path(cran, "Rprofile"))
Sys.setenv(
  R_PROFILE_USER = file.path(cran, "Rprofile"),
  R_CRAN_WEB = paste0("file://", cran),
  `_R_CHECK_XREFS_REPOSITORIES_` = paste0("file://", cran),
  `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false",
  `_R_CHECK_SYSTEM_CLOCK_` = "false",
  `_R_CHECK_FORCE_SUGGESTS_` = "false"
)
# Outside UTF-8, R switches to an American locale that the machine may not have, and warns.
if (!l10n_info()[["UTF-8"]]) Sys.setenv(LC_ALL = "C.UTF-8")
# Other checks share the cores, so an example gets longer than CRAN's five seconds.
Sys.setenv(`_R_CHECK_EXAMPLE_TIMING_THRESHOLD_` = "15")
# The tests run as they would on CRAN.
Sys.unsetenv(c("NOT_CRAN", "DYNMMSBM_DATA"))

unlink("dynmmsbm.Rcheck", recursive = TRUE)
tarball <- paste0("dynmmsbm_", read.dcf("DESCRIPTION", "Version"), ".tar.gz")
# The PDF manual needs LaTeX.
status <- system2(file.path(R.home("bin"), "R"),
                  c("CMD check --as-cran --no-manual", if (quick) "--no-tests", tarball))

found <- tools::check_packages_in_dir_details(logs = "dynmmsbm.Rcheck/00check.log")
# R remarks on sizes past 5 MB, which the Rust crates reach both as source and compiled.
on_size <- found$Check == "installed package size" |
  grepl("^Maintainer: [^\n]*\\s+Size of tarball: [0-9]+ bytes$", found$Output)
# `make test-current` has the suggested packages that this R may be too old for.
current <- trimws(strsplit(read.dcf("DESCRIPTION", "Config/Needs/current"), ",")[[1]])
on_current <- grepl("^Packages? suggested but not available for checking:\\W*$",
                    gsub(paste(current, collapse = "|"), "", found$Output))
allowed <- found$Status %in% c("OK", "INFO", "Note_to_CRAN_maintainers") |
  (found$Status == "NOTE" & (on_size | on_current)) |
  (quick & found$Check == "tests" & found$Status == "SKIPPED")
if (any(found$Check == "whether package can be installed" & !allowed)) {
  writeLines(readLines("dynmmsbm.Rcheck/00install.out"))
}
if (status != 0 || !all(allowed)) stop("To mend: ", toString(found$Check[!allowed]), call. = FALSE)
