"""Findings → the charts that both a report and a result's plot methods draw."""

from casesquared._base.errors import InputError
from casesquared._method.balance.table import SMD_THRESHOLD
from casesquared._report.charts import Curve, Difference, Differences, Forest, Tree
from casesquared._report.gate.hidden import is_hidden
from casesquared._report.sections.report import Results
from casesquared._report.sections.view import View, beside


def curve(view: View, kind: type[Curve]) -> Curve:
    found, value = view.found, view.found.sensitivity_value
    marks = sorted(found.benchmarks, key=lambda row: -row.gamma)
    remark = "No evidence of an effect:\nthe bound is 0 at every bias"
    return kind(
        points=found.curve(),
        estimates=found.estimates_along_curve(),
        benchmarks=[(view.name(row.covariate), row.gamma, row.at_least) for row in marks],
        imbalance=view.headline.gamma if view.headline.gamma > 1 else None,
        sensitivity_value=value,
        shown_value=view.bias(value) if value else "",
        level=view.level,
        counted=f"Cases {view.attributed}",
        remark=remark if view.has_information else f"No information:\n{view.design.sameness}",
        is_simulated=found.true_effect is not None,
    )


def differences(view: View) -> Differences:
    if not view.found.levels.largest:
        raise InputError("There is no balance to plot, since the design has no covariates or exact columns.")
    rows = []
    for row in (row for row in view.found.levels.rows if not is_hidden(row.smd_after)):
        before = row.smd_unexposed if view.design.weighs_cases else row.smd_before
        before, is_apart = None if is_hidden(before) else before, row.no_overlap_before
        rows.append(
            Difference(view.name(row.covariate), row.level, before, row.smd_after, is_apart or row.no_overlap_after)
        )
    return Differences(rows, (view.narrow, view.marginal), SMD_THRESHOLD)


def forest(report: Results) -> Forest:
    trees, one = [], report.one
    for label, _, view in report.entries:
        if view is None or not view.has_information:
            trees.append(Tree(label, None, None, None, ("no information", "")))
            continue
        ratio = view.headline.odds_ratio
        numbers = (None, None, None) if is_hidden(ratio.estimate) else (ratio.estimate, ratio.low, ratio.high)
        trees.append(Tree(label, *numbers, (beside(*view.ratio(ratio)), f"{view.headline.at_least:,}")))
    axis = "Odds ratio for lacking the exposure" if one.is_protective else "Odds ratio"
    return Forest(trees, axis, (f"OR ({one.level} CI)", f"{one.attributed.title()} at least"))
