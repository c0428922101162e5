# A source of one small table behind a file URL, and an empty cache.
local_source <- function(env = parent.frame()) {
  origin <- withr::local_tempdir(.local_envir = env)
  withr::local_envvar(R_USER_CACHE_DIR = tempfile(tmpdir = origin), .local_envir = env)
  path <- file.path(origin, "tiny.rda")
  save(list = "tiny", envir = list2env(list(tiny = data.frame(a = 1:3))), file = path)
  list(
    url = paste0("file://", origin), sha256 = c(tiny = cli::hash_file_sha256(path)),
    path = path, cache = tools::R_user_dir("dynmmsbm", "cache")
  )
}

test_that("tables are downloaded once", {
  source <- local_source()
  expect_message(conflict_table_reader(NULL, source), "Downloading 1 table")
  unlink(source$path)
  expect_silent(read <- conflict_table_reader(NULL, source))
  expect_identical(read("tiny"), list(a = 1:3))
})

test_that("a damaged copy in the cache is replaced", {
  source <- local_source()
  dir.create(source$cache, recursive = TRUE)
  writeLines("cut short", file.path(source$cache, "tiny.rda"))
  expect_message(read <- conflict_table_reader(NULL, source), "Downloading")
  expect_identical(read("tiny"), list(a = 1:3))
})

test_that("a download that is altered or absent is an error, and leaves nothing behind", {
  source <- local_source()
  download <- function() suppressMessages(conflict_table_reader(NULL, source))
  writeLines("something else", source$path)
  expect_error(download(), "wrong hash", class = "dynmmsbm_error_download")
  unlink(source$path)
  expect_error(download(), "tiny.rda", class = "dynmmsbm_error_download")
  expect_length(list.files(source$cache, all.files = TRUE, no.. = TRUE), 0)
})

test_that("a given folder is checked, and nothing is downloaded", {
  source <- local_source()
  dir <- dirname(source$path)
  expect_identical(conflict_table_reader(dir, source)("tiny"), list(a = 1:3))
  writeLines("something else", source$path)
  expect_error(conflict_table_reader(dir, source), "Wrong hash.*tiny.rda")
  expect_error(conflict_data(dir = dir), "Missing", class = "dynmmsbm_error_tables")
  expect_error(conflict_data(dir = file.path(dir, "{nowhere}")), "folder", class = "dynmmsbm_error")
  expect_false(dir.exists(source$cache))
})
