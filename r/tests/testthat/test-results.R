test_that("a run gives the command's own numbers", {
  needs_command()
  withr::local_dir(withr::local_tempdir())
  utils::write.csv(calves, "calves.csv", row.names = FALSE)
  command <- c(herdvar_command(), "run", "calves.csv", "--residuals=e_ww", "--group=cg", "--out=direct")
  processx::run(command[1], command[-1])
  expect_identical(weights(fit), utils::read.csv("direct/weights.csv")$e_ww_weight)
  expect_setequal(paste0(gsub("_", "-", names(fit)), ".csv"), list.files("direct", "csv$"))
  expect_identical(fit$fits$flagged, c(TRUE, FALSE, FALSE))
  screened <- past_alert(herdvar_screen("calves.csv", residuals = "e_ww", group = "cg", quiet = TRUE))
  expect_equal(screened$fits[1, ], fit$fits[1, names(screened$fits)])
  expect_output(print(summary(screened)), "3 of 3 rows.*A +e_ww")
})

test_that("print, summary and plot show the run", {
  needs_command()
  expect_output(print(fit), "\\$weights +1200 rows: animal, herd, date, e_ww_weight")
  expect_output(print(summary(fit)), "1,200 records")
  in_a <- calves$herd == "A"
  expect_equal(
    plotted(plot(fit, herd = "A", main = "Mine")),
    list(list(x = as.numeric(calves$birth_date[in_a]), y = weights(fit)[in_a]))
  )
  expect_equal(plotted(plot(fit))[[1]]$y, fit$fits$variance)
  expect_error(plot(fit, herd = "Z"), "no herd \"Z\". The results have A, B, C")
  expect_error(weights(fit, "ww"), "no trait \"ww\"")
})

test_that("the report is opened", {
  needs_command()
  opened <- NULL
  withr::local_options(browser = function(address) opened <<- address)
  page <- herdvar_report(fit, browse = TRUE)
  expect_identical(basename(page), "report.html")
  expect_true(endsWith(utils::URLdecode(opened), page))
  expect_identical(basename(herdvar_report(herdvar_explain(fit, herd = "A"), browse = FALSE)), "herd-A.html")
})

test_that("a model given as arguments is solved as generalised least squares solves it", {
  needs_command()
  run <- with_model(herdvar_run, solve = TRUE)
  solved <- with_model(herdvar_solve, weights = run, out = attr(run, "folder"))
  expect_named(solved, c("solutions", "residuals"), ignore.order = TRUE)
  # With only sires known, a sire has a quarter of the genetic variance, and the rest joins the residual.
  precision <- 1 / (0.75 * 150 + 380 / weights(run))
  design <- cbind(stats::model.matrix(~ cg + sex, calves), stats::model.matrix(~ 0 + sire, calves))
  sires <- startsWith(colnames(design), "sire")
  left <- crossprod(design, precision * design) + diag(sires / (0.25 * 150))
  expected <- 2 * solve(left, crossprod(design, precision * calves$ww))[sires]
  values <- solved$solutions[solved$solutions$effect == "direct", ]
  expect_equal(values$solution[match(sprintf("S%02d", 1:40), values$level)], expected, tolerance = 1e-5)
  expect_equal(plotted(plot(solved))[[1]]$y[1], max(values$solution))
  explained <- herdvar_explain(run, animal = "0200")
  expect_equal(explained$breeding_values$value, values$solution[values$level == "0200"], tolerance = 1e-4)
  expect_identical(explained$records$date, calves$birth_date[200])
  expect_output(print(explained), "^0200 .*\\$breeding_values")
})

test_that("a run with a genetic scale is solved again with its adjusted phenotypes", {
  needs_command()
  run <- with_model(herdvar_run, solve = TRUE, genetic_scale = 0.5)
  solved <- with_model(herdvar_solve, weights = run)
  expect_equal(solved$solutions$solution, run$solutions$solution, tolerance = 1e-6)
  expect_equal(run$trend$year, 2012:2019)
  expect_error(weigh(solved_with = run), "give its \\$adjusted or \\$weights")
})

test_that("arguments override a configuration, and keep the user's own names and order", {
  needs_command()
  config <- withr::local_tempfile(fileext = ".yaml")
  writeLines(c("solve: true", "traits: { a: { residual: e_ww }, b: { residual: e_ww } }"), config)
  chosen <- weigh(config = config, traits = "b", solve = FALSE, residuals = NULL)
  expect_identical(weights(chosen, "b"), weights(fit))

  records <- transform(calves, e_2 = rev(e_ww))
  two <- suppressWarnings(herdvar_run(
    records, config = config, solve = FALSE, quiet = TRUE,
    traits = list(my_ww = list(residual = "e_ww", variance_by = c(any = "sex")),
                  "305" = list(residual = "e_2")),
    covariances = list(residual = rbind(a = c(a = 500, b = 20), b = c(20, 400)))
  ))
  expect_identical(names(two$weights)[4:5], c("my_ww_weight", "305_weight"))
  expect_identical(unique(two$variance_effects$trait), "my_ww")
  stored <- jsonlite::read_json(file.path(attr(two, "folder"), "run.json"))$settings
  expect_equal(unlist(stored$covariances$residual), c(500, 20, 20, 400))
  expect_error(weights(two), "Give one of these as `trait`: my_ww, 305")
  expect_length(plotted(plot(two, herd = "B")), 2)
})

