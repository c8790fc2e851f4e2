# Reads any table of herdvar's. Columns of names stay text even if they look like numbers, and the others get
# the type that their cells show.
read_table <- function(file) {
  table <- utils::read.csv(
    file, colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8"
  )
  names(table) <- without_guard(names(table))
  # A table of records has a column for each trait, and a trait may be called "class".
  others <- c("trait", "effect", "level", "row", "column", "group", "class", "kind", "also_in")
  is_name <- names(table) %in% c("animal", "herd", if (!is_per_record(table)) others)
  table[is_name] <- lapply(table[is_name], without_guard)
  table[!is_name] <- Map(typed, table[!is_name], names(table)[!is_name])
  table
}

is_per_record <- function(table) {
  names(table)[1] == "animal" && !identical(names(table)[2:3], c("trait", "solution"))
}

date_columns <- c("date", "from", "to")

# herdvar writes an apostrophe before text that a spreadsheet would take for a formula.
without_guard <- function(text) {
  guarded <- which(startsWith(text, "'"))
  text[guarded] <- sub("^'('*[-=+@\t\r])", "\\1", text[guarded])
  text
}

with_guard <- function(text) {
  sub("^('*[-=+@\t\r])", "'\\1", text)
}

typed <- function(cells, name) {
  if (name %in% date_columns) {
    dates <- as_dates(cells)
    if (!is.null(dates)) return(dates)
  }
  numbers <- suppressWarnings(as.numeric(cells))
  if (!any(is.na(numbers) & !is.na(cells))) return(numbers)
  if (all(cells %in% c("true", "false", NA))) cells == "true" else without_guard(cells)
}

# NULL for years and day numbers.
as_dates <- function(cells) {
  days <- unique(cells[!is.na(cells)])
  if (all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", days))) as.Date(days, "%Y-%m-%d")[match(cells, days)]
}

# Makes a table's rows and line numbers those of the data frame `records`.
match_rows <- function(table, records) {
  if (names(table)[1] == "line") table$row <- table$line - 1
  if (!is_per_record(table) || nrow(table) == nrow(records)) return(table)
  # herdvar skips a row that has neither an ID nor a trait. It comes back as a row of NA.
  for (column in records) {
    ids <- trimws(as_text(column))
    kept <- which(!is.na(column) & nzchar(ids))
    if (identical(ids[kept], table$animal)) {
      return(`row.names<-`(table[match(seq_len(nrow(records)), kept), , drop = FALSE], NULL))
    }
  }
  fail(paste(
    "herdvar found", nrow(table), "records in", nrow(records), "rows, so its results would not line up",
    "with them. Remove the rows that have no ID."
  ), "herdvar_input_error")
}

read_json_tables <- function(file) {
  tidy <- function(value) {
    if (!is.list(value)) return(value)
    if (length(value) == 0) return(data.frame())
    if (!is.null(names(value))) names(value) <- tolower(gsub("[.]|([A-Z])", "_\\1", names(value)))
    value[] <- lapply(value, tidy)
    if (is.data.frame(value)) {
      for (name in intersect(date_columns, names(value))) value[[name]] <- typed(value[[name]], name)
    }
    value
  }
  tidy(parse_json(readLines(file, encoding = "UTF-8"), simplifyVector = TRUE, flatten = TRUE))
}

parse_json <- function(lines, ...) {
  with_decimal_point(jsonlite::parse_json(paste(lines, collapse = "\n"), ...))
}
