# `make test` does not compile the tarball's Rust. This shows that there is the same to compile.
test_that("the tarball has the checkout's Rust, and every crate that it needs offline", {
  version <- read.dcf(file.path(root, "DESCRIPTION"), "Version")
  tarball <- file.path(root, paste0("dynmmsbm_", version, ".tar.gz"))
  skip_if_not(file.exists(tarball), "`make dist` has not built the tarball")
  withr::local_dir(withr::local_tempdir())
  utils::untar(tarball, "dynmmsbm/src/rust")
  sums <- function(package) {
    withr::local_dir(file.path(package, "src", "rust"))
    tools::md5sum(c(Sys.glob("Cargo.*"), dir(c("bindings", "core"), full.names = TRUE,
                                             recursive = TRUE)))
  }
  expect_identical(sums("dynmmsbm"), sums(root))

  processx::run("tar", c("-xJf", "dynmmsbm/src/rust/vendor.tar.xz"))
  resolved <- processx::run("cargo", c(
    "tree", "--locked", "--offline", "--manifest-path", "dynmmsbm/src/rust/Cargo.toml",
    "--config", "source.crates-io.replace-with='shipped'",
    "--config", "source.shipped.directory='vendor'"
  ), env = c("current", CARGO_HOME = file.path(getwd(), "home")))
  expect_match(resolved$stdout, "extendr-api")
})
