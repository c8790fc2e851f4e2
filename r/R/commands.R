herdvar_run <- function(records = NULL, ..., out = NULL, quiet = FALSE) {
  job("run", records, list(...), out, quiet)
}

herdvar_solve <- function(records = NULL, ..., out = NULL, quiet = FALSE) {
  job("solve", records, list(...), out, quiet)
}

herdvar_estimate <- function(records = NULL, ..., out = NULL, quiet = FALSE) {
  job("estimate", records, list(...), out, quiet)
}

herdvar_validate <- function(records = NULL, ..., out = NULL, quiet = FALSE) {
  job("validate", records, list(...), out, quiet)
}

herdvar_uniformity <- function(records = NULL, ..., out = NULL, quiet = FALSE) {
  job("uniformity", records, list(...), out, quiet)
}

# The command prints its one table, which is named after the file of `run` that has those columns.
herdvar_screen <- function(records = NULL, ..., quiet = FALSE) {
  inputs <- new_folder()
  on.exit(unlink(inputs, recursive = TRUE))
  finished <- call_with(c("screen", "--format=csv"), list(records = records, ...), inputs, quiet)
  table <- read_table(finished$output)
  tables <- structure(list(table), names = if ("kind" %in% names(table)) "alerts" else "fits")
  new_result(tables, "screen", warnings = finished$warnings)
}

herdvar_explain <- function(results, animal = NULL, herd = NULL, out = NULL) {
  folder <- if (inherits(results, "herdvar")) folder_of(results) else path.expand(results)
  given <- without_nulls(list(results = folder, animal = animal, herd = herd, out = out))
  if (any(lengths(given) != 1) || anyNA(given)) fail("Give one animal or one herd, and one folder.")
  if (!is.null(out)) given$out <- path.expand(out)
  scratch <- new_folder()
  on.exit(unlink(scratch, recursive = TRUE))
  flags <- paste0("--", names(given), "=", vapply(given, as_text, ""))
  finished <- call_herdvar(c("explain", "--format=json", flags), scratch)
  structure(read_json_tables(finished$output), class = "herdvar_explanation")
}

# A command that writes its results into a folder.
job <- function(command, records, arguments, out, quiet) {
  folder <- if (is.null(out)) tempfile("herdvar-results-") else out
  inputs <- new_folder()
  on.exit(unlink(inputs, recursive = TRUE))
  finished <- call_with(command, c(list(records = records, out = folder), arguments), inputs, quiet)

  folder <- normalizePath(folder)
  files <- files_written(folder, command)
  csv <- grep("^[^/]+[.]csv$", files, value = TRUE)
  tables <- lapply(file.path(folder, csv), read_table)
  names(tables) <- chartr("-", "_", sub("[.]csv$", "", csv))
  if (is.data.frame(records)) tables <- lapply(tables, match_rows, records)
  result <- new_result(
    tables, command,
    folder = folder,
    checksum = checksum_of_run(folder),
    page = file.path(folder, grep("^[^/]+[.]html$", files, value = TRUE)),
    summary = in_r_terms(readLines(finished$output, encoding = "UTF-8"), finished$frames),
    warnings = finished$warnings
  )
  if (!is.null(finished$objection)) fail(finished$objection, "herdvar_strict_error", result = result)
  result
}

# A run's folder, if it still holds that run.
folder_of <- function(result) {
  if (attr(result, "command") != "run") fail("Give a result of herdvar_run().")
  folder <- attr(result, "folder")
  if (!dir.exists(folder)) fail_gone(folder)
  if (!identical(checksum_of_run(folder), attr(result, "checksum"))) {
    fail(paste0("A later run has replaced these results in ", folder, ". Give each run its own `out`."))
  }
  folder
}

checksum_of_run <- function(folder) {
  unname(tools::md5sum(file.path(folder, "run.json")))
}

fail_gone <- function(path) {
  fail(paste0(path, " is gone. Results outlast the session only in a folder that you give as `out`."))
}

new_result <- function(tables, command, ...) {
  structure(tables, command = command, ..., class = "herdvar")
}

# A folder may also hold the user's files and those of other commands, so herdvar's list of its own is read.
files_written <- function(folder, command) {
  listed <- readLines(file.path(folder, ".herdvar-files"), encoding = "UTF-8")
  substring(listed[startsWith(listed, paste0(command, " "))], nchar(command) + 2)
}

new_folder <- function() {
  folder <- tempfile("herdvar-")
  dir.create(folder)
  normalizePath(folder, winslash = "/")
}

without_nulls <- function(values) {
  values[!vapply(values, is.null, NA)]
}

fail <- function(message, class = NULL, ...) {
  stop(errorCondition(message, ..., class = c(class, "herdvar_error")))
}
