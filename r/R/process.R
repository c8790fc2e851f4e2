# Runs the command without a shell, and passes on what it says. What it prints is kept in `folder`.
# `frames` are the files that stand for data frames, by argument.
call_herdvar <- function(arguments, folder, quiet = FALSE, frames = character()) {
  command <- find_command()
  output <- file.path(folder, "output.txt")
  # processx would translate marked text, and lose what the locale lacks.
  if (.Platform$OS.type == "unix") Encoding(arguments) <- "unknown"
  process <- processx::process$new(
    command[1], c(command[-1], arguments),
    stdout = output, stderr = "|", env = environment_of(command), encoding = "UTF-8",
    windows_hide_window = TRUE
  )
  on.exit(end_process(process))
  said <- listen(process, if (quiet) function(event) NULL else display(frames))
  process$wait()

  warnings <- lapply(said$warnings, function(event) {
    text <- in_r_terms(paste0(event$message, "\n  ", event$remedy), frames)
    classes <- c(paste0("herdvar_", chartr("-", "_", event$code)), "herdvar_warning")
    warningCondition(text, code = event$code, class = classes)
  })
  for (condition in warnings) warning(condition)

  status <- process$get_exit_status()
  text <- in_r_terms(sub("^error: ", "", paste(said$text, collapse = "\n")), frames)
  if (status == 2) fail(text, "herdvar_input_error")
  if (!status %in% c(0, 3)) {
    fail(if (nzchar(text)) text else sprintf("herdvar ended with status %d. Did memory run out?", status))
  }
  list(output = output, warnings = warnings, objection = if (status == 3) text)
}

# After an interrupt, herdvar gets a moment to put its folder in order.
end_process <- function(process) {
  if (process$is_alive()) {
    process$interrupt()
    process$wait(2000)
  }
  process$kill()
}

# Notes, progress and warnings come as one JSON object a line. Any other text is that of an error.
listen <- function(process, show) {
  said <- list(warnings = list(), text = character())
  on.exit(show(list(type = "end")))
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (line in process$read_error_lines()) {
      event <- if (startsWith(line, "{\"type\":") && jsonlite::validate(line)) parse_json(line)
      if (is.null(event)) {
        said$text <- c(said$text, line)
      } else if (event$type == "warning") {
        said$warnings <- c(said$warnings, list(event))
      } else {
        show(event)
      }
    }
  }
  said
}

# A function that shows notes and progress as messages. A console gets one line of progress, drawn again and
# again, and a log gets each stage once.
display <- function(frames, console = interactive()) {
  drawn <- 0
  stages <- character()
  draw <- function(text) {
    message("\r", strrep(" ", drawn), "\r", text, appendLF = FALSE)
    drawn <<- nchar(text, "width")
  }
  function(event) {
    text <- in_r_terms(c(event$message, event$stage, "")[1], frames)
    if (event$type != "progress") {
      if (drawn > 0) draw("")
      if (event$type == "note") message(text)
    } else if (console) {
      draw(strtrim(sprintf("%3.0f%% %s", floor(100 * event$fraction), text), getOption("width") - 1))
    } else if (!text %in% stages) {
      stages <<- c(stages, text)
      message(text, "...")
    }
  }
}

# The command speaks of files, lines and --options, where its caller gave data frames, rows and arguments.
in_r_terms <- function(text, frames = character()) {
  for (key in names(frames)) {
    for (path in unique(c(frames[[key]], normalizePath(frames[[key]])))) {
      text <- gsub(as_utf8(path), paste0("`", key, "`"), text, fixed = TRUE)
    }
    text <- replace_each(text, paste0("(?<=`", key, "`, )line [0-9]+"), function(found) {
      line <- as.integer(substring(found, 6))
      ifelse(line > 1, sprintf("row %d", line - 1L), "names")
    })
  }
  if (length(frames) > 0 && length(text) == 1 && grepl("\\blines? [0-9]", text, ignore.case = TRUE)) {
    text <- paste0(text, "\n  In a data frame, line 2 is the first row.")
  }
  # Quoted text is the user's own, or a whole command line.
  outside_quotes <- "(\"[^\"\n]*\"|`[^`\n]*`)(*SKIP)(*FAIL)|"
  replace_each(text, paste0(outside_quotes, "(?<![^\\s(])--[a-z]+(-[a-z]+)*"), function(found) {
    key <- chartr("-", "_", substring(found, 3))
    sprintf("`%s`", sub("^no_(.*)", "\\1 = FALSE", key))
  })
}

replace_each <- function(text, pattern, replacement) {
  found <- gregexpr(pattern, text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), replacement)
  text
}
