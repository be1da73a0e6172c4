\name{cs_matched}
\alias{cs_matched}
\title{The Matched Rows}
\description{The rows of the data that are in a set, with all their columns and types, and with \code{matched_set}.}
\usage{cs_matched(result)}
\arguments{
\item{result}{From \code{\link{cs_match}}, or from \code{\link{cs_analyze}} with a design that forms sets.}
}
\details{
A column of the data that was already called \code{matched_set} becomes \code{matched_set_input}. With \code{each_level},
an unexposed case stands once for each \code{matched_level}. Tallied rows that were matched case by case come once for
each case, with a count of 1.

Where \code{data} was a path, the columns are text, or numbers if that changes no digit. The text \code{"NA"} is missing
among numbers, and among the other values of a column that the analysis read. Elsewhere it stays text.

\code{survival::clogit} with \code{strata(matched_set)} gives the odds ratio of the sets, \code{result$odds_ratio}. Where
the sets leave imbalance that matters, \code{coef} gives one that allows for it. For large sets, such as strata,
\code{clogit}'s exact method is slow, and its other methods give another estimate.
}
\value{A data frame, of the class of the one that was analysed.}
\examples{
if (cs_available()) withAutoprint({
  file <- system.file("extdata", "simulated_cases.csv", package = "casesquared")
  deaths <- read.csv(file)
  sets <- cs_match(deaths, case = "manner", narrow = "suicide", covariates = c("age", "sex"), ratio = 2)
  tidy(sets)
  rows <- cs_matched(sets)
  if (require("survival")) {
    clogit(manner == "suicide" ~ violent + strata(matched_set), data = rows)
  }
})
}
