plot.herdvar <- function(x, herd = NULL, trait = NULL, ...) {
  command <- attr(x, "command")
  if (!is.null(herd) && (command != "run" || length(herd) != 1)) {
    fail("`herd` must be one herd, in the results of herdvar_run().")
  }
  panel <- if (!is.null(herd)) {
    herd_panel(x, chosen(herd, x$weights$herd, "herd"))
  } else {
    switch(command,
      run = variances_panel(x$fits),
      screen = if (is.null(x[["fits"]])) fail("A list of alerts has no plot.") else variances_panel(x$fits),
      solve = solutions_panel(x$solutions),
      estimate = intervals_panel(x$heritabilities, "effect", "ratio", "se", "Share of the variance"),
      validate = intervals_panel(x$validation, "method", "gain", "gain_se", "Gain over no weights (%)"),
      uniformity = uniformity_panel(x$uniformity)
    )
  }
  traits <- chosen(trait, panel$traits, "trait")
  if (length(traits) == 0) fail("These results hold nothing to plot.")
  if (length(traits) > 1) {
    before <- graphics::par(mfrow = grDevices::n2mfrow(min(length(traits), 6)))
    on.exit(graphics::par(before))
  }
  extra <- list(...)
  for (name in traits) {
    # The caller's parameters replace the panel's. The data go by name, or plot() would deparse them.
    panel$draw(name, function(x, y, ...) {
      do.call(graphics::plot, c(list(quote(x), quote(y)), utils::modifyList(list(...), extra)))
    })
  }
  invisible(x)
}

# Each panel has the `traits` that it can show, and `draw`, which shows one with the function `scatter`.

alarm_colour <- "#D55E00"

caption <- function(text, ...) {
  graphics::mtext(text, line = 0.3, cex = 0.8 * graphics::par("cex"), ...)
}

herd_panel <- function(result, herd) {
  records <- result$weights[result$weights$herd %in% herd, ]
  weights_of <- function(trait) records[[paste0(trait, "_weight")]]
  is_dated <- !all(is.na(records$date))
  draw <- function(trait, scatter) {
    weight <- weights_of(trait)
    alerts <- result$alerts[result$alerts$herd %in% herd & result$alerts$trait %in% trait, ]
    scatter(
      if (is_dated) records$date else seq_along(weight), weight,
      log = "y", ylim = range(weight, 0.5, 2, na.rm = TRUE), pch = 20, col = "grey30",
      xlab = if (is_dated) "Date" else "Record", ylab = "Weight", main = paste0("Herd ", herd, ", ", trait)
    )
    graphics::abline(h = 1, lty = 2)
    if (is_dated && NROW(alerts) > 0) {
      edges <- 10^graphics::par("usr")[3:4]
      shade <- grDevices::adjustcolor(alarm_colour, 0.25)
      graphics::rect(alerts$from, edges[1], alerts$to, edges[2], col = shade, border = alarm_colour)
      caption(paste("Shaded alerts:", toString(unique(alerts$kind))), col = alarm_colour)
    }
  }
  is_recorded <- function(trait) !all(is.na(weights_of(trait)))
  list(traits = Filter(is_recorded, unique(result$fits$trait)), draw = draw)
}

variances_panel <- function(fits) {
  fits <- fits[which(fits$variance > 0), ]
  draw <- function(trait, scatter) {
    herds <- fits[fits$trait == trait, ]
    scatter(
      herds$n, herds$variance,
      log = "xy", pch = ifelse(herds$flagged, 19, 1), col = ifelse(herds$flagged, alarm_colour, "grey30"),
      xlab = "Records in the herd", ylab = "Residual variance", main = trait
    )
    if (nrow(herds) <= 30) graphics::text(herds$n, herds$variance, herds$herd, pos = 4, cex = 0.8, xpd = TRUE)
    caption("Filled: the variance changes over time")
  }
  list(traits = fits$trait, draw = draw)
}

solutions_panel <- function(solutions) {
  direct <- solutions[solutions$effect == "direct", ]
  draw <- function(trait, scatter) {
    values <- sort(direct$solution[direct$trait == trait], decreasing = TRUE)
    scatter(seq_along(values), values, type = "l", xlab = "Rank", ylab = "Breeding value", main = trait)
  }
  list(traits = direct$trait, draw = draw)
}

intervals_panel <- function(table, label, estimate, error, meaning) {
  draw <- function(trait, scatter) {
    rows <- table[table$trait == trait, ]
    places <- seq_len(nrow(rows))
    low <- rows[[estimate]] - 2 * rows[[error]]
    high <- rows[[estimate]] + 2 * rows[[error]]
    scatter(
      places, rows[[estimate]],
      xlim = c(0.5, nrow(rows) + 0.5), ylim = range(0, rows[[estimate]], low, high, na.rm = TRUE),
      xaxt = "n", pch = 19, xlab = "Bars: two standard errors", ylab = meaning, main = trait
    )
    graphics::axis(1, places, rows[[label]])
    graphics::segments(places, low, places, high)
    graphics::abline(h = 0, lty = 2)
  }
  list(traits = table$trait, draw = draw)
}

uniformity_panel <- function(table) {
  table <- table[!is.na(table$solution), ]
  draw <- function(trait, scatter) {
    animals <- table[table$trait == trait, ]
    scatter(
      animals$reliability, animals$solution,
      pch = 20, col = "grey30", xlab = "Reliability", ylab = "Breeding value for ln(variance)", main = trait
    )
    graphics::abline(h = 0, lty = 2)
  }
  list(traits = table$trait, draw = draw)
}
