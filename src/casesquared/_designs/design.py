"""What every design can do: form the sets, and describe itself. Nothing else asks which design it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import NOTHING, Message, say
from casesquared._base.notices import Notice
from casesquared._base.wording import listing, quote
from casesquared._data.cases import Cases
from casesquared._designs.summary import DesignSummary
from casesquared._plan.plan import Plan

Progress = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Formed:
    sets: Ints
    """Each case's set, counting from 1, or 0 if it is in none. Sets that lack a case type are dissolved later."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """The fields of the `DesignSummary` that only this design fills."""
    notes: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Naming:
    """How the document at hand speaks of things. It may have to hide counts of cases."""

    words: Mapping[str, str]
    """The user's words for columns."""
    units: Mapping[str, str]
    """Such as " days", for the columns whose unit is known."""
    cases: str
    """Such as "10 narrow and 20 marginal cases": those in the sets."""
    sets: str
    """Such as "10 sets"."""
    narrow: str = "narrow cases"
    """The user's words for them, in the plural."""
    marginal: str = "marginal cases"

    def names(self, columns: Iterable[str]) -> str:
        named = [self.words.get(name, name) for name in columns]
        if any("," in name.partition(" (")[0] for name in named):  # as in "age, years"
            return "; ".join(named)
        return listing(named, most=len(named))

    def column(self, name: str) -> str:
        """The user's words, or else a phrase that shows the name to be a column's."""
        return self.words.get(name) or f"the column {quote(name)}"

    def columns(self, made: DesignSummary, columns: Iterable[str]) -> str:
        """As `names`, with the bands of any column that is in bands: "sex and onset (by ISO week)"."""
        words = {name: f"{self.words.get(name, name)} ({how})" for name, how in (made.bands or {}).items()}
        return replace(self, words={**self.words, **words}).names(dict.fromkeys(columns))


class Design(ABC):
    kind: str
    """The design's name in results."""
    unit = ("set", "sets")
    within = " in the sets"
    """The words that follow a count of the design's cases."""
    own_name = ""
    """What the methods call it when they list the parts that are this package's own. Empty for the others."""
    has_sets = True
    """False if all cases form one table, so that there are no matched rows."""
    weighs_cases = False
    """Whether the cases are weighted by the models of the adjusted analysis."""
    is_pooled = False
    """Whether the sum of its tables is analysed too, as in the paper."""
    is_exact = False
    """Whether cases are grouped by the exact columns alone. Balance is then certain, and tallies need no expanding."""
    none_formed = NOTHING
    """The error if no set holds both case types."""
    unmatched_remedy = NOTHING
    """For narrow cases that are left out. Without one, the design gives its own notice of them."""
    unmatched_caveat = ""

    @property
    def sameness(self) -> str:
        """Why a study has no information, if it has none."""
        return "exposure does not vary " + (f"within any {self.unit[0]}" if self.has_sets else "among the cases")

    @abstractmethod
    def is_chosen(self, plan: Plan) -> bool:
        """Designs are asked in the order of `DESIGNS`."""

    def check(self, plan: Plan) -> None:
        """Refuse the options that it would ignore."""
        if plan.ratio != Plan.ratio:
            raise InputError(
                say(
                    "{--ratio} applies only to matching, and without {--covariates} or {--caliper} every case is used; "
                    "add one of them, or leave out {--ratio}."
                )
            )

    @abstractmethod
    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        """Put the cases into sets, without looking at the exposure."""

    def measure(self, cases: Cases, sets: Ints) -> Mapping[str, Any]:
        """More fields of the summary, from the sets as they are analysed."""
        return {}

    @abstractmethod
    def describe(self, made: DesignSummary, naming: Naming) -> str:
        """The design in a few sentences, for the person who runs the analysis."""

    @abstractmethod
    def methods(self, made: DesignSummary, naming: Naming) -> str:
        """The design as the methods section of a manuscript gives it."""

    def reproducibility(self, made: DesignSummary) -> str:
        """What there is to say about its solver."""
        return ""

    def confounding(self, made: DesignSummary) -> str:
        return "The hidden bias Γ must cover any confounding that the adjusted covariates do not show."

    def remedy(self, made: DesignSummary) -> Message:
        """What to advise where the design leaves imbalance."""
        return say("Try {--adjusted}, which uses every case and needs no partners.")
