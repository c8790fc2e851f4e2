library(testthat)
library(herdvar)

test_check("herdvar")
