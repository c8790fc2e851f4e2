# Made when the package is built or installed. man/calves.Rd describes it.
calves <- local({
  set.seed(2007)
  count <- 1200
  herd <- rep(c("A", "B", "C"), each = count / 3)
  birth_date <- as.Date("2012-01-01") + rep(round(seq(0, 2921, length.out = count / 3)), 3)
  year <- as.integer(format(birth_date, "%Y"))
  cg <- paste(herd, year, sep = "-")
  sex <- factor(sample(c("F", "M"), count, replace = TRUE))
  sire <- sample(40, count, replace = TRUE)
  sd <- c(A = 18, B = 16, C = 24)[herd] * ifelse(herd == "A" & year %in% 2015:2016, 1.8, 1)
  expected <- 220 + 15 * (sex == "M") + stats::rnorm(24, sd = 12)[factor(cg)] + stats::rnorm(40, sd = 6)[sire]
  ww <- round(unname(expected + stats::rnorm(count, sd = sd)), 1)
  e_ww <- round(unname(stats::residuals(stats::lm(ww ~ cg + sex + factor(sire)))), 2)
  animal <- sprintf("%04d", seq_len(count))
  data.frame(animal, sire = sprintf("S%02d", sire), herd, birth_date, cg, sex, ww, e_ww)
})
