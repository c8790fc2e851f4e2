print.herdvar <- function(x, ...) {
  cat("Results of herdvar_", attr(x, "command"), "()\n", sep = "")
  rows <- vapply(x, nrow, 0L)
  columns <- vapply(x, function(table) toString(names(table)), "")
  sizes <- paste(format(rows), ifelse(rows == 1, "row: ", "rows:"))
  lines <- paste(" ", format(paste0("$", names(x))), sizes, columns)
  width <- getOption("width")
  writeLines(ifelse(nchar(lines, "width") > width, paste0(strtrim(lines, width - 3), "..."), lines))
  codes <- vapply(attr(x, "warnings"), function(condition) condition$code, "")
  if (length(codes) > 0) cat("Warnings: ", toString(unique(codes)), "\n", sep = "")
  cat("See summary(), plot()", if (length(attr(x, "page")) > 0) ", herdvar_report()", ".\n", sep = "")
  invisible(x)
}

# The command's own summary. That of a screening is the top of its table, which has the worst first.
summary.herdvar <- function(object, ...) {
  text <- attr(object, "summary")
  if (is.null(text)) {
    table <- object[[1]]
    shown <- utils::head(table, 10)
    text <- c(
      sprintf("The first %d of %d rows of $%s, most serious first:", nrow(shown), nrow(table), names(object)),
      if (nrow(shown) > 0) utils::capture.output(print(shown, digits = 3, row.names = FALSE))
    )
  }
  structure(list(text = text, warnings = attr(object, "warnings")), class = "summary.herdvar")
}

print.summary.herdvar <- function(x, ...) {
  warnings <- vapply(x$warnings, conditionMessage, "")
  writeLines(c(x$text, sprintf("\nWarning: %s", warnings)))
  invisible(x)
}

weights.herdvar <- function(object, trait = NULL, ...) {
  if (is.null(object[["weights"]])) fail("Only the results of herdvar_run() have weights.")
  traits <- unique(object$fits$trait)
  if (is.null(trait) && length(traits) == 1) trait <- traits
  if (length(trait) != 1) fail(paste0("Give one of these as `trait`: ", toString(traits), "."))
  object$weights[[paste0(chosen(trait, traits, "trait"), "_weight")]]
}

# The names that the user `wanted` among the `known`; by default, all.
chosen <- function(wanted, known, what) {
  known <- unique(known[!is.na(known)])
  if (is.null(wanted)) return(known)
  wanted <- as_text(wanted)
  unknown <- setdiff(wanted, known)
  if (length(unknown) > 0) {
    fail(sprintf("There is no %s \"%s\". The results have %s.", what, unknown[1], toString(known, 200)))
  }
  wanted
}

herdvar_report <- function(x, browse = interactive()) {
  page <- if (inherits(x, "herdvar_explanation")) x[["page"]] else attr(x, "page")
  if (length(page) == 0) fail("These results have no report.")
  if (!file.exists(page[1])) fail_gone(page[1])
  page <- normalizePath(page[1], "/")
  # browseURL() uses a shell, so the address keeps no character that one would act on.
  address <- gsub("%2F", "/", utils::URLencode(page, reserved = TRUE, repeated = TRUE), fixed = TRUE)
  if (browse) utils::browseURL(if (.Platform$OS.type == "windows") page else paste0("file://", address))
  invisible(page)
}

print.herdvar_explanation <- function(x, ...) {
  writeLines(strwrap(x$summary))
  filled <- names(x)[vapply(x, function(part) is.list(part) && length(part) > 0, NA)]
  cat("See ", toString(paste0("$", filled)), if (!is.null(x[["page"]])) ", herdvar_report()", ".\n", sep = "")
  invisible(x)
}
