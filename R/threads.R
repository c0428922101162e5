# How many threads a fit takes when the user does not say.

# A forked child cannot tell how many siblings share the cores with it.
default_threads <- function() {
  if (is_forked()) 1L else usable_cores()
}

usable_cores <- function() {
  cores <- as.integer(parallelly::availableCores())
  if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(cores, 2L) else cores
}

loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$process <- Sys.getpid()
}

# The process tells of any fork since the package was loaded, and parallelly of R's own before that.
is_forked <- function() {
  # Where parallelly advises against forks, as in RStudio, it would not look for one.
  withr::local_options(parallelly.fork.enable = TRUE)
  Sys.getpid() != loaded$process || parallelly::isForkedChild()
}
