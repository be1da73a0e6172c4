"""docs/method.md, "The adjusted bound". Which rung tests each n, and the bound that follows."""

import math

from scipy.special import ndtri

from casesquared._base import numerals
from casesquared._base.errors import InputError
from casesquared._base.messages import say
from casesquared._method import estimates
from casesquared._method.adjusted_analysis.rung import Ladder, Rung
from casesquared._method.model import Bound, Description, Evidence, Limit, Method
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.papers_bound import PapersBound
from casesquared._method.tails.roots import rejects


class AdjustedBound(Method):
    rests_on_tables = False

    def __post_init__(self) -> None:
        if self.assumptions.violators or self.assumptions.method != "exact":
            raise InputError(say("{--violators} and {--method} apply only to sets, and not to the adjusted analysis."))

    @property
    def ladder(self) -> Ladder:
        assert self.evidence.ladder is not None
        return self.evidence.ladder

    @property
    def first(self) -> Rung:
        """The rung of the p-value, the sensitivity value and the odds ratio."""
        return self.ladder.rungs[0]

    def rung_for(self, caused: float) -> Rung:
        """The rung with the least (n + z·noise)/reach. The bias plays no part, so the bound never rises with it."""
        return min(self.ladder.rungs, key=lambda rung: self._price(rung, caused))

    def _price(self, rung: Rung, caused: float) -> float:
        return (caused - float(ndtri(self.assumptions.alpha)) * rung.noise) / rung.reach

    @property
    def narrow_cases(self) -> tuple[float, float]:
        return self.ladder.exposed_narrow, self.ladder.unexposed_narrow

    def limit(self, bias: float) -> Limit:
        if not rejects(self.log_p(bias), self.assumptions.alpha):
            return Limit(0, "asymptotic", None)
        # The weighted number of caused cases can be any fraction if the weights are, so it is then rounded down.
        rounded, caused = math.ceil if self.ladder.is_whole else math.floor, 1
        while True:
            rung = self.rung_for(caused)
            end = rounded(rung.rejects_below(bias, self.assumptions.alpha))
            if end <= caused:
                return Limit(self._held_to_exact(caused, bias), "asymptotic", None)
            caused = min(end, self._next_rung_from(rung, caused))

    def _held_to_exact(self, caused: int, bias: float) -> int:
        """With nothing to adjust for, the weighted table is the paper's, and may claim no more than its exact test."""
        if [list(self.first.table)] != self.evidence.tables.cells.tolist() or self.first.null_odds_ratio != 1:
            return caused
        return min(caused, max(PapersBound(Evidence(self.evidence.tables), self.assumptions).at_least(bias), 1))

    def _next_rung_from(self, rung: Rung, caused: int) -> int:
        """The next n at which a rung with more reach takes over. Each rung's price is a straight line in n."""
        crossings = [
            (self._price(other, 0) - self._price(rung, 0)) / (1 / rung.reach - 1 / other.reach)
            for other in self.ladder.rungs
            if 1 / other.reach < 1 / rung.reach
        ]
        return max(math.ceil(min([*crossings, 2 * self.ladder.exposed_narrow])), caused + 1)

    def log_p(self, bias: float) -> float:
        return self.first.log_p(bias)

    def sensitivity_value(self) -> float | None:
        alpha = self.assumptions.alpha
        return max(self.first.lower_limit(alpha), 1.0) if rejects(self.log_p(1.0), alpha) else None

    @property
    def estimating(self) -> Rung:
        """The rung that would test the first rung's own estimate."""
        return self.rung_for(self.ladder.exposed_narrow * max(1 - 1 / (self.first.odds_ratio or 1), 0))

    def caused(self, bias: float) -> float:
        ratio = self.estimating.odds_ratio
        return self.ladder.exposed_narrow * max(1 - bias / ratio, 0.0) if ratio else 0.0

    def about_estimate(self, cases: float, ratio: OddsRatio) -> estimates.Estimate:
        exposed, rung = self.ladder.exposed_narrow, self.estimating
        error = (exposed - cases) * math.sqrt(sum(1 / cell for cell in rung.table)) if all(rung.table) else math.inf
        return estimates.Estimate.of(cases, error, exposed, 0, ratio)

    def odds_ratio(self) -> OddsRatio:
        rung, alpha = self.first, self.assumptions.alpha
        if rung.odds_ratio is None:
            return OddsRatio(None, None, None, 1 - alpha, "cornfield")
        return OddsRatio(
            rung.odds_ratio, rung.lower_limit(alpha / 2), rung.upper_limit(alpha / 2), 1 - alpha, "cornfield"
        )

    def information(self, log_odds_ratio: float) -> float:
        """With few degrees of freedom the variance is widened, as the limits are."""
        widening = (self.first.critical(0.025) / float(ndtri(0.025))) ** 2
        return 1 / (widening * sum(1 / cell for cell in self.first.table))

    def describe(self, without_bias: Bound) -> Description:
        return Description(
            bound=f"adjusted {numerals.level(self.assumptions.alpha)} bound of casesquared",
            odds_ratio="from the weighted table",
            test="The bound inverts Cornfield's large-sample test on the weighted table, with the largest weights "
            "capped.",
            own_name="the adjusted analysis",
            whose="This is casesquared's adjusted bound.",
        )
