\name{cs_table}
\alias{cs_table}
\title{Analyse One Table of Four Counts}
\description{Bounds how many of the exposed narrow cases the exposure caused, for each combination of biases.}
\usage{
cs_table(exposed_narrow, unexposed_narrow, exposed_marginal,
  unexposed_marginal, gamma = NULL, theta = NULL, delta = NULL, alpha = 0.05,
  bound = NULL, method = "exact", violators = 0, two_sided = FALSE,
  suppress_below = NULL)
}
\arguments{
\item{exposed_narrow, unexposed_narrow}{The cases of the type that the exposure may cause.}
\item{exposed_marginal, unexposed_marginal}{The cases of the type that it should not cause.}
\item{gamma, theta, delta}{Values to allow for of hidden bias, of selection into the narrow type, and of effects on the
  marginal type. 1 is none. By default \code{gamma} runs in round steps to just past the sensitivity value.}
\item{alpha}{The bounds hold in \code{1 - alpha} of studies.}
\item{bound}{\code{"paper"} for that of Chen, Ye and Small, or \code{"weighted"} for this package's own.}
\item{method}{\code{"exact"} tails, or the paper's \code{"normal"} approximation.}
\item{violators}{The number of unexposed cases that the exposure could have prevented.}
\item{two_sided}{Let \code{theta} and \code{delta} work both ways, for the lower end of the p-value.}
\item{suppress_below}{Hide smaller counts in reports.}
}
\value{A \code{cs_result}, as from \code{\link{cs_analyze}}.}
\examples{
# The paper's study of violent behaviour, among suicides and accidental deaths
cs_table(247, 1118, 183, 2547, gamma = c(1, 1.5, 2))
}
