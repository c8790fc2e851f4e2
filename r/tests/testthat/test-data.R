test_that("IDs, herds and dates come back as they went in, row for row", {
  needs_command()
  records <- calves[rev(seq_len(nrow(calves))), ]
  records$animal[1:10] <- c(
    "007", "7", "68E1234", "123456789012345", "=A1", "'-x", "a,\"b\"", "\u00f1and\u00fa\u725b", "#4", "TRUE"
  )
  records$herd <- factor(records$herd, c("C", "A", "B"), c("01", "1e3", "2.50"))
  result <- weigh(records)
  expect_identical(result$weights$animal, records$animal)
  expect_identical(result$weights$herd, as.character(records$herd))
  expect_identical(result$weights$date, records$birth_date)
  expect_setequal(result$fits$herd, c("01", "1e3", "2.50"))
  expect_equal(weights(result), rev(weights(fit)), tolerance = 1e-6)
  expect_match(herdvar_explain(result, animal = records$animal[8])$summary, records$animal[8], fixed = TRUE)
  # The weights go back in as they came out, and need no folder.
  unlink(attr(result, "folder"), recursive = TRUE)
  said <- capture_messages(herdvar_screen(
    records, traits = list(e_ww = list(phenotype = "ww", residual = "e_ww", group = "cg")),
    solved_with = result
  ))
  expect_match(said, "`solved_with` has the earlier weights of 1,200 of 1,200 records", all = FALSE)
})

test_that("numbers lose no digits, whatever the options and the locale", {
  withr::local_options(OutDec = ",", scipen = -10, digits = 3)
  # Where the machine has a locale with a decimal comma.
  withr::defer(Sys.setlocale("LC_NUMERIC", "C"))
  suppressWarnings(Sys.setlocale("LC_NUMERIC", "de_DE.UTF-8"))
  expect_identical(
    as_text(c(100000, 123456789012345, 1e15, 2^53, 0.1, 0.1 + 0.2, -0, 1e-20)),
    c("100000", "123456789012345", "1000000000000000", "9007199254740992",
      "0.1", "0.30000000000000004", "0", "1e-20")
  )
  needs_command()
  records <- transform(calves, animal = 1e5 * seq_along(animal))
  result <- weigh(records, covariances = list(residual = 100 * pi))
  expect_identical(result$weights$animal[1:2], c("100000", "200000"))
  stored <- parse_json(readLines(file.path(attr(result, "folder"), "run.json")))$settings
  expect_identical(unlist(stored$covariances$residual), 100 * pi)
})

test_that("text survives in the C locale, marked or not", {
  needs_command()
  withr::local_locale(LC_CTYPE = "C")
  records <- calves
  records$animal[1:3] <- c("\u725b", rawToChar(as.raw(c(0xc3, 0xb1))), iconv("\u00e9", "UTF-8", "latin1"))
  names(records)[names(records) == "e_ww"] <- "a\u00f1o"
  result <- weigh(records, residuals = "a\u00f1o")
  expect_identical(result$weights$animal[1:3], c("\u725b", "\u00f1", "\u00e9"))
  expect_identical(weights(result, "a\u00f1o"), weights(fit))
  expect_identical(herdvar_explain(result, animal = "\u725b")$animal, "\u725b")
})

test_that("each kind of column is written as R shows it", {
  frame <- data.frame(
    time = as.POSIXct(c("2020-01-02 00:30", NA), "Pacific/Auckland"), level = factor(c("b", NA), c("a", "b")),
    count = c(100000L, NA), yes = c(TRUE, NA), age = as.difftime(c(1.5, NaN), units = "days")
  )
  frame$scaled <- matrix(c(0.5, -Inf))
  frame$shapes <- list(1:2, "a")
  file <- withr::local_tempfile()
  write_table(frame, file)
  expect_identical(readLines(file)[-1], c('"2020-01-02 00:30:00","b",100000,"TRUE","1.5",0.5,', ",,,,,-Inf,"))
})

test_that("a table's types follow its cells, but names stay text", {
  file <- withr::local_tempfile()
  writeLines(c("herd,from,new,n,status,p,group", "01,2020-01-02,true,3,ok,,7", "'=A,,false,1e3,,,8"), file)
  expect_identical(read_table(file), data.frame(
    herd = c("01", "=A"), from = as.Date(c("2020-01-02", NA)), new = c(TRUE, FALSE), n = c(3, 1000),
    status = c("ok", NA), p = NA_real_, group = c("7", "8")
  ))
  writeLines(c("animal,trait,class,date", "1,3,2.5,1999"), file)
  expect_identical(read_table(file), data.frame(animal = "1", trait = 3, class = 2.5, date = 1999))
  writeLines(c("animal,trait,solution", "1,305,2.5"), file)
  expect_identical(read_table(file), data.frame(animal = "1", trait = "305", solution = 2.5))
})

test_that("weights and outliers line up with the rows, though some are empty", {
  needs_command()
  records <- calves[c(1, NA, 2:nrow(calves)), ]
  records$e_ww[c(4, 900)] <- c(NA, 1000)
  records$remark <- c(NA, NA, "two\nlines", rep(NA, nrow(records) - 3))
  result <- suppressWarnings(weigh(records))
  expect_identical(result$weights$animal, records$animal)
  expect_identical(which(is.na(weights(result))), c(2L, 4L))
  expect_equal(result$outliers$row, 900)
})

test_that("names and paths are never read by a shell", {
  needs_command()
  withr::local_dir(withr::local_tempdir())
  odd <- "it's $(echo a), `b` & %PATH%"
  records <- calves
  names(records)[names(records) == "e_ww"] <- odd
  records$herd[records$herd == "A"] <- paste("--", odd)
  result <- weigh(records, residuals = odd, out = odd)
  expect_identical(list.files(), odd)
  expect_identical(weights(result, odd), weights(fit))
  expect_identical(herdvar_explain(odd, herd = paste("--", odd))$herd, paste("--", odd))
})
