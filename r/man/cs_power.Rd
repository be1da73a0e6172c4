\name{cs_power}
\alias{cs_power}
\title{Plan a Study}
\description{
From two of the number of narrow cases, the odds ratio and the power, finds the third. Power is the chance that the
exact test rejects while it allows for the biases, when in truth there is no bias.
}
\usage{
cs_power(exposed_share, narrow_cases = NULL, odds_ratio = NULL, power = NULL,
  ratio = 1, matched = FALSE, correlation = NULL, gamma = NULL, theta = NULL,
  delta = NULL, alpha = 0.05)
}
\arguments{
% The items below are written by .ci/r_help.py.
\item{exposed_share}{The share of marginal cases that are exposed, such as 0.3.}
\item{narrow_cases}{The number of narrow cases.}
\item{odds_ratio}{The true odds ratio of exposure, narrow to marginal.}
\item{power}{The chance of finding an effect, such as 0.8.}
\item{ratio}{Marginal cases for each narrow case. In one table it may be any positive number.}
\item{matched}{Each narrow case forms a set with \code{ratio} marginal cases, as in Dupont, Biometrics 44 (1988).}
\item{correlation}{In matched sets, the correlation between the exposures of partners; 0.2 if not given.}
\item{gamma}{Limits on hidden bias, as an odds ratio of exposure; 1 is none. Each combination of \code{gamma},
  \code{theta} and \code{delta} gets an answer.}
\item{theta}{Limits on selection into the narrow type; 1 is none.}
\item{delta}{Limits on the exposure's effects on the marginal type; 1 is none.}
\item{alpha}{The one-sided level of the test.}
}
\value{A list of class \code{cs_power}, with the keys of the command's JSON: \code{plans} has a row for each combination
of biases, and \code{protocol} a sentence to paste. It has the usual \link[=tidy.casesquared]{methods}, and a
\link[=cs_report]{report}.}
\examples{
if (cs_available()) withAutoprint({
  cs_power(exposed_share = 0.3, odds_ratio = 3, power = 0.8, gamma = c(1, 1.5, 2))
})
}
