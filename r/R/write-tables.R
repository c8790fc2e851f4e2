# write.csv() would round to 15 digits, turn the ID 100000 into 1e+05, and lose text that the locale lacks.
write_table <- function(frame, file) {
  if (ncol(frame) == 0 || nrow(frame) == 0) {
    fail(paste0("The data frame `", sub("[.]csv$", "", basename(file)), "` is empty."), "herdvar_input_error")
  }
  connection <- file(file, "wb")
  on.exit(close(connection))
  write <- function(lines) writeLines(lines, connection, useBytes = TRUE)
  # The byte-order mark settles the encoding, whatever `encoding` says of other files.
  writeBin(as.raw(c(0xef, 0xbb, 0xbf)), connection)
  write(paste(in_quotes(as_utf8(names(frame))), collapse = ","))
  # In blocks, since R keeps every distinct string in one table, which is slow when it is large.
  for (first in seq(1, nrow(frame), by = 50000)) {
    rows <- first:min(first + 49999, nrow(frame))
    write(do.call(paste, c(unname(lapply(frame, cells_of, rows)), sep = ",")))
  }
}

cells_of <- function(column, rows) {
  # A list or a matrix of several columns keeps its place, but holds nothing that herdvar could use.
  if (NCOL(column) > 1 || (is.list(column) && !inherits(column, "POSIXlt"))) return(character(length(rows)))
  values <- column[rows]
  cells <- as_text(values)
  if (!is.numeric(values)) cells <- in_quotes(cells)
  cells[is.na(values)] <- ""
  cells
}

# A line break becomes a space, so that each row is one line and messages can name it.
in_quotes <- function(text) {
  paste0("\"", gsub("\"", "\"\"", gsub("[\r\n]", " ", text, perl = TRUE), fixed = TRUE), "\"")
}

as_text <- function(values) {
  if (inherits(values, "Date")) return(format(values, "%Y-%m-%d"))
  # In its own time zone, so that the day is the one that R shows.
  if (inherits(values, "POSIXt")) return(format(values, "%Y-%m-%d %H:%M:%S"))
  if (inherits(values, "integer64") || !is.double(values)) return(as_utf8(as.character(values)))
  with_decimal_point(number_text(as.vector(unclass(values))))
}

# 17 digits hold any double, and a whole number below 1e17 comes out in full. Where 15 do, 0.1 stays 0.1.
number_text <- function(numbers) {
  is_short <- !is.na(numbers) & abs(numbers) < 1e15 & signif(numbers, 15) == numbers
  text <- character(length(numbers))
  # Adding 0 turns -0 into 0.
  text[is_short] <- sprintf("%.15g", numbers[is_short] + 0)
  is_short[is_short] <- as.numeric(text[is_short]) == numbers[is_short]
  text[!is_short] <- sprintf("%.17g", numbers[!is_short])
  text
}

# The C library, behind sprintf() and jsonlite, follows the locale's decimal mark.
with_decimal_point <- function(code) {
  locale <- Sys.getlocale("LC_NUMERIC")
  if (locale != "C") {
    Sys.setlocale("LC_NUMERIC", "C")
    on.exit(suppressWarnings(Sys.setlocale("LC_NUMERIC", locale)))
  }
  code
}

as_utf8 <- function(text) {
  # In the C locale, as under cron, text read from a UTF-8 file is unmarked, and enc2utf8() would spoil it.
  if (!l10n_info()[["UTF-8"]] && !l10n_info()[["Latin-1"]] && length(text) > 0) {
    Encoding(text) <- ifelse(Encoding(text) == "unknown" & validUTF8(text), "UTF-8", Encoding(text))
  }
  enc2utf8(text)
}
