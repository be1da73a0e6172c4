\name{cs_install}
\alias{cs_install}
\alias{cs_uninstall}
\alias{cs_available}
\alias{casesquared}
\alias{casesquared-package}
\title{Install or Remove the Command}
\description{
All statistics are computed by the command of the Python package casesquared, which must be of the same version as this
package. \code{cs_install} puts it in a Python environment of its own, and downloads the libraries that it needs. No
other function uses the network. \code{cs_uninstall} removes that environment, and \code{cs_available} says whether the
command runs.
}
\usage{
cs_install(source, python = NULL)
cs_uninstall()
cs_available()
}
\arguments{
\item{source}{The path of a clone of casesquared or of its wheel, or a git URL. A URL may end in \code{@} and a tag.}
\item{python}{The path of Python 3.11 or later, whose pip then does the work. By default \command{uv} does, if it is
  there, and otherwise the first such Python. Both are looked for on the path, in \file{~/.local/bin} and in Homebrew's
  folders.}
}
\details{
The environment is in \code{tools::R_user_dir("casesquared", "cache")}. An earlier one is removed only if the new one
works. Release 0.3.0 used the \code{"data"} folder; an environment there is found, replaced and removed too.

If the computer has no suitable Python, \command{uv} downloads one into a folder of its own, which \code{cs_uninstall}
leaves alone.

The command is looked for in the environment variable \env{CASESQUARED_COMMAND}, which holds the path of one program;
then in that environment; then on the path.
}
\value{
\code{cs_install} gives the path of the command, and \code{cs_uninstall} the folders that it found, both invisibly.
\code{cs_available} gives \code{TRUE} or \code{FALSE}; any analysis then says why it cannot run.
}
\seealso{\code{\link{cs_analyze}}, \code{\link{cs_table}}.}
\examples{
cs_available()

# In a console, from the top folder of a clone
if (interactive() && dir.exists("src/casesquared")) cs_install(".")
}
