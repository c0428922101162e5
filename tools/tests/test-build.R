# A cargo that says how it was called, and leaves a library where the real one would.
stand_in <- list(cargo = c(
  "echo \"home=$CARGO_HOME; called with $*\"; for output; do :; done",
  "if [ -f rust/offline/vendor/crate ]; then echo unpacked; fi",
  "for word; do [ \"$last\" != --target ] || CARGO_BUILD_TARGET=$word; last=$word; done",
  "output=$output/$CARGO_BUILD_TARGET",
  "mkdir -p \"$output/release\" && echo built > \"$output/release/libdynmmsbm.a\""
))

# nolint start: object_usage_linter. It cannot see the helpers in other files.
local_src <- function(vendored, env = parent.frame()) {
  src <- withr::local_tempdir(pattern = "with space", .local_envir = env)
  dir.create(file.path(src, "rust"))
  file.copy(file.path(root, "src", "rust", "build.sh"), file.path(src, "rust"))
  if (vendored) {
    write_script(file.path(src, "vendor", "crate"))
    processx::run("tar", c("-cJf", "rust/vendor.tar.xz", "vendor"), wd = src)
  }
  src
}

build_with <- function(variable, src, target = "") {
  run_with_rust(c("-c", paste(variable, "/bin/sh rust/build.sh", target)), stand_in, src)
}
# nolint end

test_that("a release builds offline, in two jobs and a Cargo home that it then removes", {
  src <- local_src(vendored = TRUE)
  result <- run_with_rust("rust/build.sh", stand_in, src)
  expect_match(result$stdout, "home=.*/rust/offline/home; called with .*--jobs 2 .*--offline")
  expect_match(result$stdout, "unpacked")
  expect_identical(readLines(file.path(src, "libdynmmsbm.a")), "built")
  expect_setequal(dir(file.path(src, "rust")), c("build.sh", "vendor.tar.xz"))
})

test_that("a checkout builds in the user's Cargo home, and keeps its objects for the next time", {
  src <- local_src(vendored = FALSE)
  result <- run_with_rust("rust/build.sh", stand_in, src)
  expect_match(result$stdout, "home=; called with .*--locked")
  expect_no_match(result$stdout, "--offline")
  expect_true(file.exists(file.path(src, "rust", "target", "release", "libdynmmsbm.a")))
})

test_that("CARGO_BUILD_JOBS sets the jobs, unless it is empty", {
  for (vendored in c(TRUE, FALSE)) {
    src <- local_src(vendored)
    expect_match(build_with("CARGO_BUILD_JOBS=7", src)$stdout, "called with .*--jobs 7 ")
    expect_match(build_with("CARGO_BUILD_JOBS=", src)$stdout, "called with .*--jobs 2 ")
  }
})

test_that("the library is found where Cargo's variables put it", {
  src <- local_src(vendored = FALSE)
  expect_identical(build_with("CARGO_BUILD_TARGET=theirs", src)$status, 0L)
  expect_match(build_with("CARGO_BUILD_TARGET=theirs", src, "ours")$stdout, "--target ours ")
  build_with("CARGO_BUILD_TARGET_DIR=elsewhere", src)
  expect_true(file.exists(file.path(src, "elsewhere", "release", "libdynmmsbm.a")))
})

test_that("a library that is already built is taken without calling cargo", {
  src <- local_src(vendored = TRUE)
  writeLines("earlier", file.path(src, "earlier.a"))
  expect_identical(build_with("DYNMMSBM_BUILT_CORE=earlier.a", src)$stdout, "")
  expect_identical(readLines(file.path(src, "libdynmmsbm.a")), "earlier")
  expect_identical(build_with("DYNMMSBM_BUILT_CORE=absent.a", src)$status, 1L)
})

test_that("a failure of cargo fails the build", {
  result <- run_with_rust("rust/build.sh", list(cargo = "exit 101"), local_src(vendored = TRUE))
  expect_identical(result$status, 101L)
})
