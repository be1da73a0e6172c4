"""The jobs that a tab can ask for. They run in the tab's own process, which keeps the file as it was read."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from inspect import signature

from casesquared._base.errors import InputError, StudyWarning, checking, message_of, whole_number
from casesquared._base.limits import MAX_CASES
from casesquared._base.messages import Flag, say
from casesquared._base.paths import HeldFile
from casesquared._data.any_of import with_any_of
from casesquared._data.cases import NoInformation
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.read import read
from casesquared._data.select import overview
from casesquared._designs.design import Progress
from casesquared._front.api import demo, pipeline, several
from casesquared._front.api.functions import table
from casesquared._front.api.planning import Power, power
from casesquared._front.api.result import Comparison, Matching, Result
from casesquared._front.api.simulation import simulate
from casesquared._front.app import repeat
from casesquared._front.app.carried import carried
from casesquared._front.app.choices import Choices, choices_of, keywords, whole
from casesquared._front.app.controls import CONTROLS, POWER_CONTROLS, doubts, sentences, worded
from casesquared._front.app.listing import listing
from casesquared._front.app.ticks import ticks
from casesquared._front.app.worker import Answer, Files
from casesquared._plan import options
from casesquared._plan.plan import OPTIONS, Plan, in_groups
from casesquared._plan.study_file import study_naming
from casesquared._report.blocks import Document, Figure, Section
from casesquared._report.renderers.spreadsheet import csv_blocks
from casesquared._report.saving import files
from casesquared._report.sections.contents import document
from casesquared._results.findings import find_all

COUNTS = tuple(signature(table).parameters)[:4]
_OF_CELLS = ("decimal", "date_order")
"""The options for reading that only say how to understand a cell, and so need no new reading."""
_AFTER_THE_SETS = ("gamma", "theta", "delta", "alpha", "method", "violators", "two_sided", "suppress_below")
_NEEDS = {"balanced": "covariates", "matched": "covariates", "sets": "set"}


class Jobs:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.files: Files = ()
        self._read: Dataset | None = None
        self._read_with: dict[str, object] = {}
        self._stage: pipeline.Stage | None = None

    def take(self, *given: HeldFile) -> None:
        self.files, self._read, self._stage = given, None, None

    def do(self, name: str, choices: Choices) -> Answer:
        of_a_study = self.demo, self.columns, self.carry, self.values, self.question, self.balance, self.analysis
        return next(job for job in (*of_a_study, self.table, self.power) if job.__name__ == name)(choices)

    def demo(self, choices: Choices) -> Answer:
        cohort = simulate()
        plan = Plan.of(demo.choices(cohort) | {"marginal": "accident"})
        file = HeldFile(demo.FILE, b"".join(csv_blocks(cohort.frame)))
        return Answer({"name": file.name, "choices": choices_of(plan) | {"design": "balanced"}}, files=(file,))

    def columns(self, choices: Choices) -> Answer:
        dataset = self._dataset(choices)
        self.progress("Looking at the columns")
        return Answer(listing(dataset))

    def carry(self, choices: Choices) -> Answer:
        return Answer(carried(choices, self._dataset(choices)))

    def values(self, choices: Choices) -> Answer:
        """A choice that is still being made, such as a half-filled line, must not hold up the list."""
        option, plan = choices["of"], Plan()
        for name in (name for name in in_groups("cases", "exposure") if name in choices):
            with suppress(InputError):
                for value in keywords({name: choices[name]}).values():
                    plan = replace(plan, **{name: OPTIONS[name].normalized(value, name)})  # type: ignore[arg-type]
        dataset = self._dataset(choices)
        try:
            dataset = with_any_of(dataset, plan)
        except InputError:
            if {name.strip() for name, _ in plan.any_of} & set(options.several(getattr(plan, option))):
                raise
        with checking(option):
            return Answer(ticks(dataset, option, plan))

    def question(self, choices: Choices) -> Answer:
        """Check the question, and count its cases. The design may not be chosen yet, so it is left out."""
        asked = {name: held for name, held in choices.items() if name in in_groups("cases", "exposure", "reading")}
        asked |= {"imputation": choices.get("imputation"), "adjusted": bool(choices.get("imputation"))}
        for name in ("bands", "label"):
            in_use = {choices.get("case"), choices.get("by"), *choices.get("exposure", ())}
            asked[name] = [line for line in choices.get(name, ()) if line[0] in in_use]
        cases = overview(*self._opened(asked))
        assert cases.labels.case is not None
        narrow = int(cases.counts[cases.narrow].sum())
        return Answer(
            {
                "narrow": {"cases": narrow, "values": cases.labels.case.first},
                "marginal": {"cases": cases.analyzed - narrow, "values": cases.labels.case.second},
                "excluded": [{"rows": each.rows, "reason": str(each.reason)} for each in cases.excluded],
                "doubts": doubts(cases.notices),
            }
        )

    def balance(self, choices: Choices) -> Answer:
        """The sets that the analysis will use, with nothing about the exposure in them."""
        # Beside sets, clusters serve only for calibration, which is chosen on the next step.
        dataset, plan = self._opened(choices if choices.get("adjusted") else {**choices, "cluster": None})
        sections: list[Section] = []
        said: dict[str, list[str]] = {}
        for words, stage in self._stages(dataset, plan):
            blind = replace(stage, cases=replace(stage.cases, exposed=None))
            found = find_all(Matching, blind.analysis(self.progress))
            matching = Matching(**found, source=pipeline.source_of(dataset, plan))
            said[words] = sentences(matching.notices)
            # A report describes the design among its methods, which need a result.
            described = [each for each in document(matching, "notebook").sections if each.name == "design"]
            for section in described + [
                each for each in document(matching, "report").sections if each.name == "balance"
            ]:
                if words:
                    blocks = [block for block in section.blocks if not isinstance(block, Figure)]
                    sections.append(Section(f"part-{len(sections)}", f"{section.title}: {words}", blocks))
                else:
                    sections.append(section)
        self.progress("Drawing")
        of_all = [each for each in next(iter(said.values()), []) if all(each in own for own in said.values())]
        notices = of_all + [f"For {words}: {each}" for words, own in said.items() for each in own if each not in of_all]
        page = files.page(Document("The design", "", sections))
        return Answer({"notices": notices}, {"report.html": page})

    def analysis(self, choices: Choices) -> Answer:
        dataset, plan = self._opened(choices)
        outcome: Result | Comparison
        if plan.is_comparison:
            outcome = several.compare(dataset, plan, self.progress)
        else:
            outcome = self._staged(dataset, plan).outcome(Result, self.progress)
        names, chosen = [file.name for file in self.files], plan.chosen()
        made = {files.STUDY: study_naming(plan, names).encode()}
        if outcome.matched is not None:
            self.progress("Listing the matched rows")
            made["matched.csv"] = b"".join(csv_blocks(outcome.matched))
        code = {
            "command": repeat.command(["analyze", *names], chosen),
            "python": repeat.python("analyze", [names] if len(names) > 1 else names, chosen),
        }
        return self._reported(outcome, code, made)

    def table(self, choices: Choices) -> Answer:
        counts = []
        for name in COUNTS:
            with checking(name):
                counts.append(whole_number(whole(choices.get(name, ""), name), Flag(name), most=MAX_CASES))
        given = keywords(choices)
        chosen = Plan.of(given).chosen()
        code = {
            "command": repeat.command(["table", *map(str, counts)], chosen),
            "python": repeat.python("table", counts, chosen),
        }
        return self._reported(table(*counts, **given), code, {})

    def power(self, choices: Choices) -> Answer:
        given = keywords(choices, POWER_CONTROLS)
        if "exposed_share" not in given:
            raise InputError(say("{--exposed-share} needs a number, such as 0.3 for 30%."))
        code = {
            "command": repeat.command(["power"], given, POWER_CONTROLS),
            "python": repeat.python("power", [], given),
        }
        return self._reported(power(**given), code, {})

    def _reported(self, outcome: Result | Comparison | Power, code: dict[str, str], made: dict[str, bytes]) -> Answer:
        self.progress("Writing the report")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StudyWarning)
            made = files.report_files(document(outcome, "report"), outcome.to_json()) | made
        # The report has what each notice found, but not what to do about it.
        notices = sentences(each for each in outcome.notices if each.remedy or each.private)
        notices += [worded(message_of(each.message)) for each in caught if isinstance(each.message, StudyWarning)]
        return Answer({"notices": notices, **code}, made)

    def _dataset(self, choices: Choices) -> Dataset:
        given = keywords(choices, {name: CONTROLS[name] for name in in_groups("reading")})
        of_file = {name: value for name, value in given.items() if name not in _OF_CELLS}
        if self._read is None or self._read_with != of_file:
            self.progress("Reading the file")
            self._read = self._stage = None
            self._read, self._read_with = read(self.files, **of_file), of_file
        return read(self._read, **given)

    def _opened(self, choices: Choices) -> tuple[Dataset, Plan]:
        plan = Plan.of({"case": None, "exposure": ()} | keywords(choices))
        # Flags would quietly give another design. Here the user has asked for one by name.
        if (needed := _NEEDS.get(choices.get("design", ""))) and not getattr(plan, needed) and not plan.caliper:
            raise InputError(say("This design needs a column in {}; tick one, or choose another design.", Flag(needed)))
        return pipeline.opened(self._dataset(choices), plan, lambda _: None)

    def _staged(self, dataset: Dataset, plan: Plan) -> pipeline.Stage:
        """The sets whose balance was shown, unless a choice that bears on them has changed."""
        last = self._stage
        if last is None or replace(last.plan, **{name: getattr(plan, name) for name in _AFTER_THE_SETS}) != plan:
            self._stage = None
            self.progress("Selecting the cases")
            self._stage = last = pipeline.Stage.of(dataset, plan, self.progress)
        return replace(last, plan=plan)

    def _stages(self, dataset: Dataset, plan: Plan) -> Iterator[tuple[str, pipeline.Stage]]:
        """Each subgroup and level has a design of its own. One that has no cases is for the report to explain."""
        if not (plan.by or plan.each_level or plan.each_type):
            yield "", self._staged(dataset, plan)
            return
        stages = [stage for _, stage in several.stages(dataset, plan, self.progress)]
        if isinstance(stages[0], NoInformation) and not any(isinstance(stage, pipeline.Stage) for stage in stages):
            raise stages[0]
        for stage in (stage for stage in stages if isinstance(stage, pipeline.Stage)):
            words = stage.cases.value_words
            named = (f"{column} = {words.get(column, {}).get(value, value)}" for _, column, value in stage.plan.keys)
            yield ", ".join(named), stage
