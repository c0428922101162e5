library(testthat)
library(dynmmsbm)

test_check("dynmmsbm")
