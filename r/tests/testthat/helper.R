# With HERDVAR_COMMAND set, as in the project's own checks, a missing command is a failure.
has_command <- nzchar(Sys.getenv("HERDVAR_COMMAND")) || !is.null(herdvar_command(required = FALSE))

needs_command <- function() {
  testthat::skip_if_not(has_command, "needs the herdvar command")
}

# Herd A of the sample has an alert, of which every first run warns.
past_alert <- function(code) {
  suppressWarnings(code, classes = "herdvar_new_alerts")
}

weigh <- function(records = herdvar::calves, ..., residuals = "e_ww") {
  past_alert(herdvar::herdvar_run(records, residuals = residuals, group = "cg", ..., quiet = TRUE))
}

with_model <- function(command, ..., covariances = c(genetic = 150, residual = 380)) {
  past_alert(command(
    herdvar::calves,
    pedigree = herdvar::calves[c("animal", "sire")], traits = list(ww = list(group = "cg", fixed = "sex")),
    covariances = covariances, ..., quiet = TRUE
  ))
}

fit <- if (has_command) weigh()

# A program that stands in for herdvar. It gives a version, and otherwise runs `lines` of shell.
fake_command <- function(version, lines = character(), name = "herdvar") {
  testthat::skip_on_os("windows")
  folder <- tempfile()
  dir.create(folder)
  path <- file.path(normalizePath(folder), name)
  writeLines(c("#!/bin/sh", paste0("[ \"$1\" = --version ] && echo ", version, " && exit"), lines), path)
  Sys.chmod(path, "755")
  path
}

# The coordinates of each set of points that `code` plots.
plotted <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], `[[`, 2)
  points <- Filter(function(call) identical(call[[1]]$name, "C_plotXY"), calls)
  lapply(points, function(call) call[[2]][c("x", "y")])
}
