# The offset of the dyad formula.

frame_offset <- function(recipe, frame) {
  offsets <- frame[attr(recipe$terms, "offset")]
  for (name in names(offsets)) {
    if (!is.numeric(offsets[[name]]) || NCOL(offsets[[name]]) != 1L) {
      abort_input("{.field {name}} must be one number for each dyad.", "dynmmsbm_error_covariate")
    }
  }
  Reduce(`+`, lapply(offsets, as.double))
}

# An offset's coefficient is one by assumption. The groups would hide how wrong that is, so it is
# estimated by a plain regression, on some of the rows.
inform_of_offset <- function(design, recipe) {
  if (is.null(design$offset)) return(invisible())
  rows <- which(!is.na(design$y))
  rows <- slice_design(design, rows[some_rows(length(rows), 2e4)])
  family <- switch(fit_family(recipe), binomial = stats::quasibinomial,
                   gaussian = stats::gaussian, stats::quasipoisson)
  rows$x <- cbind(1, standardized_dyad_matrix(rows), offset = rows$offset - mean(rows$offset))
  plain <- on_error(suppressWarnings(summary(stats::glm(y ~ 0 + x, family, rows[c("y", "x")],
                                                        weights = rows$weight))$coefficients),
                    function(error) NULL)
  slope <- plain[rownames(plain) == "xoffset", 1:2]
  if (!isTRUE(slope[1L] + 3 * slope[2L] < 1 / 2 || slope[1L] - 3 * slope[2L] > 2)) return()
  inform_input(c(
    "{.field {names(recipe$calls)[attr(recipe$terms, 'offset')]}} {?is/are} far off the outcome's
     scale: as a covariate, the coefficient would be {signif(slope[[1L]], 2)}, not 1.",
    i = "It is added to the {family_of(recipe)$scale}. Check its units, and that an exposure goes in
         as its {.fn log}."
  ), "dynmmsbm_message_offset")
}
