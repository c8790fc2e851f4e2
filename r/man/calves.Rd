\name{calves}
\alias{calves}
\docType{data}
\title{Simulated Weaning Weights}
\description{
1,200 simulated calves of 40 sires in three herds. The residual standard deviation is 18 kg in herd A, 16 kg in B
and 24 kg in C. In 2015 and 2016 that of herd A is 1.8 times as large, which raises an alert.
}
\usage{calves}
\format{
A data frame with these columns:
\describe{
\item{animal, sire, herd}{IDs, as text.}
\item{birth_date}{a date from 2012 to 2019.}
\item{cg}{the contemporary group: the herd and year.}
\item{sex}{a factor.}
\item{ww}{the weaning weight in kg.}
\item{e_ww}{its residual from least squares on group, sex and sire.}
}
}
\keyword{datasets}
