# The README's example. Run from the package's root, it draws the example's picture again:
#   Rscript tools/readme.R

# Runs the example, and returns what it defined.
run_readme <- function(root = ".") {
  readme <- readLines(file.path(root, "README.md"))
  rest <- readme[match("library(dynmmsbm)", readme):length(readme)]
  code <- parse(text = rest[seq_len(match("```", rest) - 1)])
  session <- new.env(parent = globalenv())
  source(exprs = code, local = session, print.eval = TRUE)
  session
}

if (sys.nframe() == 0) {
  grDevices::png("man/figures/README-example.png", width = 5, height = 3.6, units = "in", res = 96)
  invisible(run_readme())
}
