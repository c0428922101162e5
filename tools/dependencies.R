# The R packages that DESCRIPTION asks for. Run from the package's root:
#   Rscript tools/dependencies.R missing use|test   prints those absent or too old
#   Rscript tools/dependencies.R install use|test   installs them from CRAN
#   Rscript tools/dependencies.R undeclared         fails if the code uses one that is not listed
# The purpose `current` is for the R tests on a current R. It alone has the suggested packages that
# are also in Config/Needs/current, as Debian's R is too old for them.

entries_of <- function(fields) {
  trimws(unlist(strsplit(stats::na.omit(c(read.dcf("DESCRIPTION", fields))), ",")))
}

# The least version of each package, by name.
declared_packages <- function(purpose) {
  entries <- c(entries_of(c("Depends", "Imports")), switch(purpose,
    test = setdiff(entries_of(c("Suggests", "Config/Needs/check")),
                   entries_of("Config/Needs/current")),
    current = entries_of(c("Suggests", "Config/Needs/current"))
  ))
  least <- ifelse(grepl(">=", entries), gsub(".*>=|[)[:space:]]", "", entries), "0.0")
  names(least) <- sub("[([:space:]].*", "", entries)
  least[names(least) != "R"]
}

missing_packages <- function(purpose) {
  least <- declared_packages(purpose)
  present <- vapply(names(least), function(package) {
    nzchar(system.file(package = package)) && utils::packageVersion(package) >= least[[package]]
  }, logical(1))
  names(least)[!present]
}

install_packages <- function(purpose) {
  if (file.access(.libPaths()[1], mode = 2) != 0) {
    personal <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
    message("Will create a personal R library: ", personal)
    dir.create(personal, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(personal, .libPaths()))
  }
  wanted <- missing_packages(purpose)
  if (length(wanted) > 0) {
    message("Will install from CRAN: ", toString(wanted))
    repos <- getOption("repos", "@CRAN@")
    utils::install.packages(wanted, repos = sub("@CRAN@", "https://cloud.r-project.org", repos))
  }
  wanted <- missing_packages(purpose)
  if (length(wanted) > 0) stop("Could not install ", toString(wanted), ".", call. = FALSE)
}

# A package that happens to be installed would otherwise hide a gap in DESCRIPTION.
refuse_undeclared <- function() {
  files <- list.files(c("R", "tests", "tools"), "[.]R$", recursive = TRUE, full.names = TRUE)
  used <- unlist(lapply(files, function(file) {
    tokens <- utils::getParseData(parse(file, keep.source = TRUE))
    tokens$text[tokens$token == "SYMBOL_PACKAGE"]
  }))
  base <- rownames(utils::installed.packages(.Library, priority = "base"))
  declared <- names(c(declared_packages("test"), declared_packages("current")))
  undeclared <- setdiff(used, c("dynmmsbm", base, declared))
  if (length(undeclared) > 0) stop("Not in DESCRIPTION: ", toString(undeclared), call. = FALSE)
}

arguments <- commandArgs(trailingOnly = TRUE)
switch(arguments[1],
  missing = writeLines(missing_packages(arguments[2])),
  install = install_packages(arguments[2]),
  undeclared = refuse_undeclared(),
  stop("Unknown command: ", arguments[1], call. = FALSE)
)
