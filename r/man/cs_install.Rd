\name{cs_install}
\alias{cs_install}
\alias{casesquared}
\alias{casesquared-package}
\title{Install the Command}
\description{
All statistics are computed by the command of the Python package casesquared, which must be of the same version as this
package. \code{cs_install} puts it in a Python environment of its own, and downloads the libraries that it needs. No
other function uses the network.
}
\usage{cs_install(source, python = NULL)}
\arguments{
\item{source}{The path of a clone of casesquared or of its wheel, or a git URL. A URL may end in \code{@} and a tag.}
\item{python}{The path of Python 3.11 or later. By default it is looked for on the path.}
}
\details{
The environment is in \code{tools::R_user_dir("casesquared")}; delete that folder to remove it. An earlier one is
replaced only if the new one works.

The command is looked for in the environment variable \env{CASESQUARED_COMMAND}, which holds the path of one program;
then in that environment; then on the path.
}
\value{The path of the command, invisibly.}
\seealso{\code{\link{cs_analyze}}, \code{\link{cs_table}}.}
\examples{
tools::R_user_dir("casesquared")

# In a console, from the top folder of a clone
if (interactive() && dir.exists("src/casesquared")) cs_install(".")
}
