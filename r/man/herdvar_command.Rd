\name{herdvar_command}
\alias{herdvar_command}
\title{Find the herdvar Command}
\description{
The package does its work through the \command{herdvar} command, which is installed separately and must be at
least as new as the package. The package downloads nothing.
}
\usage{
herdvar_command(required = TRUE)
}
\arguments{
\item{required}{whether a missing or older command is an error.}
}
\details{
The command is that of the option \code{herdvar.command}, or else of the environment variable
\env{HERDVAR_COMMAND}, or else \command{herdvar} on the \env{PATH}. Either setting may name the installed command,
the single executable, or \file{dist/herdvar.cjs} in a built clone. The option may also be a program with its
first arguments, as in \code{c("/opt/node/bin/node", "/opt/herdvar/dist/herdvar.cjs")}.

RStudio's \env{PATH} often differs from a terminal's. Ask the terminal with \command{which herdvar}, or
\command{where herdvar} on Windows, and put the answer in \file{~/.Renviron} as \env{HERDVAR_COMMAND}.
}
\value{
The program and any first arguments, or \code{NULL} if there is none and it is not \code{required}. The error has
the class \code{"herdvar_command_error"}.
}
\examples{
herdvar_command(required = FALSE)
}
