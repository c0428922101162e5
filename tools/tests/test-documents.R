test_that("the README's example runs, and finds the groups that its picture shows", {
  source(file.path(root, "tools", "readme.R"), local = TRUE)
  withr::local_pdf(NULL)
  shown <- capture.output(session <- run_readme(root))
  expect_match(shown, "Group 2", all = FALSE)

  truth <- session$network$truth
  found <- session$fit$MixedMembership[1, colnames(truth$MixedMembership)]
  expect_gt(abs(stats::cor(found, truth$MixedMembership[1, ])), 0.9)
  expect_equal(apply(session$fit$Kappa, 2, which.max), truth$states, ignore_attr = TRUE)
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

test_that("each shipped vignette was knitted from today's source, and has its pictures", {
  shown <- character()
  for (name in sub("[.]orig$", "", dir(file.path(root, "vignettes"), "[.]orig$"))) {
    source <- read_source("vignettes", paste0(name, ".orig"))
    knitted <- read_source("vignettes", name)
    in_chunk <- cumsum(grepl("^```", source)) %% 2 == 1 | grepl("^```", source)
    prose <- source[!in_chunk & !grepl("`r ", source, fixed = TRUE)]
    expect_identical(setdiff(prose, knitted), character(), info = "Run `make vignettes`.")
    expect_no_match(knitted, "^```\\{|`r ")
    shown <- c(shown, unlist(regmatches(knitted, gregexpr("figures/[^ )\"]+[.]png", knitted))))
  }
  expect_gt(length(shown), 0)
  expect_setequal(shown, file.path("figures", dir(file.path(root, "vignettes", "figures"))))
})

test_that("the vignette on speed shows the current figures", {
  results <- utils::read.csv(file.path(root, "bench", "results.csv"), colClasses = "character")
  shown <- gsub(" +", " ", read_source("vignettes", "large-networks.Rmd"))
  rows <- sprintf("|%s |%s |", results$measure, results$value)
  expect_gt(length(rows), 0)
  is_shown <- vapply(rows, function(row) any(startsWith(shown, row)), NA)
  expect_identical(rows[!is_shown], character(), info = "Run `make vignettes ONLY=large-networks`.")
})
