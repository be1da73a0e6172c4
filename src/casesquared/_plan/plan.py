"""The plan: every option, declared once with its default, its check and its help."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Self

from casesquared._base.errors import InputError, check_printable, checking, whole_number
from casesquared._base.limits import MAX_CASES, MAX_EXPOSURES, MAX_RATIO, MAX_SEED
from casesquared._base.messages import Flag, say
from casesquared._plan import options
from casesquared._plan.assumptions import Assumptions, Bias, crossed
from casesquared._plan.keys import Keys
from casesquared._plan.options import Option, option

_cases, _exposure, _design = (partial(option, group) for group in ("cases", "exposure", "design"))
_inference, _calibration, _reading = (partial(option, group) for group in ("inference", "calibration", "reading"))
_ratio, _seed = options.whole(least=1, most=MAX_RATIO), options.whole(most=MAX_SEED)
_adjusted, _output = partial(option, "adjusted"), partial(option, "output")
_bands = options.by_column(options.band_starts, "the starts of its bands, as in {'age': [18, 45, 65]}")
_labels = options.by_column(options.words, "its words, as in {'restraint': 'not wearing a belt'}")
_value_labels = options.by_column(options.words_by_value, "words for its values, as in {'sex': {1: 'male'}}")
_calipers = options.by_column(options.width, "a width, as in {'age': 5}")
_any_of = options.by_column(options.sources, "the columns that it joins, as in {'causes': ['record_*']}")


def _threshold(given: object, name: str) -> int | None:
    return None if given is None else whole_number(given, Flag(name), least=2, most=MAX_CASES)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Each option is the keyword of that name, and the flag with hyphens. Make a plan with `of`, which checks it."""

    case: str = _cases("text", "COL", "the column of case types", "", role="side")
    narrow: tuple[object, ...] = _cases(
        "values", "VALUE", "a type that the exposure may cause", (), sample=[">0", "X60-X84", "*azepam*", "", "*"],
        doc="The values of the case type that the exposure may cause. A yes/no or 0/1 column needs none named; with "
        "two other values, name one side; with more, name both. A value may also be a comparison, a range, a pattern, "
        "a blank or the rest, as in {}. Rows on neither side are excluded and counted.",
    )  # fmt: skip
    marginal: tuple[object, ...] = _cases(
        "values", "VALUE", "a type that it should not cause", (),
        doc="The values of the case type that the exposure should not cause, named as for `narrow`.",
    )  # fmt: skip
    where: tuple[str, ...] = _cases(
        "texts", "TEST", 'keep the rows that pass: "age>=18", "state in CA,NY"', (),
        sample=["age>=18", "state in CA,NY"], check=options.comparisons,
        doc="Comparisons that a row must pass, as in {}. They are text, and are never run as code.",
    )  # fmt: skip
    missing: tuple[object, ...] = _cases(
        "values", "VALUE", "a code for missing: 999, or age=999 for one column", (), sample={"age": [998, 999]},
        check=options.missing_codes,
        doc="Codes that stand for missing in every column in use, or in the columns named, as in {}.",
    )  # fmt: skip
    any_of: tuple[tuple[str, tuple[str, ...]], ...] = _cases(
        "pairs", "NAME=COLS", 'a column with all the entries of others: "causes=record_*"', (),
        sample={"causes": ["record_*"]}, check=_any_of,
        doc="New columns, in which a case has all the entries of the columns named, as in {}. The cells of a single "
        "column are split into entries. A side or a filter takes a case if it takes any of its entries.",
    )  # fmt: skip
    id: str | None = _cases("text", "COL", "unique ids; with them, row order plays no part", role="key")
    count: str | None = _cases(
        "text", "COL", "each row stands for that many cases", role="key",
        doc="A column with the number of cases that each row stands for.",
    )  # fmt: skip
    bands: tuple[tuple[str, options.Bands], ...] = _cases(
        "pairs", "COL=STARTS", "age=18,45,65; dates by year, quarter, month, week or their starts", (),
        sample={"age": [18, 45, 65]}, role="about", check=_bands,
        doc='For each column named, the numbers or dates at which its bands start, or "year", "quarter", "month" or '
        '"week", as in {}.',
    )  # fmt: skip

    exposure: tuple[str, ...] = _exposure(
        "texts", "COL", "the column of the exposure", (), role="side",
        doc="The column of the exposure. Several columns are each analysed on the one design.",
    )  # fmt: skip
    """Empty in the design stage, which never sees the exposure."""
    exposed: tuple[object, ...] = _exposure(
        "values", "VALUE", "a value that means exposed", (), doc="The values that mean exposed, named as for `narrow`."
    )
    unexposed: tuple[object, ...] = _exposure(
        "values", "VALUE", "a value that means unexposed", (),
        doc="The values that mean unexposed, named as for `narrow`.",
    )  # fmt: skip
    protective: bool = _exposure(
        "switch", "", "it should prevent narrow cases: analyse its absence", False,
        doc="The exposure is expected to prevent narrow cases, so its absence is analysed.",
    )  # fmt: skip
    each_type: bool = _exposure(
        "switch", "", "a result for each narrow value, against the same marginal cases", False,
        doc="Give a result for each value, range or pattern of `narrow`, each against the same marginal cases.",
    )  # fmt: skip
    each_level: bool = _exposure("switch", "", "a result for each exposed value or band, against the unexposed", False)
    by: str | None = _exposure(
        "text", "COL", "a result for each subgroup", role="group",
        doc="A column of subgroups, each of which is analysed by itself.",
    )  # fmt: skip
    keys: Keys = ()
    """The narrow type, the level and the subgroup that this plan is for, in a comparison. The pipeline sets them."""

    adjusted: bool = _adjusted(
        "switch", "", "weight all cases by two models of the covariates, and form no sets", False,
        doc="Use this package's own adjusted analysis, which is the usual choice. It weights all cases by two models "
        "of `covariates` and `exact`, forms no sets, and needs no seed.",
    )  # fmt: skip
    cluster: str | None = _adjusted(
        "text", "COL", "cases with one value may be dependent, as in a household", role="group",
        doc="With `adjusted`, cases that have one value in this column may be dependent, as in a household or a "
        "sampling unit. With `calibrate`, each value gets a random intercept in that model.",
    )  # fmt: skip
    weight: str | None = _adjusted(
        "text", "COL", "a survey's sampling weights", role="key",
        doc="With `adjusted`, a column of sampling weights. A row that weighs 0 is excluded.",
    )  # fmt: skip
    imputation: str | None = _adjusted(
        "text", "COL", "the numbers of stacked imputed copies", role="key",
        doc="With `adjusted`, the column that numbers stacked imputed copies. Copy 0 is left out.",
    )  # fmt: skip

    balanced: bool = _design(
        "switch", "", "make the two types alike in the covariates", False,
        doc="Use this package's own design, whose sets make the two case types alike in the covariates.",
    )  # fmt: skip
    covariates: tuple[str, ...] = _design(
        "names", "A,B", "adjust for these, balance them, or else match on them", (), role="variable",
        doc="The columns that `adjusted` adjusts for, or that `balanced` balances. With neither, cases are matched on "
        "them optimally, as in the paper.",
    )  # fmt: skip
    exact: tuple[str, ...] = _design(
        "names", "A,B", "compare only cases that are equal on these", (), role="variable",
        doc="Compare only cases that are equal on these columns. Alone, they define strata that use every case. "
        "The adjusted analysis adjusts for them as categories.",
    )  # fmt: skip
    categorical: tuple[str, ...] = _design("names", "A,B", "columns of numbers that are codes", (), role="about")
    ratio: int = _design("number", "N", "in matching, the most partners of a narrow case", 1, check=_ratio)
    caliper: tuple[tuple[str, float], ...] = _design(
        "pairs", "COL=WIDTH", "in matching, the largest gap between partners", (), sample={"age": 5}, role="variable",
        check=_calipers,
        doc="In matching, the largest difference between partners in each column named, as in {}. It is in the "
        "column's own units, which are days for dates.",
    )  # fmt: skip
    set: tuple[str, ...] = _design("texts", "A,B", "use the ready-made sets in these columns", (), role="group")
    min_marginal: int = _design("number", "N", "with --balanced, the fewest marginal cases in a set", 5, check=_ratio)
    max_smd: float = _design(
        "number", "SMD", "with --balanced, the largest difference left", 0.01, check=options.difference,
        doc="With `balanced`, the largest standardized difference that is left in a covariate.",
    )  # fmt: skip
    describe: tuple[str, ...] = _design(
        "names", "A,B", "more columns for Table 1; nothing is adjusted for them", (), role="shown"
    )
    seed: int = _design(
        "number", "N", "breaks ties at random", 0, check=_seed,
        doc="Breaks ties in forming sets, and splits the sets for the balance test. No other seed plays a part.",
    )  # fmt: skip

    gamma: tuple[float, ...] | None = _inference(
        "numbers", "1,1.5", "hidden bias, as an odds ratio of exposure",
        doc="Limits on hidden bias, as an odds ratio of exposure; 1 is none. Each combination of `gamma`, `theta` and "
        "`delta` gets an answer. If none is given, an analysis runs `gamma` in round steps past the sensitivity value.",
    )  # fmt: skip
    theta: tuple[float, ...] | None = _inference(
        "numbers", "1,1.2", "selection into the narrow type", doc="Limits on selection into the narrow type; 1 is none."
    )
    delta: tuple[float, ...] | None = _inference(
        "numbers", "1,1.2", "effects on the marginal type",
        doc="Limits on the exposure's effects on the marginal type; 1 is none.",
    )  # fmt: skip
    alpha: float = _inference("number", "LEVEL", "bounds hold in 1 - alpha of studies", Assumptions.alpha)
    bound: str | None = _inference(
        "text", "paper|weighted", "the paper's, or ours; --balanced makes ours the default",
        doc='"paper" for the bound of Chen, Ye and Small, or "weighted" for this package\'s own, which is the default '
        "with `balanced`. Choose before seeing either.",
    )  # fmt: skip
    method: str = _inference(
        "text", "exact|normal", "exact tails, or the paper's approximation", Assumptions.method,
        doc='"exact" tails, or the paper\'s "normal" approximation, which can give a higher bound.',
    )  # fmt: skip
    violators: int = _inference(
        "number", "N", "unexposed cases that exposure may have prevented", Assumptions.violators
    )
    two_sided: bool = _inference("switch", "", "let theta and delta work both ways, for the lower end of p", False)

    calibrate: bool = _calibration("switch", "", "find reference values for theta and delta", False)

    label: tuple[tuple[str, str], ...] = _output(
        "pairs", "COL=WORDS", "your words for a column", (), sample={"restraint": "not wearing a belt"}, role="about",
        check=_labels,
        doc="Your words for each column named, as in {}. Those for `case` name the narrow cases, and those for the "
        "exposure name being exposed.",
    )  # fmt: skip
    label_marginal: str | None = _output(
        "text", "WORDS", "your words for the marginal cases, in the plural", check=options.some_words
    )
    label_values: tuple[tuple[str, dict[str, str]], ...] = _output(
        "pairs", "COL:VALUE=WORDS", 'your words for its values: "sex:1=male,2=female"', (),
        sample={"sex": {"1": "male", "2": "female"}}, role="about", check=_value_labels,
        doc="Your words for the values of each column named, as in {}.",
    )  # fmt: skip
    suppress_below: int | None = _output(
        "number", "N", "hide smaller counts in the reports", check=_threshold,
        doc="Hide smaller counts in reports, exported tables and figures. The result itself still holds them.",
    )  # fmt: skip

    sheet: str | int | None = _reading("text", "NAME", "the sheet of a workbook, or the data frame of an R file")
    encoding: str | None = _reading("text", "NAME", "such as cp1250", doc='The encoding of text, such as "cp1250".')
    delimiter: str | None = _reading(
        "text", "SIGN", "a character, or comma, semicolon, tab, pipe or space",
        doc='What parts the cells of a text file: a character, or "comma", "semicolon", "tab", "pipe" or "space".',
    )  # fmt: skip
    decimal: str | None = _reading("text", ".|,", "the decimal mark")
    header_row: int | None = _reading("number", "N", "the row with the column names")
    date_order: str | None = _reading(
        "text", "dmy|mdy|ymd", "for dates such as 01/02/2024",
        doc='"dmy", "mdy" or "ymd", for dates such as 01/02/2024.',
    )  # fmt: skip

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """The plan of these keywords, in the loose forms that are pleasant to type. Other keys are passed over."""
        given = {}
        for name in (name for name in OPTIONS if name in keywords):
            with checking(name):
                check_printable(keywords[name], Flag(name))
                given[name] = OPTIONS[name].normalized(keywords[name], name)
        plan = cls(**given)  # type: ignore[arg-type]
        for name in ("case", "exposure"):
            if given.get(name, "given") in (None, ()):
                raise InputError(say("{} needs the name of a column.", Flag(name)))
        plan._check_together()
        _ = plan.grid, plan.assumptions  # refused now, and not after a long match
        return plan

    def _check_together(self) -> None:
        """Refuse options that would each do alone."""
        if len(self.exposure) > MAX_EXPOSURES:
            with checking("exposure"):
                raise InputError(f"{len(self.exposure):,} exposures are past the limit of {MAX_EXPOSURES}; name fewer.")
        if self.cluster is not None and not (self.adjusted or self.calibrate):
            raise InputError(say("{--cluster} needs {--adjusted}, since sets take cases to be independent; add that."))
        if not self.adjusted and (stray := self.chosen().keys() & {"weight", "imputation"}):
            raise InputError(say("{} needs {--adjusted}, since sets cannot take it; add that.", Flag(min(stray))))
        if self.bound == "adjusted":
            raise InputError(say("{--bound} must be 'paper' or 'weighted'; for the adjusted bound, give {--adjusted}."))
        if not self.balanced and (stray := self.chosen().keys() & {"min_marginal", "max_smd"}):
            raise InputError(say("{} applies only with {--balanced}; add that, or leave it out.", Flag(min(stray))))
        if self.each_level and len(self.exposure) > 1:
            raise InputError(say("{--each-level} takes one {--exposure}; analyse the others one at a time."))
        if self.each_type and not (len(self.narrow) > 1 and self.marginal):
            raise InputError(say("{--each-type} needs {--narrow} once for each of several types, and {--marginal}."))
        if self.each_level and not self.unexposed:
            raise InputError(say("{--each-level} needs {--unexposed}: the values that each level is set against."))

    @property
    def is_comparison(self) -> bool:
        return len(self.exposure) > 1 or self.by is not None or self.each_level or self.each_type

    @property
    def assumptions(self) -> Assumptions:
        usual = "adjusted" if self.adjusted else "weighted" if self.balanced else Assumptions.bound
        bound = usual if self.bound is None else self.bound
        return Assumptions.checked(self.alpha, self.method, self.violators, self.two_sided, bound)

    @property
    def grid(self) -> tuple[Bias, ...] | None:
        return crossed(self.gamma, self.theta, self.delta)

    def chosen(self, group: str | None = None) -> dict[str, object]:
        """The keywords that give this plan again, or those of one group. Defaults are left out."""
        return {
            name: dict(value) if each.form == "pairs" else _loose(value)
            for name, each in OPTIONS.items()
            if (value := getattr(self, name)) != getattr(Plan, name) and group in (None, each.group)
        }

    def as_call(self, function: str, positional: Iterable[str]) -> str:
        """The Python call that repeats the run."""
        keywords = (f"{name}={value!r}" for name, value in self.chosen().items())
        return f"casesquared.{function}({', '.join([*positional, *keywords])})"


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Plan) if each.metadata}


def in_groups(*groups: str) -> list[str]:
    return [name for name, each in OPTIONS.items() if each.group in groups]


def _loose(value: object) -> object:
    return (value[0] if len(value) == 1 else list(value)) if isinstance(value, tuple) else value
