\name{herdvar_run}
\alias{herdvar}
\alias{herdvar-package}
\alias{herdvar_run}
\alias{herdvar_screen}
\title{Screen Herds and Weight Their Records}
\description{
\code{herdvar_run} tests and fits the residual variance of each herd and trait, lists records that cannot be
right, and gives each record a weight. \code{herdvar_screen} only tests. Both call the \command{herdvar} command
(see \code{\link{herdvar_command}}), whose manual describes the methods, the settings and every column.
}
\usage{
herdvar_run(records = NULL, ..., out = NULL, quiet = FALSE)

herdvar_screen(records = NULL, ..., quiet = FALSE)
}
\arguments{
\item{records}{a data frame with a row for each record, or the path of a file. It may be left out if
  \code{config} names it.}
\item{...}{keys of herdvar's configuration and options of the command, in snake case: \code{--min-records 30}
  is \code{min_records = 30}. \command{herdvar run --help} lists the options.}
\item{out}{the folder for the result files. By default it is a temporary one, which ends with the session.}
\item{quiet}{whether to show no notes and no progress. Warnings are still given.}
}
\details{
A setting's list is a vector, its mapping is a named list, and its matrix is a matrix. Any table, such as
\code{pedigree}, may be a data frame or a path. \code{config} is the path of a configuration, which the other
arguments override. An earlier result of \code{herdvar_run} may be given as \code{previous}, or as
\code{solved_with} if the residuals come from an evaluation under its weights. If it has a genetic scale, give
the table that the evaluation used, \code{$adjusted} or \code{$weights}.

Factors are passed as their labels, times as the day that R shows, and numbers with all their digits. Read IDs
as text (\code{colClasses = "character"}), since nothing can restore the zeros of \code{007} once it is a number.
Data frames are copied to temporary files, so \file{run.json} can repeat only a run that was given paths.
}
\value{
A list of data frames, of class \code{"herdvar"}, named after the command's files: \code{weights}, \code{fits},
\code{alerts}, \code{r_inverse} and so on. \code{herdvar_screen} gives \code{fits} or, with
\code{alerts = TRUE}, \code{alerts}.

Tables of records have the rows of \code{records}, in their order. IDs and other names are text, and calendar
dates are of class \code{"Date"}. A table that has a file's \code{line} also gets the data frame's \code{row}.
The attribute \code{"folder"} says where the files are, with any \code{export}.
}
\section{Errors and warnings}{
Errors have the class \code{"herdvar_error"}, and also \code{"herdvar_input_error"} for a fault in the data or
the arguments. With \code{strict} or \code{fail_on}, a \code{"herdvar_strict_error"} holds the \code{result}.

Warnings have the class \code{"herdvar_warning"} and a \code{code}, which stays the same in later releases. The
code \code{"new-alerts"} also gives the class \code{"herdvar_new_alerts"}, and likewise for the others.
}
\seealso{\code{\link{plot.herdvar}} and the other methods, \code{\link{herdvar_validate}},
  \code{\link{herdvar_explain}}.}
\examples{
if (!is.null(herdvar_command(required = FALSE))) withAutoprint({
  herdvar_screen(calves, residuals = "e_ww", group = "cg")$fits

  fit <- herdvar_run(calves, residuals = "e_ww", group = "cg")
  head(fit$weights)
  fit$alerts
  plot(fit, herd = "A")
})
}
