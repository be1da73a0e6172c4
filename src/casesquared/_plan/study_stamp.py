"""The first lines of a study file that we write: which version wrote it, and a checksum that shows any edit.

They are comments, so that the file's keys stay just the keywords of `analyze`.
"""

import hashlib
import os
import re
from pathlib import Path

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._plan.plan import Plan
from casesquared._version import __version__

HEADING = "# A case² study. Repeat it with: casesquared run study.toml"

_STAMP = re.compile(r"^# Written by casesquared (\d{1,9}\.\d{1,9}[\w.+]{0,30})", re.MULTILINE)
_UNSTAMPED = "0.2.0"
"""The release that wrote the heading alone."""
_BALANCED_SINCE = (0, 4)
"""The release from which the balanced design forms the sets that it does now."""


def stamped(body: str, version: str = __version__) -> str:
    checksum = hashlib.sha256(body.encode()).hexdigest()[:12]
    stamp = f"# Written by casesquared {version} (checksum {checksum}). Once edited, it is never replaced."
    return f"{HEADING}\n{stamp}\n{body}"


def may_replace(path: Path) -> bool:
    """Whether nothing is there, or just what we wrote. Without a checksum, an edit cannot be ruled out."""
    if not os.access(path, os.R_OK | os.W_OK):
        return not os.path.lexists(path)
    text = _text(path)
    found = _STAMP.search(text)
    return found is not None and text == stamped(text.split("\n", 2)[-1], found[1])


def version_notices(path: Path, plan: Plan) -> list[Notice]:
    return version_notices_in(_text(path), plan)


def version_notices_in(text: str, plan: Plan) -> list[Notice]:
    """A warning if the version that wrote this study may have formed other sets from it."""
    found = _STAMP.search(text)
    version = found[1] if found else _UNSTAMPED if HEADING in text else __version__
    is_later = _release(version) > _release(__version__)
    chooses_sets = plan.balanced or (bool(plan.covariates or plan.caliper) and not plan.set)
    if not ((is_later and chooses_sets) or (plan.balanced and _release(version) < _BALANCED_SINCE)):
        return []
    finding = say(
        "The study file was written by casesquared {}. This is {}, which may form other sets from it, and so give "
        "other numbers.",
        version,
        __version__,
    )
    remedy = say("To repeat the earlier result, run it with {}, and with the NumPy and SciPy of that run.", version)
    return [Notice("version", finding, remedy)]


def _text(path: Path) -> str:
    """Version control may change the line ends, which is no edit. A pipe cannot be read again."""
    return path.read_text("utf-8-sig", errors="replace") if path.is_file() else ""


def _release(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))
