# The tests need the embr program, which R CMD check finds on the PATH or in EMBR_BINARY.
library(testthat)
library(embr.sparkr)

test_check("embr.sparkr")
