# Hands the arguments to the command as a JSON file. The command knows the settings, and checks them.
call_with <- function(command, arguments, folder, quiet) {
  arguments <- without_nulls(arguments)
  keys <- names(arguments)
  if (any(keys == "")) fail("Every argument after the records needs a name, as in group = \"cg\".")
  if (anyDuplicated(keys)) fail(paste0("The argument ", keys[anyDuplicated(keys)], " is given twice."))

  arguments[] <- Map(earlier_result, arguments, keys)
  is_frame <- vapply(arguments, is.data.frame, NA)
  frames <- structure(file.path(folder, sprintf("%s.csv", keys[is_frame])), names = keys[is_frame])
  for (key in names(frames)) write_table(arguments[[key]], frames[[key]])
  arguments[is_frame] <- frames
  # A configuration's `quiet` would also withhold the summary.
  arguments$quiet <- FALSE

  file <- file.path(folder, "arguments.json")
  writeLines(jsonlite::toJSON(Map(as_setting, arguments, names(arguments))), file, useBytes = TRUE)
  finished <- call_herdvar(c(command, "--r-arguments", file), folder, quiet, frames)
  c(finished, list(frames = frames))
}

# A result stands for its folder as `previous`, and elsewhere for the table that it says to evaluate with.
earlier_result <- function(value, key) {
  if (!inherits(value, "herdvar")) return(value)
  if (attr(value, "command") != "run" || key == "records") {
    fail(paste0("A result of herdvar_", attr(value, "command"), "() cannot be given as ", key, "."))
  }
  if (key == "previous") return(folder_of(value))
  is_adjusted <- !is.null(value[["adjusted"]])
  if (is_adjusted && key != "weights") {
    fail(paste0("That run has a genetic scale. As ", key, ", give its $adjusted or $weights, as you used."))
  }
  table <- if (is_adjusted) value$adjusted else value$weights
  table[c("animal", "herd")] <- lapply(table[c("animal", "herd")], with_guard)
  table
}

# Every value becomes text, a matrix the list of its rows, and anything with names a mapping.
as_setting <- function(value, key) {
  if (is.matrix(value)) return(lapply(asplit(unname(value), 1), function(row) as_setting(c(row), key)))
  if (is.list(value) && !inherits(value, "POSIXlt")) {
    value <- lapply(without_nulls(value), as_setting, key)
    if (!is.null(names(value))) names(value) <- as_utf8(names(value))
    return(value)
  }
  if (!is.atomic(value) && !is.list(value)) {
    fail(paste0(key, " must be text, numbers, TRUE or FALSE, or a list of those."))
  }
  if (anyNA(value)) fail(paste0(key, " holds NA."))
  text <- if (is.logical(value)) tolower(value) else as_text(value)
  at_home <- startsWith(text, "~/")
  text[at_home] <- as_utf8(path.expand(text[at_home]))
  if (is.null(names(value))) text else structure(as.list(text), names = as_utf8(names(value)))
}
