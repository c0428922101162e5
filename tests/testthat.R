library(testthat)
library(dynmmsbm)

# CRAN's time is short. It runs the tests that compare a fit and its methods with plain R, which
# are the ones that another compiler or processor could break. NOT_CRAN=true runs them all.
on_cran <- Sys.getenv("NOT_CRAN") != "true"
essential <- "^(fit-core|fit-mmsbm|doc-fit|method-coef|predict-ties|effect-covFX)$"
test_check("dynmmsbm", filter = if (on_cran) essential)
