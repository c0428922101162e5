test_that("the README's example runs, prints what it shows, and finds the groups that it names", {
  source(file.path(root, "tools", "readme.R"), local = TRUE)
  withr::local_pdf(NULL)
  printed <- capture.output(session <- run_readme(root))
  shown <- sub("^#> ", "", grep("^#> ", read_source("README.md"), value = TRUE))
  number <- "[0-9][.][0-9]+"
  expect_identical(gsub(number, "", printed), gsub(number, "", shown))
  # Processors round differently, which may move a last digit.
  numbers <- function(lines) as.numeric(unlist(regmatches(lines, gregexpr(number, lines))))
  expect_lt(max(abs(numbers(printed) - numbers(shown))), 0.011)

  top <- lapply(utils::head(session$fit, 4), names)
  expect_match(top$`Kerr County`, "Kerr")
  expect_true(all(c("Texas.Highway.Patrol", "Emergency.Medical.Services") %in% top$Hub))
})

test_that("every file that the guides name is there", {
  for (guide in c("README.md", "CONTRIBUTING.md", "bench/README.md")) {
    text <- read_source(guide)
    pattern <- "\\b(R|bench|inst|man|src|tests|tools|vignettes)/[[:alnum:]_./-]*[[:alnum:]/]"
    paths <- unique(unlist(regmatches(text, gregexpr(pattern, text, perl = TRUE))))
    expect_gt(length(paths), 0)
    expect_identical(paths[!file.exists(file.path(root, paths))], character())
  }
})

test_that("the site's reference lists every help page", {
  groups <- yaml::read_yaml(file.path(root, "_pkgdown.yml"))$reference
  pages <- sub("[.]Rd$", "", dir(file.path(root, "man"), "[.]Rd$"))
  expect_setequal(unlist(lapply(groups, `[[`, "contents")), setdiff(pages, "reexports"))
})

source(file.path(root, "tools", "stamps.R"), local = TRUE)

test_that("each shipped vignette was knitted from today's source, and has its pictures", {
  shown <- character()
  for (name in sub("[.]orig$", "", dir(file.path(root, "vignettes"), "[.]orig$"))) {
    source <- read_source("vignettes", paste0(name, ".orig"))
    knitted <- read_source("vignettes", name)
    stale <- c(setdiff(source[is_prose(source)], knitted),
               changed_since_knitting(file.path("vignettes", name), root))
    expect_identical(stale, character(), info = "Run `make vignettes`.")
    expect_no_match(knitted, "^```\\{|`r ")
    shown <- c(shown, unlist(regmatches(knitted, gregexpr("figures/[^ )\"]+[.]png", knitted))))
  }
  expect_gt(length(shown), 0)
  expect_setequal(shown, file.path("figures", dir(file.path(root, "vignettes", "figures"))))
})

test_that("a vignette is stale once any of its code changes, or a file that it sources", {
  withr::local_dir(withr::local_tempdir())
  for (folder in c("tools", "vignettes")) dir.create(folder)
  file.copy(file.path(root, "tools", c("stamps.R", "vignettes.R")), "tools")
  files <- list(
    "vignettes/a.Rmd.orig" = c("```{r, include = FALSE}", "source('../outer.R')", "hidden <- 1",
                               "```", "```{r, fig.width = 2}", "shown <- 3", "```", "It is `r 4`."),
    "outer.R" = "sys.source(paste0('../', 'inner.R'), globalenv()) # 5",
    "inner.R" = "inner <- 6"
  )
  Map(writeLines, files, names(files))
  writeLines("Never knitted.", "vignettes/a.Rmd")
  expect_identical(changed_since_knitting("vignettes/a.Rmd"), "vignettes/a.Rmd.orig")
  processx::run(file.path(R.home("bin"), "Rscript"), "tools/vignettes.R")
  expect_identical(changed_since_knitting("vignettes/a.Rmd"), character())
  for (digit in 1:6) {
    edited <- lapply(files, sub, pattern = digit, replacement = 0)
    Map(writeLines, edited, names(files))
    expect_identical(changed_since_knitting("vignettes/a.Rmd"),
                     names(files)[c(1, 1, 1, 1, 2, 3)[digit]])
  }
  unlink("inner.R")
  expect_identical(changed_since_knitting("vignettes/a.Rmd"), "inner.R")
})

test_that("the vignette on speed shows the current figures", {
  results <- utils::read.csv(file.path(root, "bench", "results.csv"), colClasses = "character")
  shown <- gsub(" +", " ", read_source("vignettes", "large-networks.Rmd"))
  rows <- sprintf("|%s |%s |", results$measure, results$value)
  expect_gt(length(rows), 0)
  is_shown <- vapply(rows, function(row) any(startsWith(shown, row)), NA)
  expect_identical(rows[!is_shown], character(), info = "Run `make vignettes ONLY=large-networks`.")
})
