\name{cs_app}
\alias{cs_app}
\title{Point and Click}
\description{Starts the page that takes a file to a report, and shows its address. The page runs on this computer alone,
until you interrupt R with Escape or Ctrl-C.}
\usage{cs_app(data = NULL, port = NULL, browser = interactive())}
\arguments{
\item{data}{A data frame or the path of a file, to start with. A frame is saved whole to a private temporary folder,
  and removed once the page has it.}
\item{port}{By default, a free one.}
\item{browser}{Whether to open the page in a browser.}
}
\value{Nothing.}
\examples{
if (interactive()) {
  cs_app(system.file("extdata", "simulated_cases.csv", package = "casesquared"))
}
}
