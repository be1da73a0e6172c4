\name{cs_report}
\alias{cs_report}
\title{Write a Report}
\description{Writes the Word report, or a folder with the reports and all their files. Nothing is analysed again, and a
result that was restored with \code{readRDS} will do.}
\usage{cs_report(result, path)}
\arguments{
\item{result}{A result, such as one from \code{\link{cs_analyze}}.}
\item{path}{A name that ends in \file{.docx}, for the Word report alone. Any other name is a folder, which also gets the
  HTML report, the tables, the figures, \file{results.json}, the study file and \file{matched.csv}. That last file holds
  individuals' records. A result of \code{cs_match} has no report: give a name in \file{.csv} for its rows.}
}
\details{A Word report that may have been edited is kept. The new one is then \file{report.new.docx}, and a warning says so.}
\value{The path of the file or folder that was written, invisibly.}
\examples{
if (cs_available()) withAutoprint({
  path <- cs_report(cs_table(247, 1118, 183, 2547), tempfile(fileext = ".docx"))
  file.size(path)
  unlink(path)
})
}
