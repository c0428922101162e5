# The argument `family`, what R needs to know of each, and which options go together.

logit_link <- list(link = stats::qlogis, inverse = stats::plogis, slope = stats::dlogis)
log_link <- list(link = log, inverse = exp, slope = exp)
identity_link <- list(link = identity, inverse = identity, slope = function(link) 0 * link + 1)

# A `rate` is the mean of a tie, on a `scale` that is its link.
families <- list(
  binomial = c(logit_link, rate = "probability of a tie", scale = "log-odds"),
  poisson = c(log_link, rate = "mean count", scale = "log of the mean", title = "Poisson"),
  negbin = c(log_link, rate = "mean count", scale = "log of the mean", title = "negative binomial",
             dispersion = "size"),
  gaussian = c(identity_link, rate = "mean outcome", scale = "mean", title = "Gaussian",
               dispersion = "sigma")
)

# Of a fit, a design, a job or a recipe.
fit_family <- function(fit) {
  fit[["family"]]
}

family_of <- function(fit) {
  families[[fit_family(fit)]]
}

is_binary <- function(fit) {
  fit_family(fit) == "binomial"
}

require_family <- function(family) {
  if (is.function(family)) {
    if (identical(names(formals(family)), c("theta", "link"))) return("negbin")
    family <- on_error(family(), function(error) family)
  }
  if (!inherits(family, "family")) return(require_choice(family, "family", names(families)))
  links <- c(binomial = "logit", poisson = "log", gaussian = "identity")
  if (identical(unname(links[family$family]), family$link)) return(family$family)
  advice <- if (family$family %in% names(links)) {
    paste0("Its link must be \"", links[[family$family]], "\".")
  } else if (grepl("poisson|negative", family$family, ignore.case = TRUE)) {
    "For overdispersed counts use family = \"negbin\", which estimates the size."
  } else {
    paste0("The families are ", list_some(names(families)), ".")
  }
  abort_input(c("The family {family$family} with the {family$link} link cannot be fitted.",
                i = advice), "dynmmsbm_error_option")
}

# Refuses what the table in ?mmsbm_families does not have.
check_combination <- function(job) {
  beyond <- c(if (length(job$n_blocks) == 2L) "bipartite = TRUE",
              if (!is_binary(job)) sprintf("family = \"%s\"", job$family))
  if (job$method == "collapsed" && length(beyond) > 0L) {
    abort_input(c("The {job$method} estimator cannot fit {.code {beyond}}.",
                  i = "Use {.code method = \"marginal\"}, the default."), "dynmmsbm_error_option")
  }
  if (job$absent == "zero" && !is.null(family_of(job)$dispersion)) {
    abort_input(c(
      "{.code family = \"{job$family}\"} cannot be fitted with {.code absent.dyads = \"zero\"}.",
      i = if (job$family == "negbin") {
        "Give every pair a row, or use {.code family = \"poisson\"}, which takes an edge list."
      } else {
        "Give a row for every pair that was observed, with its amount."
      }
    ), "dynmmsbm_error_option")
  }
}

# R's family object, at the fit's dispersion.
glm_family <- function(fit) {
  if (fit_family(fit) != "negbin") return(getExportedValue("stats", fit_family(fit))())
  size <- unname(fit$Dispersion)
  log_lik <- function(y, mu) stats::dnbinom(y, size, mu = mu, log = TRUE)
  utils::modifyList(stats::poisson(), list(
    # Named as by MASS, which is how other packages know it.
    family = sprintf("Negative Binomial(%s)", format(size, digits = 4)),
    variance = function(mu) mu + mu^2 / size,
    dev.resids = function(y, mu, wt) 2 * wt * (log_lik(y, y) - log_lik(y, mu)),
    aic = NULL, initialize = NULL, simulate = NULL, dispersion = NULL
  ))
}

# A count's mean has no bound. The variance of one past this overflows, or the mean itself does.
warn_of_huge_means <- function(fit, values, type = "response") {
  if (!identical(family_of(fit)$inverse, exp) || type == "score") return(invisible())
  means <- if (type == "link") exp(values) else values
  if (!any(is.nan(means) | abs(means) > 1e150, na.rm = TRUE)) return(invisible())
  warn_fit(c("Some mean counts are too large to compute with.",
             i = "Are the covariates far outside the range of the fit's own?"))
}