test_that("an earlier result serves as `previous`, until its folder is used again", {
  needs_command()
  earlier <- weigh(calves[calves$birth_date < "2019-01-01", ])
  later <- suppressWarnings(weigh(previous = earlier, out = attr(earlier, "folder")))
  herds <- later$changes[!is.na(later$changes$herd), ]
  expect_equal(sum(herds$new_records), sum(calves$birth_date >= "2019-01-01"))
  expect_error(weigh(previous = earlier), "A later run has replaced these results")
  unlink(attr(later, "folder"), recursive = TRUE)
  expect_error(herdvar_explain(later, herd = "A"), "is gone")
})

test_that("alerts have their dates, from a run and from a screening", {
  needs_command()
  records <- calves
  guessed <- records$cg == "B-2017"
  records$e_ww[guessed] <- records$e_ww[guessed] / 10
  expect_warning(
    result <- herdvar_run(records, residuals = "e_ww", group = "cg", quiet = TRUE),
    class = "herdvar_new_alerts"
  )
  alert <- result$alerts[result$alerts$kind == "uniform", ]
  expect_identical(c(alert$from, alert$to), range(records$birth_date[guessed]))
  expect_identical(as.list(alert[c("herd", "new")]), list(herd = "B", new = TRUE))
  expect_length(plotted(plot(result, herd = "B")), 1)
  screened <- suppressWarnings(
    herdvar_screen(records, residuals = "e_ww", group = "cg", alerts = TRUE, quiet = TRUE)
  )
  expect_identical(screened$alerts$from, result$alerts$from)
  expect_identical(herdvar_explain(result, herd = "B")$alerts$to, alert$to)
})

test_that("estimate gives lme4's variances, also within another command", {
  needs_command()
  skip_if_not_installed("lme4")
  sire_model <- as.data.frame(lme4::VarCorr(lme4::lmer(ww ~ cg + sex + (1 | sire), calves)))$vcov
  estimated <- with_model(herdvar_estimate, covariances = NULL)
  genetic <- estimated$covariances$estimate[estimated$covariances$effect == "genetic"]
  expect_equal(genetic, 4 * sire_model[1], tolerance = 0.005)
  expect_equal(plotted(plot(estimated))[[1]]$y, estimated$heritabilities$ratio)
  run <- with_model(herdvar_run, covariances = "estimate")
  stored <- jsonlite::read_json(file.path(attr(run, "folder"), "run.json"))$settings
  expect_equal(unlist(stored$covariances$genetic), genetic, tolerance = 1e-4)
})

test_that("validate gives its tables and page", {
  needs_command()
  tested <- with_model(herdvar_validate, cut = as.Date("2018-12-31"))
  expect_equal(tested$validation$n[1], sum(calves$birth_date > "2018-12-31"))
  expect_type(tested$fairness$class, "character")
  expect_equal(plotted(plot(tested))[[1]]$y, tested$validation$gain)
  expect_identical(basename(herdvar_report(tested, browse = FALSE)), "validation.html")
  expect_error(weights(tested), "Only the results of herdvar_run")
})

test_that("uniformity finds the sire whose daughters vary", {
  needs_command()
  withr::local_seed(1)
  cows <- data.frame(animal = sprintf("%03d", 1:200), sire = sprintf("S%d", 1:10), herd = rep(1:4, each = 50))
  days <- merge(cows, data.frame(date = as.Date("2020-01-01") + 30 * 1:8))
  spread <- ifelse(days$sire == "S3", 3, 1)
  days$milk <- 30 + stats::rnorm(200)[factor(days$animal)] + stats::rnorm(nrow(days), sd = spread)
  result <- herdvar_uniformity(
    days, pedigree = cows[1:2], traits = list(milk = list(group = "date", random = "animal")),
    covariances = c(genetic = 0.3, animal = 0.7, residual = 1.8), group_within_herd = TRUE, quiet = TRUE
  )
  expect_named(result, c("uniformity", "uniformity_components"), ignore.order = TRUE)
  sires <- result$uniformity[result$uniformity$animal %in% cows$sire, ]
  expect_identical(sires$animal[which.max(sires$solution)], "S3")
  expect_true("007" %in% result$uniformity$animal)
  expect_equal(plotted(plot(result))[[1]]$y, result$uniformity$solution)
  expect_identical(basename(herdvar_report(result, browse = FALSE)), "uniformity.html")
})
