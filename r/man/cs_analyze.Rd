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
cs_analyze(data, case, exposure, narrow = NULL, marginal = NULL, exposed = NULL,
  unexposed = NULL, protective = FALSE, each_level = FALSE, by = NULL,
  where = NULL, missing = NULL, id = NULL, count = NULL, bands = NULL,
  balanced = FALSE, covariates = NULL, exact = NULL, categorical = NULL,
  ratio = 1, caliper = NULL, set = NULL, min_marginal = 5, max_smd = 0.01,
  describe = NULL, seed = 0, gamma = NULL, theta = NULL, delta = NULL,
  alpha = 0.05, bound = NULL, method = "exact", violators = 0,
  two_sided = FALSE, calibrate = FALSE, cluster = NULL, label = NULL,
  label_marginal = NULL, label_values = NULL, suppress_below = NULL,
  sheet = NULL, encoding = NULL, delimiter = NULL, decimal = NULL,
  header_row = NULL, date_order = NULL, progress = NULL, each_type = FALSE,
  adjusted = FALSE, weight = NULL, imputation = NULL, any_of = NULL)

cs_match(data, case, narrow = NULL, marginal = NULL, where = NULL,
  missing = NULL, id = NULL, count = NULL, bands = NULL, balanced = FALSE,
  covariates = NULL, exact = NULL, categorical = NULL, ratio = 1,
  caliper = NULL, set = NULL, min_marginal = 5, max_smd = 0.01, describe = NULL,
  seed = 0, label = NULL, label_marginal = NULL, label_values = NULL,
  suppress_below = NULL, sheet = NULL, encoding = NULL, delimiter = NULL,
  decimal = NULL, header_row = NULL, date_order = NULL, progress = NULL,
  any_of = NULL)
}
\arguments{
\item{data}{A data frame, tibble or data.table; a \code{mids} object of \pkg{mice}, whose copies are pooled; or the path
  of a CSV, Excel, Stata, SPSS, SAS, R or Parquet file. Several files are stacked. A formula may come before it.}
\item{progress}{\code{TRUE}, \code{FALSE}, or a function that is called with each line of status. By default progress
  shows in a console.}
% The items below are written by .ci/r_help.py.
\item{case}{The column of case types.}
\item{narrow}{The values of the case type that the exposure may cause. A yes/no or 0/1 column needs none named; with two
  other values, name one side; with more, name both. A value may also be a comparison, a range, a pattern, a blank or
  the rest, as in \code{c(">0", "X60-X84", "*azepam*", "", "*")}. Rows on neither side are excluded and counted.}
\item{marginal}{The values of the case type that the exposure should not cause, named as for \code{narrow}.}
\item{where}{Comparisons that a row must pass, as in \code{c("age>=18", "state in CA,NY")}. They are text, and are never
  run as code.}
\item{missing}{Codes that stand for missing in every column in use, or in the columns named, as in \code{list(age =
  c(998, 999))}.}
\item{any_of}{New columns, in which a case has all the entries of the columns named, as in \code{list(causes =
  c("record_*"))}. The cells of a single column are split into entries. A side or a filter takes a case if it takes any
  of its entries.}
\item{id}{Unique ids; with them, row order plays no part.}
\item{count}{A column with the number of cases that each row stands for.}
\item{bands}{For each column named, the numbers or dates at which its bands start, or "year", "quarter", "month" or
  "week", as in \code{list(age = c(18, 45, 65))}.}
\item{exposure}{The column of the exposure. Several columns are each analysed on the one design.}
\item{exposed}{The values that mean exposed, named as for \code{narrow}.}
\item{unexposed}{The values that mean unexposed, named as for \code{narrow}.}
\item{protective}{The exposure is expected to prevent narrow cases, so its absence is analysed.}
\item{each_type}{Give a result for each value, range or pattern of \code{narrow}, each against the same marginal cases.}
\item{each_level}{A result for each exposed value or band, against the unexposed.}
\item{by}{A column of subgroups, each of which is analysed by itself.}
\item{adjusted}{Use this package's own adjusted analysis, which is the usual choice. It weights all cases by two models
  of \code{covariates} and \code{exact}, forms no sets, and needs no seed.}
\item{cluster}{With \code{adjusted}, cases that have one value in this column may be dependent, as in a household or a
  sampling unit. With \code{calibrate}, each value gets a random intercept in that model.}
\item{weight}{With \code{adjusted}, a column of sampling weights. A row that weighs 0 is excluded.}
\item{imputation}{With \code{adjusted}, the column that numbers stacked imputed copies. Copy 0 is left out.}
\item{balanced}{Use this package's own design, whose sets make the two case types alike in the covariates.}
\item{covariates}{The columns that \code{adjusted} adjusts for, or that \code{balanced} balances. With neither, cases
  are matched on them optimally, as in the paper.}
\item{exact}{Compare only cases that are equal on these columns. Alone, they define strata that use every case. The
  adjusted analysis adjusts for them as categories.}
\item{categorical}{Columns of numbers that are codes.}
\item{ratio}{In matching, the most partners of a narrow case.}
\item{caliper}{In matching, the largest difference between partners in each column named, as in \code{c(age = 5)}. It is
  in the column's own units, which are days for dates.}
\item{set}{Use the ready-made sets in these columns.}
\item{min_marginal}{With \code{balanced}, the fewest marginal cases in a set.}
\item{max_smd}{With \code{balanced}, the largest standardized difference that is left in a covariate.}
\item{describe}{More columns for Table 1; nothing is adjusted for them.}
\item{seed}{Breaks ties in forming sets, and splits the sets for the balance test. No other seed plays a part.}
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
\item{calibrate}{Find reference values for theta and delta.}
\item{label}{Your words for each column named, as in \code{c(restraint = "not wearing a belt")}. Those for \code{case}
  name the narrow cases, and those for the exposure name being exposed.}
\item{label_marginal}{Your words for the marginal cases, in the plural.}
\item{label_values}{Your words for the values of each column named, as in \code{list(sex = c("1" = "male", "2" =
  "female"))}.}
\item{suppress_below}{Hide smaller counts in reports, exported tables and figures. The result itself still holds them.}
\item{sheet}{The sheet of a workbook, or the data frame of an R file.}
\item{encoding}{The encoding of text, such as "cp1250".}
\item{delimiter}{What parts the cells of a text file: a character, or "comma", "semicolon", "tab", "pipe" or "space".}
\item{decimal}{The decimal mark.}
\item{header_row}{The row with the column names.}
\item{date_order}{"dmy", "mdy" or "ymd", for dates such as 01/02/2024.}
}
\details{
\code{cs_analyze(manner ~ violent + age + sex, data, narrow = "suicide")} gives \code{case}, then \code{exposure}, and
then \code{covariates}. The formula takes only names of columns, joined by \code{+}. It means \code{adjusted = TRUE}
unless you name another design, with \code{balanced}, \code{set}, \code{ratio}, \code{caliper} or
\code{adjusted = FALSE}. Give all other arguments by name.

A factor is always read as categories. Among the values of a side, \code{NA} names the missing cells.

Every kind of \code{NA} is missing, and so are values that \pkg{haven} declares missing. A labelled value can be named
by its label or by its code. Times are read as R prints them: in their column's time zone, or else in the session's.

The columns that the analysis reads are saved to a private temporary folder, and removed as soon as the command has
read them. Input that cannot be used gives an error of class \code{casesquared_error}, and anything that qualifies a
result a warning of class \code{casesquared_warning}.
}
\value{
A list with the keys of the command's JSON, such as \code{bounds}, \code{odds_ratio}, \code{design} and \code{balance},
and with \link[=tidy.casesquared]{methods}, also \link[=coef.casesquared]{those of a model}.
Its class is \code{cs_result}, or \code{cs_matching} from \code{cs_match}.

With several exposures, \code{each_type}, \code{each_level} or \code{by} it is \code{cs_comparison}, and each of its
\code{results} has a whole result as its \code{result}.

A result with sets holds the \link[=cs_matched]{matched rows}, so keep a saved one as you would the data.
}
\references{
Chen K, Ye T, Small DS (2025). Sensitivity analysis for attributable effects in case² studies. \emph{Biometrics} 81(3).
\doi{10.1093/biomtc/ujaf102}
}
\seealso{\code{\link{cs_install}}, which is needed once; \code{\link{cs_report}}.}
\examples{
if (cs_available()) withAutoprint({
  file <- system.file("extdata", "simulated_cases.csv", package = "casesquared")
  deaths <- read.csv(file)
  result <- cs_analyze(manner ~ violent + age + sex + alcohol_misuse, deaths,
    narrow = "suicide", label = c(manner = "suicides", violent = "violent behaviour")
  )
  result
})
}
