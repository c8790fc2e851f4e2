# Times tseries on each column of a file of series. Usage: Rscript fits.R SERIES
suppressMessages({
  library(data.table)
  library(tseries)
})
series <- fread(commandArgs(TRUE)[1])
fit_all <- function() lapply(series, function(e) suppressWarnings(tseries::garch(e, trace = FALSE))$coef)
coefficients <- fit_all()
seconds <- median(replicate(5, system.time(fit_all())[["elapsed"]]))
triples <- vapply(coefficients, function(x) sprintf("[%.17g,%.17g,%.17g]", x[1], x[2], x[3]), "")
cat(sprintf('{"seconds": %f, "coefficients": [%s]}', seconds, paste(triples, collapse = ",")))
