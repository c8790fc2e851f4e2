test_that("an error names the data frame's row, and the argument that helps", {
  needs_command()
  records <- calves
  records$e_ww[7] <- "dead"
  expect_error(weigh(records), "^`records`, row 7, column e_ww: .*`missing`", class = "herdvar_input_error")
})

test_that("a wrong argument is named as it was written", {
  needs_command()
  expect_error(weigh(min_record = 30), "min_record is unknown.*Did you mean min_records")
  expect_error(weigh(min_records = 2), "min_records cannot be 2")
  expect_error(herdvar_run(calves, traits = list(w_w = list(better = "up"))), "traits.w_w.better")
  expect_error(herdvar_run(calves, "e_ww"), "needs a name")
  expect_error(weigh(group = "sex"), "group is given twice")
  expect_error(weigh(level = NA), "level holds NA")
  expect_error(weigh(variance_by = ~sex), "variance_by must be text")
  expect_error(weigh(calves[0, ]), "`records` is empty")
})

test_that("warnings have their codes, and strict makes an error that holds the result", {
  needs_command()
  records <- calves
  records$birth_date[1:3] <- NA
  warned <- expect_warning(result <- weigh(records), "3 records", class = "herdvar_warning")
  expect_identical(warned$code, "no-herd-or-date")
  expect_s3_class(warned, "herdvar_no_herd_or_date")
  expect_output(print(summary(result)), "Warning: .*3 records")
  error <- expect_error(suppressWarnings(weigh(records, strict = TRUE)), class = "herdvar_strict_error")
  expect_identical(error$result$weights, result$weights)
})

test_that("notes and progress show while the command runs, unless quiet", {
  seen <- withr::local_tempfile()
  # It ends well only if R has shown its progress by then.
  withr::local_options(herdvar.command = fake_command("9.0.0", c(
    "echo '{\"type\":\"note\",\"message\":\"Try --no-report, not \\\"--this\\\" or `a --b`.\"}' >&2",
    rep("echo '{\"type\":\"progress\",\"stage\":\"Fitting\",\"fraction\":0.5}' >&2", 2),
    paste0("for k in $(seq 200); do [ -e '", seen, "' ] && echo herd && exit; sleep 0.05; done; exit 1")
  )))
  shown <- character()
  withCallingHandlers(herdvar_screen(calves), message = function(condition) {
    shown <<- c(shown, conditionMessage(condition))
    if (grepl("Fitting", conditionMessage(condition))) file.create(seen)
    invokeRestart("muffleMessage")
  })
  expect_identical(shown[1], "Try `report = FALSE`, not \"--this\" or `a --b`.\n")
  expect_match(shown[2], "Fitting")
  expect_silent(herdvar_screen(calves, quiet = TRUE))
})

test_that("a console's line of progress is drawn over, and cleared at the end", {
  show <- display(character(), console = TRUE)
  shown <- capture_messages({
    show(list(type = "progress", stage = "Fitting", fraction = 0.257))
    show(list(type = "end"))
  })
  expect_identical(shown, c("\r\r 25% Fitting", paste0("\r", strrep(" ", 12), "\r")))
})

test_that("a command that dies is an error, and one that R leaves is stopped", {
  withr::local_options(herdvar.command = fake_command("9.0.0", "printf 'Out of memory' >&2; exit 134"))
  expect_error(weigh(), "Out of memory", class = "herdvar_error")
  options(herdvar.command = fake_command("9.0.0", c(
    "echo \"{\\\"type\\\":\\\"note\\\",\\\"message\\\":\\\"$$\\\"}\" >&2", "exec sleep 20"
  )))
  id <- tryCatch(herdvar_screen(calves), message = function(note) as.integer(conditionMessage(note)))
  expect_false(dir.exists(file.path("/proc", id)))
})
