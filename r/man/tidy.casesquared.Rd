\name{tidy.casesquared}
\alias{tidy.casesquared}
\alias{glance.casesquared}
\alias{print.casesquared}
\alias{summary.casesquared}
\alias{print.summary.casesquared}
\alias{plot.casesquared}
\alias{tidy}
\alias{glance}
\title{Show a Result}
\description{
\code{print} gives a result in sentences, \code{tidy} and \code{glance} give it as data frames, and \code{summary} prints
those two with the warnings. \code{plot} draws one of the report's figures. Only \code{plot} needs the command.

The command also corrects Holm's p-values and the sensitivity value of a result that release 0.3.0 saved, where they left
out an allowance for imbalance.
}
\usage{
\method{print}{casesquared}(x, ...)
\method{tidy}{casesquared}(x, ...)
\method{glance}{casesquared}(x, ...)
\method{summary}{casesquared}(object, ...)
\method{plot}{casesquared}(x, which = NULL, ...)
}
\arguments{
\item{x, object}{A result, such as one from \code{\link{cs_analyze}}.}
\item{which}{\code{"sensitivity"}, \code{"contour"}, \code{"balance"}, \code{"forest"} or \code{"power"}. By default,
  the first of these that the result has. The figure is a picture; \code{\link{cs_report}} writes it as SVG too.}
\item{...}{Not used.}
}
\value{
\code{tidy} has a row for each bound, with its biases, \code{at_least}, \code{estimate}, \code{p.value} and assumptions.
For \code{cs_match} it has a row for each line of the balance table, and for \code{cs_power} for each plan.

\code{glance} has one row, or one for each result of a comparison, where \code{adj.p.value} is Holm's for no bias. It gives
the design, the odds ratio, the sensitivity value and the bound that the conclusion leads with. That bound's \code{gamma}
is above 1 where it must allow for imbalance that the design left. Report it, and not the row of \code{tidy} at 1.

There is no \code{estimate} where the bound is 0. A \code{p.value} too small to store is 0; \code{log10_p_value} has it.
}
\examples{
if (cs_available()) withAutoprint({
  result <- cs_table(247, 1118, 183, 2547, gamma = c(1, 1.5, 2))
  glance(result)
  tidy(result)[c("gamma", "at_least", "p.value")]
  plot(result)
})
}
