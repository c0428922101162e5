# Builds the source tarball, with the crates and the vignettes in it. `make dist` calls it.

most_bytes <- 10e6

run <- function(command, ...) {
  if (system2(command, c(...)) != 0) stop(command, " failed.", call. = FALSE)
}

# R CMD build would copy the gigabytes that Cargo leaves, and only then drop them.
copy_sources <- function(to) {
  files <- list.files(".", recursive = TRUE, all.files = TRUE)
  files <- files[!grepl("^([.]git|[.]cache|src/rust/target|[^/]*[.]Rcheck)/", files)]
  for (folder in unique(dirname(file.path(to, files)))) dir.create(folder, FALSE, recursive = TRUE)
  stopifnot(file.copy(files, file.path(to, files), copy.date = TRUE))
}

# xz is slow, so its archive is kept for as long as the same crates are locked.
vendor_crates <- function(package) {
  rust <- file.path(package, "src", "rust")
  archive <- file.path(rust, "vendor.tar.xz")
  kept <- file.path(".cache", paste0(tools::md5sum(file.path(rust, "Cargo.lock")), ".tar.xz"))
  if (file.exists(kept)) return(stopifnot(file.copy(kept, archive)))
  withr::with_dir(withr::local_tempdir(), {
    run("cargo", "vendor --locked --quiet --manifest-path", shQuote(file.path(rust, "Cargo.toml")))
    run("tar", "-cJf", shQuote(archive), "vendor")
  })
  dir.create(".cache", showWarnings = FALSE)
  stopifnot(file.copy(archive, kept))
}

# R CMD build would compile the package for this, though the vignettes run no code.
render_vignettes <- function(package) {
  withr::local_dir(package)
  dir.create("inst/doc", recursive = TRUE)
  dir.create("build")
  sources <- Sys.glob("vignettes/*.Rmd")
  pages <- vapply(sources, tools::buildVignette, "", dir = "vignettes", tangle = FALSE)
  stopifnot(file.copy(sources, "inst/doc"),
            file.rename(file.path("vignettes", pages), file.path("inst/doc", pages)))
  about <- lapply(sources, tools::vignetteInfo)
  index <- list2DF(list(
    File = basename(sources), Title = vapply(about, `[[`, "", "title"), PDF = unname(pages),
    R = character(length(sources)),
    Depends = lapply(about, `[[`, "depends"), Keywords = lapply(about, `[[`, "keywords")
  ))
  saveRDS(index, "build/vignette.rds", version = 2)
}

package <- file.path(tempfile(), "dynmmsbm")
tarball <- paste0("dynmmsbm_", read.dcf("DESCRIPTION", "Version"), ".tar.gz")
unlink(tarball)
copy_sources(package)
vendor_crates(package)
render_vignettes(package)
run(file.path(R.home("bin"), "R"), "CMD build --no-build-vignettes --no-manual", shQuote(package))

cat(tarball, "has", format(file.size(tarball), big.mark = ","), "bytes.\n")
if (file.size(tarball) >= most_bytes) stop("CRAN takes less than 10 MB.", call. = FALSE)
