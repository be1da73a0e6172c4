\name{cs_table}
\alias{cs_table}
\title{Analyse One Table of Four Counts}
\description{Bounds how many of the exposed narrow cases the exposure caused, for each combination of biases.}
\usage{
cs_table(exposed_narrow, unexposed_narrow, exposed_marginal, unexposed_marginal,
  gamma = NULL, theta = NULL, delta = NULL, alpha = 0.05, bound = NULL,
  method = "exact", violators = 0, two_sided = FALSE, suppress_below = NULL)
}
\arguments{
\item{exposed_narrow, unexposed_narrow}{The cases of the type that the exposure may cause.}
\item{exposed_marginal, unexposed_marginal}{The cases of the type that it should not cause.}
% The items below are written by .ci/r_help.py.
\item{gamma}{Limits on hidden bias, as an odds ratio of exposure; 1 is none. Each combination of \code{gamma},
  \code{theta} and \code{delta} gets an answer. If none is given, an analysis runs \code{gamma} in round steps past the
  sensitivity value.}
\item{theta}{Limits on selection into the narrow type; 1 is none.}
\item{delta}{Limits on the exposure's effects on the marginal type; 1 is none.}
\item{alpha}{Bounds hold in 1 - alpha of studies.}
\item{bound}{"paper" for the bound of Chen, Ye and Small, or "weighted" for this package's own, which is the default
  with \code{balanced}. Choose before seeing either.}
\item{method}{"exact" tails, or the paper's "normal" approximation, which can give a higher bound.}
\item{violators}{Unexposed cases that exposure may have prevented.}
\item{two_sided}{Let theta and delta work both ways, for the lower end of p.}
\item{suppress_below}{Hide smaller counts in reports, exported tables and figures. The result itself still holds them.}
}
\value{A \code{cs_result}, as from \code{\link{cs_analyze}}.}
\examples{
if (cs_available()) withAutoprint({
  # The paper's study of violent behaviour, among suicides and accidental deaths
  cs_table(247, 1118, 183, 2547, gamma = c(1, 1.5, 2))
})
}
