\name{coef.casesquared}
\alias{coef.casesquared}
\alias{confint.casesquared}
\alias{nobs.casesquared}
\alias{as.data.frame.casesquared}
\alias{update.casesquared}
\title{Use a Result as a Model}
\description{
\code{coef} and \code{confint} give the exposure's log odds ratio and its limits. That is the odds ratio that the
conclusion reports, and that \code{\link{glance}} has. \code{update} runs the analysis again with changes.
}
\usage{
\method{coef}{casesquared}(object, ...)
\method{confint}{casesquared}(object, parm, level = NULL, ...)
\method{nobs}{casesquared}(object, ...)
\method{as.data.frame}{casesquared}(x, row.names = NULL, optional = FALSE, ...,
  stringsAsFactors = FALSE)
\method{update}{casesquared}(object, formula., ...)
}
\arguments{
\item{object, x}{A result, such as one from \code{\link{cs_analyze}}.}
\item{parm}{The names or numbers of the rows to give. By default, all.}
\item{level}{It can only be the result's own, \code{1 - alpha}. For another, update \code{alpha}.}
\item{row.names, optional, stringsAsFactors}{As for \code{\link{as.data.frame}}. The columns always have names.}
\item{formula.}{A change to the columns, such as \code{. ~ . - age}.}
\item{...}{For \code{update}, arguments by their whole names, where \code{NULL} removes one. The others take none.}
}
\details{
As with a \code{glm}, \code{update} looks for the data by the code that first gave them, so it sees any change to them.
The other arguments keep the values that they had. A result that was saved by release 0.3.0 needs \code{data}.
}
\value{
\code{coef} gives a named vector, and \code{confint} a matrix, with an entry for the exposure or for each result of a
comparison. Covariates have none. With \code{protective}, the odds ratio is that of the exposure's absence, and its name
says so.

\code{nobs} gives the number of cases in the analysis: only those in a set, and those of one imputed copy. For a
comparison it has an entry for each result. \code{as.data.frame} gives the table of \code{\link{tidy}}.
}
\examples{
if (cs_available()) withAutoprint({
  result <- cs_table(247, 1118, 183, 2547)
  exp(coef(result))
  exp(confint(update(result, alpha = 0.01)))
})
}
