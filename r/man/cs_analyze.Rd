\name{cs_analyze}
\alias{cs_analyze}
\alias{cs_match}
\encoding{UTF-8}
\title{Bound the Cases That an Exposure Caused}
\description{
\code{cs_analyze} takes a table with a row for each case to a lower bound on the number of narrow cases that the
exposure caused. \code{cs_match} is its design stage alone: it forms sets and checks their balance, without seeing any
exposure.
}
\usage{
cs_analyze(data, case, exposure, narrow = NULL, marginal = NULL,
  exposed = NULL, unexposed = NULL, protective = FALSE, each_level = FALSE,
  by = NULL, where = NULL, missing = NULL, id = NULL, count = NULL,
  bands = NULL, balanced = FALSE, covariates = NULL, exact = NULL,
  categorical = NULL, ratio = 1, caliper = NULL, set = NULL,
  min_marginal = 5, max_smd = 0.01, describe = NULL, seed = 0, gamma = NULL,
  theta = NULL, delta = NULL, alpha = 0.05, bound = NULL, method = "exact",
  violators = 0, two_sided = FALSE, calibrate = FALSE, cluster = NULL,
  label = NULL, label_marginal = NULL, label_values = NULL,
  suppress_below = NULL, sheet = NULL, encoding = NULL, delimiter = NULL,
  decimal = NULL, header_row = NULL, date_order = NULL, progress = NULL)

cs_match(data, case, narrow = NULL, marginal = NULL, where = NULL,
  missing = NULL, id = NULL, count = NULL, bands = NULL, balanced = FALSE,
  covariates = NULL, exact = NULL, categorical = NULL, ratio = 1,
  caliper = NULL, set = NULL, min_marginal = 5, max_smd = 0.01,
  describe = NULL, seed = 0, label = NULL, label_marginal = NULL,
  label_values = NULL, suppress_below = NULL, sheet = NULL, encoding = NULL,
  delimiter = NULL, decimal = NULL, header_row = NULL, date_order = NULL,
  progress = NULL)
}
\arguments{
\item{data}{A data frame, tibble or data.table; or the path of a CSV, Excel, Stata, SPSS, SAS, R or Parquet file.}
\item{case}{The name of the column of case types.}
\item{exposure}{The name of the exposure's column. Several are each analysed on the one design.}
\item{narrow, marginal}{The values of the case type that the exposure may cause, and of the one that it should not. A
  logical, 0/1 or yes/no column needs neither; with two other values, name one; with more, name both. A value may also
  be a comparison (\code{">0"}), a range (\code{"X60-X84"}), a pattern (\code{"*azepam*"}), \code{NA} for the missing
  cells, or \code{"*"} for the rest. Rows on neither side are excluded and counted.}
\item{exposed, unexposed}{The values on each side of the exposure, in the same way.}
\item{protective}{The exposure should prevent narrow cases, so its absence is analysed.}
\item{each_level}{Give a result for each exposed value or band, against the \code{unexposed} ones.}
\item{by}{A column, each of whose values is analysed by itself.}
\item{where}{Comparisons that a row must pass, as text: \code{c("age>=18", "state in CA,NY")}. They are not R code.}
\item{missing}{Codes for missing: \code{999} in every column in use, or \code{list(age = c(998, 999))} in one.}
\item{id}{A column of unique ids. With it, the order of the rows plays no part.}
\item{count}{A column with the number of cases that each row stands for.}
\item{bands}{For each column named, the numbers or dates at which its bands start, or \code{"year"}, \code{"quarter"},
  \code{"month"} or \code{"week"}: \code{list(age = c(18, 45, 65), onset = "week")}.}
\item{balanced}{Use the balanced design, which is this package's own and the usual choice.}
\item{covariates}{The columns to balance; or, without \code{balanced}, to match on optimally, as in the paper.}
\item{exact}{Compare only cases that are equal on these columns. Alone, they define strata.}
\item{categorical}{Columns of numbers that are codes. A factor is always read as categories.}
\item{ratio}{In matching, the most marginal cases for each narrow one.}
\item{caliper}{In matching, the largest difference between partners: \code{c(age = 5)}. For dates it is in days.}
\item{set}{The column or columns of ready-made sets.}
\item{min_marginal, max_smd}{With \code{balanced}, the fewest marginal cases in a set, and the largest standardized
  difference that is left.}
\item{describe}{More columns for the balance table. Nothing is adjusted for them.}
\item{seed}{Breaks ties, and splits the sets for the balance test. \code{set.seed} plays no part.}
\item{gamma, theta, delta, alpha, bound, method, violators, two_sided}{The biases to allow for and the test, as for
  \code{\link{cs_table}}. With \code{balanced}, the bound is \code{"weighted"} unless you give another.}
\item{calibrate, cluster}{Whether to find reference values for \code{theta} and \code{delta}, and a column that gets a
  random intercept in that model.}
\item{label}{Your words for columns: \code{c(manner = "suicides")}. Those for \code{case} name the narrow cases, and
  those for \code{exposure} being exposed.}
\item{label_marginal}{Your words for the marginal cases, in the plural.}
\item{label_values}{Your words for a column's values: \code{list(sex = c("1" = "male", "2" = "female"))}.}
\item{suppress_below}{Hide smaller counts in reports. What R prints or returns is not hidden.}
\item{sheet, delimiter, header_row}{How to read a file. They are needed only when a message asks for one.}
\item{encoding, decimal, date_order}{How to read text, and numbers or dates that are held as text; likewise.}
\item{progress}{\code{TRUE}, \code{FALSE}, or a function that is called with each line of status. By default progress
  shows in a console.}
}
\details{
Every kind of \code{NA} is missing, and so are values that \pkg{haven} declares missing. A labelled value can be named
by its label or by its code. Times are read as R prints them: in their column's time zone, or else in the session's.

The columns that the analysis reads are saved to a private temporary folder, and removed as soon as the command has
read them. Input that cannot be used gives an error of class \code{casesquared_error}, and anything that qualifies a
result a warning of class \code{casesquared_warning}.
}
\value{
A list with the keys of the command's JSON, such as \code{bounds}, \code{odds_ratio}, \code{design} and \code{balance},
and with \link[=tidy.casesquared]{methods}. Its class is \code{cs_result}, or \code{cs_matching} from \code{cs_match}.

With several exposures, \code{each_level} or \code{by} it is \code{cs_comparison}, and each of its \code{results} has a
whole result as its \code{result}.

A result with sets holds the \link[=cs_matched]{matched rows}, so keep a saved one as you would the data.
}
\references{
Chen K, Ye T, Small DS (2025). Sensitivity analysis for attributable effects in case² studies. \emph{Biometrics} 81(3).
\doi{10.1093/biomtc/ujaf102}
}
\seealso{\code{\link{cs_install}}, which is needed once; \code{\link{cs_report}}.}
\examples{
file <- system.file("extdata", "simulated_cases.csv", package = "casesquared")
deaths <- read.csv(file)
result <- cs_analyze(deaths,
  case = "manner", narrow = "suicide", exposure = "violent",
  exact = "sex", covariates = c("age", "alcohol_misuse"),
  label = c(manner = "suicides", violent = "violent behaviour")
)
result
}
