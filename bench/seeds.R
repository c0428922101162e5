# Is the default's answer the same from five seeds, on each real network?
#
#   Rscript bench/seeds.R [network ...]   (all by default)
#
# For each kind of quantity: the widest range over the seeds, in its median standard error, and then
# the median width of the 95% intervals. It also runs with an earlier release first in R_LIBS.

source("bench/networks.R")

# nolint start: object_usage_linter. It cannot see the helpers in other files.
# The mean effect of a standard deviation of each numeric column that a formula uses.
mean_effects <- function(fit, arguments) {
  tables <- list(arguments[[7]], arguments[[8]])
  do.call(rbind, unlist(recursive = FALSE, Map(function(formula, table) {
    columns <- intersect(all.vars(formula[[length(formula)]]), names(Filter(is.numeric, table)))
    lapply(columns, function(name) {
      shift <- stats::sd(table[[name]], na.rm = TRUE)
      effect <- tryCatch(covFX(fit, name, shift), dynmmsbm_error = function(error) NULL)
      with(effect$Intervals$overall, if (!is.null(effect)) {
        data.frame(param = "effect", estimate, std.error = (upper - lower) / 3.92)
      })
    })
  }, arguments[1:2], tables)))
}

quantities <- function(fit, arguments) {
  rows <- lapply(c("DyadCoef", "BlockModel", "MonadContrast"), function(param) {
    tidy(fit, param)[c("param", "estimate", "std.error")]
  })
  rbind(do.call(rbind, rows), mean_effects(fit, arguments))
}

# The groups of the vignettes, and otherwise four.
groups <- c(students = 3, hospital = 3, blogs = 2, conflict = 6)

for (name in chosen(names(networks))) {
  arguments <- networks[[name]]()
  arguments$n.blocks <- if (name %in% names(groups)) groups[[name]] else 4
  if (name == "conflict") arguments$n.hmmstates <- 2
  time <- seconds(fits <- lapply(1:5, function(seed) {
    quietly(rlang::inject(mmsbm(!!!arguments, mmsbm.control = list(seed = seed))))
  }))
  rows <- lapply(fits, function(fit) {
    quietly(quantities(relabel_groups(fit, like = fits[[1]]), arguments))
  })
  errors <- apply(sapply(rows, `[[`, "std.error"), 1, stats::median, na.rm = TRUE)
  ranges <- apply(sapply(rows, `[[`, "estimate"), 1, function(own) diff(range(own))) / errors
  kinds <- factor(rows[[1]]$param, c("DyadCoef", "effect", "BlockModel", "MonadContrast"))
  cat(sprintf("%-14s", name), sprintf("%5.2f", tapply(ranges, kinds, max)), " widths",
      sprintf("%7.2g", 3.92 * tapply(errors, kinds, stats::median)), " solutions",
      vapply(fits, function(fit) NROW(fit$solutions$table), 1L), sprintf(" %.0f s\n", time / 5))
}
# nolint end
