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
\item{exposed_share}{The share of marginal cases that are exposed, such as 0.3.}
\item{narrow_cases, odds_ratio, power}{Give two. The odds ratio is the true one, of exposure in narrow against marginal
  cases.}
\item{ratio}{Marginal cases for each narrow one. In one table it may be any positive number.}
\item{matched, correlation}{Whether the cases form matched sets, and the correlation between the exposures of partners,
  which is 0.2 unless given.}
\item{gamma, theta, delta}{The biases that the test allows for, as for \code{\link{cs_table}}. Each combination gets an
  answer.}
\item{alpha}{The one-sided level of the test.}
}
\value{A list of class \code{cs_power}, with the keys of the command's JSON: \code{plans} has a row for each combination
of biases, and \code{protocol} a sentence to paste. It has the usual \link[=tidy.casesquared]{methods}, and a
\link[=cs_report]{report}.}
\examples{
cs_power(exposed_share = 0.3, odds_ratio = 3, power = 0.8, gamma = c(1, 1.5, 2))
}
