\name{herdvar_explain}
\alias{herdvar_explain}
\alias{print.herdvar_explanation}
\title{Explain an Animal's or a Herd's Weights}
\description{
Says why the records of an animal or a herd count as they do and, after a run with \code{solve = TRUE}, what
moved the breeding values.
}
\usage{
herdvar_explain(results, animal = NULL, herd = NULL, out = NULL)
}
\arguments{
\item{results}{a result of \code{\link{herdvar_run}}, or the folder of one.}
\item{animal, herd}{the ID of one animal, or of one herd.}
\item{out}{the folder for the herd's page; by default, that of the results.}
}
\value{
A list with a \code{summary} sentence and data frames, such as \code{records} and \code{breeding_values} for an
animal, or \code{traits} for a herd. \code{\link{herdvar_report}} opens a herd's page.
}
\examples{
if (!is.null(herdvar_command(required = FALSE))) withAutoprint({
  fit <- herdvar_run(calves, residuals = "e_ww", group = "cg")
  herdvar_explain(fit, animal = "0200")
})
}
