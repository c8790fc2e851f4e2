\name{plot.herdvar}
\alias{plot.herdvar}
\alias{print.herdvar}
\alias{summary.herdvar}
\alias{print.summary.herdvar}
\alias{weights.herdvar}
\alias{herdvar_report}
\title{Look at Results, and Take Their Weights}
\description{
\code{print} lists a result's tables, and \code{summary} gives the command's summary with its warnings.
\code{herdvar_report} opens the result's HTML page. \code{weights} gives one trait's weights.
}
\usage{
\method{plot}{herdvar}(x, herd = NULL, trait = NULL, ...)

\method{print}{herdvar}(x, ...)

\method{summary}{herdvar}(object, ...)

\method{weights}{herdvar}(object, trait = NULL, ...)

herdvar_report(x, browse = interactive())
}
\arguments{
\item{x, object}{a result of \code{\link{herdvar_run}} or of a function like it.}
\item{herd}{a herd, whose weights are drawn over time, with its alerts shaded.}
\item{trait}{the traits to draw, by default all; for \code{weights}, one trait, needed if there are several.
  Without \code{traits}, a run names each trait after its residual column.}
\item{browse}{whether to open the page in the browser.}
\item{...}{for \code{plot}, graphical parameters; otherwise unused.}
}
\details{
Without \code{herd}, \code{plot} draws each herd's variance for a run or a screening, and otherwise the breeding
values, heritabilities or gains.
}
\value{
\code{weights} gives a number for each row of the records, or \code{NA} where the trait is missing. A weight of 2
means half the usual residual variance, as \code{weights} does in \code{lm} and \code{lme4::lmer}. These weights
go with the phenotypes as given; the adjusted phenotypes in \code{$adjusted} have their own beside them.

\code{herdvar_report} gives the page's path, invisibly.
}
\examples{
if (!is.null(herdvar_command(required = FALSE))) withAutoprint({
  fit <- herdvar_run(calves, residuals = "e_ww", group = "cg")
  summary(fit)
  plot(fit)
  herdvar_report(fit)

  calves$w <- weights(fit)
  if (requireNamespace("lme4", quietly = TRUE)) {
    lme4::lmer(ww ~ sex + (1 | cg) + (1 | sire), calves, weights = w)
  }
})
}
