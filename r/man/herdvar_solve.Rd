\name{herdvar_solve}
\alias{herdvar_solve}
\alias{herdvar_estimate}
\alias{herdvar_validate}
\alias{herdvar_uniformity}
\title{Solve, Estimate and Validate an Animal Model}
\description{
\code{herdvar_solve} solves an animal model by BLUP, and \code{herdvar_estimate} estimates its covariances by
REML. \code{herdvar_validate} holds records out, and tests whether weights predict them better.
\code{herdvar_uniformity} gives breeding values for residual variance.
}
\usage{
herdvar_solve(records = NULL, ..., out = NULL, quiet = FALSE)

herdvar_estimate(records = NULL, ..., out = NULL, quiet = FALSE)

herdvar_validate(records = NULL, ..., out = NULL, quiet = FALSE)

herdvar_uniformity(records = NULL, ..., out = NULL, quiet = FALSE)
}
\arguments{
\item{records, ..., out, quiet}{as for \code{\link{herdvar_run}}.}
}
\details{
Describe the model with \code{pedigree}, \code{traits} and \code{covariances}, or name a \code{config} that does.
\code{covariances} is a list of matrices, or \code{"estimate"}. Beside \code{config}, a character vector of
\code{traits} chooses among those that it describes.

\code{herdvar_solve} and \code{herdvar_estimate} take \code{weights}: a result of \code{herdvar_run} for the same
records. If that run has a genetic scale, its adjusted phenotypes and their weights are used.
}
\value{
A list of data frames, as from \code{\link{herdvar_run}}:
\item{\code{herdvar_solve}}{\code{solutions} and \code{residuals}.}
\item{\code{herdvar_estimate}}{\code{covariances} and \code{heritabilities}.}
\item{\code{herdvar_validate}}{\code{validation} and \code{fairness}.}
\item{\code{herdvar_uniformity}}{\code{uniformity} and \code{uniformity_components}.}
}
\examples{
if (!is.null(herdvar_command(required = FALSE))) withAutoprint({
  pedigree <- calves[c("animal", "sire")]
  traits <- list(ww = list(group = "cg", fixed = "sex"))
  herdvar_estimate(calves, pedigree = pedigree, traits = traits)$heritabilities

  covariances <- list(genetic = 150, residual = 380)
  solved <- herdvar_solve(calves, pedigree = pedigree, traits = traits,
                          covariances = covariances)
  head(subset(solved$solutions, effect == "direct"))

  tested <- herdvar_validate(calves, pedigree = pedigree, traits = traits,
                             covariances = covariances)
  summary(tested)
})
}
