core <- file.path(root, "src", "rust", "core", "src")
floors <- c(error = 0, monitor = 0, numeric = 1, network = 2, model = 3, estimator = 4, start = 4,
            predict = 4, marginal = 5, collapsed = 5, sampler = 5, fit = 6)

# The paths that match `start` in a file, less its tests, with each name in braces spelt out.
paths_in <- function(file, start) {
  text <- paste(sub("//.*", "", readLines(file.path(core, file))), collapse = " ")
  text <- sub("#\\[cfg\\(test\\)\\] mod tests \\{.*", "", text)
  found <- regmatches(text, gregexpr(paste0(start, "[\\w:]*(\\{[^;]*\\})?"), text, perl = TRUE))
  unlist(lapply(found[[1]], function(path) {
    if (!grepl("{", path, fixed = TRUE)) return(path)
    paste0(sub("\\{.*", "", path), trimws(strsplit(gsub("^[^{]*\\{|\\}$", "", path), ",")[[1]]))
  }))
}

# The file that defines a path, seen from a folder. It follows what a mod.rs exports.
defining_file <- function(path, folder) {
  steps <- strsplit(path, "::")[[1]]
  for (step in steps) {
    inner <- switch(step, crate = ".", super = dirname(folder), file.path(folder, step))
    if (file.exists(file.path(core, paste0(inner, ".rs")))) return(paste0(inner, ".rs"))
    if (!dir.exists(file.path(core, inner))) {
      index <- file.path(folder, if (folder == ".") "lib.rs" else "mod.rs")
      exports <- sub("^use ", "", paths_in(index, "use \\w+::"))
      export <- grep(paste0("\\b", step, "$"), exports, value = TRUE)
      return(if (length(export) == 1) defining_file(export, folder))
    }
    folder <- inner
  }
}

core_imports <- function() {
  files <- file.path(".", dir(core, "[.]rs$", recursive = TRUE))
  files <- files[!grepl("(tests|testing|/mod|/lib)[.]rs$", files)]
  edges <- lapply(files, function(file) {
    paths <- paths_in(file, "\\b(crate|super)::")
    to <- unlist(lapply(paths, defining_file, sub("[.]rs$", "", file)))
    data.frame(from = rep(file, length(to)), to = as.character(to))
  })
  unique(do.call(rbind, edges))
}

test_that("no files of the core import each other, even by way of others", {
  imports <- core_imports()
  expect_gt(nrow(imports), 300)
  parts <- igraph::components(igraph::graph_from_data_frame(imports), "strong")
  in_circle <- parts$csize[parts$membership] > 1
  expect_identical(names(parts$membership)[in_circle], character())
})

test_that("each floor of the core uses only those below it", {
  imports <- core_imports()
  folder <- lapply(imports, sub, pattern = "^[.]/(\\w+).*", replacement = "\\1")
  expect_setequal(unlist(folder), names(floors))
  upward <- folder$from != folder$to & floors[folder$to] >= pmax(floors[folder$from], 1)
  expect_identical(paste(imports$from, imports$to)[upward], character())
})

test_that("the map names files of the core that are there", {
  text <- read_source("CONTRIBUTING.md")
  paths <- unlist(regmatches(text, gregexpr("(?<=`)[a-z_/]+(/|[.]rs)(?=`)", text, perl = TRUE)))
  paths <- setdiff(paths, c("cow/", "lazega/"))
  expect_gt(length(paths), 20)
  expect_identical(paths[!file.exists(file.path(core, paths))], character())
})

test_that("each R file carries its stage, and each test file mirrors one", {
  stages <- c("input", "design", "fit", "method", "predict", "effect", "simulate", "gof", "select",
              "plot", "data", "doc", "utils")
  files <- dir(file.path(root, "R"))
  expect_setequal(sub("-.*", "", files), stages)
  tests <- sub("^test-", "", dir(file.path(root, "tests", "testthat"), "^test-"))
  expect_identical(setdiff(tests[!startsWith(tests, "whole-")], files), character())
})
