# Knits vignettes/<name>.Rmd.orig into the <name>.Rmd that is shipped, with the installed package.
# Building the package then runs no fit, and needs no data. `make vignettes` calls it.
#   Rscript tools/vignettes.R [name ...]

# With the tables in its cache, a plain conflict_data() downloads nothing.
cache_conflict_tables <- function(tables) {
  Sys.setenv(R_USER_CACHE_DIR = tempfile())
  cache <- tools::R_user_dir("dynmmsbm", "cache")
  dir.create(cache, recursive = TRUE)
  stopifnot(file.copy(tables, cache))
}

# Into a folder of its own first, so that a vignette that fails keeps its old text and pictures.
knit_vignette <- function(name) {
  tables <- Sys.glob(file.path(Sys.getenv("DYNMMSBM_DATA"), "cow", "*.rda"))
  if (length(tables) > 0) cache_conflict_tables(tables)
  source("tools/stamps.R", local = TRUE)
  withr::local_dir("vignettes")
  staging <- withr::local_tempdir()
  options(width = 88, cli.num_colors = 1, cli.progress_show_after = Inf, knitr.kable.NA = "")
  knitr::opts_knit$set(base.dir = staging)
  knitr::opts_chunk$set(
    error = FALSE, collapse = TRUE, comment = "#>",
    fig.path = paste0("figures/", name, "-"), fig.cap = "", fig.width = 7, fig.height = 4, dpi = 96
  )
  original <- paste0(name, ".Rmd.orig")
  knitted <- file.path(staging, paste0(name, ".Rmd"))
  # nolint start: object_usage_linter. It cannot see what is sourced.
  # The source is stamped first, since it may be edited during a long knit.
  own <- stamps(file.path("vignettes", original), "..")
  read <- files_read_by(knitr::knit(original, knitted, quiet = TRUE, envir = globalenv()), "..")
  write(c("", own, stamps(setdiff(read, file.path("vignettes", original)), "..")), knitted,
        append = TRUE)
  # nolint end
  # A palette makes a plot about a third of the size.
  for (picture in Sys.glob(file.path(staging, "figures", "*.png"))) {
    stopifnot(system2("pngquant", c("--force --ext .png", shQuote(picture))) == 0)
  }
  unlink(Sys.glob(paste0("figures/", name, "-*.png")))
  stopifnot(file.copy(dir(staging, full.names = TRUE), ".", overwrite = TRUE, recursive = TRUE))
  cat("Knitted", name, "in", round(proc.time()[["elapsed"]]), "s\n")
}

local({
  known <- sub("[.]Rmd[.]orig$", "", list.files("vignettes", "[.]Rmd[.]orig$"))
  wanted <- commandArgs(trailingOnly = TRUE)
  if (!all(wanted %in% known)) stop("The vignettes are: ", toString(known), ".", call. = FALSE)
  if (!nzchar(Sys.which("pngquant"))) stop("pngquant is needed for the pictures.", call. = FALSE)
  if (length(wanted) == 1) return(knit_vignette(wanted))

  # Each in a new R, as a reader would run it.
  status <- vapply(if (length(wanted) > 0) wanted else known, function(name) {
    system2(file.path(R.home("bin"), "Rscript"), c("tools/vignettes.R", name))
  }, 1L)
  if (any(status != 0)) stop("Failed: ", toString(names(which(status != 0))), call. = FALSE)
})
