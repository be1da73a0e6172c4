"""Warnings as values, and the words in which each reader gets them."""

from collections.abc import Iterable
from dataclasses import dataclass

from casesquared._base.wording import in_keywords


@dataclass(frozen=True)
class Notice:
    """Something that qualifies a result. Each part but `kind` is whole sentences."""

    kind: str
    """A word or two for programs, such as "imbalance"."""
    finding: str
    """Fit for a manuscript: it names no option and no case."""
    remedy: str = ""
    """For whoever runs the analysis. Options are written as flags; see `in_keywords`."""
    private: str = ""
    """Details that could single out a person, such as a row or a small stratum. No shared document has them."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.finding, self.private, self.remedy)))


def in_python(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(in_keywords(str(notice)) for notice in notices)
