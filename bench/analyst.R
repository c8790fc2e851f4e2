# What an analyst would write today for the job of `herdvar run --preset paper --no-report`.
# Usage: Rscript analyst.R RECORDS FOLDER
suppressMessages({
  library(data.table)
  library(tseries)
})
setDTthreads(0)
args <- commandArgs(TRUE)
traits <- c("e_bw", "e_ww", "e_fw")
marks <- character()
mark <- function(stage) marks <<- c(marks, sprintf('["%s", %.3f]', stage, proc.time()[["elapsed"]]))

d <- fread(args[1], select = c("animal", "herd", "birth_date", traits))
mark("read")

d[, root := sqrt(as.numeric(birth_date - min(birth_date)) + 1), by = herd]
sorted <- d[, order(herd, birth_date, animal)]

fit_series <- function(residual, root) {
  n <- length(residual)
  e <- .lm.fit(cbind(1, root - mean(root)), residual)$residuals
  r <- cor(e[-1]^2, e[-n]^2)
  lm <- (n - 1) * r^2
  p <- if (r > 0) pchisq(lm, 1, lower.tail = FALSE) / 2 else 1
  fit <- suppressWarnings(tseries::garch(e, trace = FALSE))
  h <- fit$fitted.values[, 1]^2
  h[1] <- mean(e^2)
  weight <- if (p < 0.05 && all(is.finite(h))) pmin(10, pmax(0.1, mean(h) / h)) else rep(1, n)
  se <- sqrt(abs(diag(fit$vcov)))
  list(weight = weight, row = c(n = n, lm = lm, p = p, loglik = -fit$n.likeli, fit$coef, se = se))
}

weights <- matrix(NA_real_, nrow(d), length(traits), dimnames = list(NULL, paste0(traits, "_weight")))
fits <- list()
for (herd_rows in split(sorted, d$herd[sorted])) {
  for (j in seq_along(traits)) {
    residual <- d[[traits[j]]]
    rows <- herd_rows[!is.na(residual[herd_rows])]
    weights[rows, j] <- 1
    if (length(rows) < 50) next
    series <- fit_series(residual[rows], d$root[rows])
    weights[rows, j] <- series$weight
    fits[[length(fits) + 1]] <- c(list(herd = d$herd[rows[1]], trait = traits[j]), as.list(series$row))
  }
}

r0 <- cov(d[, ..traits], use = "pairwise.complete.obs")
bits <- 2^(seq_along(traits) - 1)
pattern <- drop((!is.na(weights)) %*% bits)
inverses <- vapply(0:sum(bits), function(code) {
  seen <- bitwAnd(code, bits) > 0
  inverse <- r0 * 0
  if (any(seen)) inverse[seen, seen] <- solve(r0[seen, seen])
  inverse
}, r0)
blocks <- d[, .(animal)]
for (j in seq_along(traits)) for (k in j:length(traits)) {
  element <- inverses[j, k, ][pattern + 1] * sqrt(weights[, j] * weights[, k])
  set(blocks, j = paste0(traits[j], ":", traits[k]), value = nafill(element, fill = 0))
}
mark("weigh")

dir.create(args[2], showWarnings = FALSE)
fwrite(rbindlist(fits), file.path(args[2], "fits.csv"))
fwrite(cbind(d[, .(animal, herd, date = birth_date)], weights), file.path(args[2], "weights.csv"))
fwrite(blocks, file.path(args[2], "r-inverse.csv"))
mark("write")

peak <- gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
cat(sprintf('{"peakKb": %s, "marks": [%s]}', peak, paste(marks, collapse = ",")))
