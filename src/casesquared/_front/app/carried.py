"""Which choices pass from one file to the next. A choice goes when the column that it was made for is gone."""

from contextlib import suppress
from typing import Any

from casesquared._base.errors import InputError
from casesquared._data.any_of import with_any_of
from casesquared._data.formats.dataset import Dataset
from casesquared._front.app.choices import Choices
from casesquared._front.app.controls import CONTROLS
from casesquared._plan.plan import Plan

_MADE_FOR = {
    "case": ("narrow", "marginal", "label_marginal", "each_type"),
    "exposure": ("exposed", "unexposed", "protective", "each_level"),
}


def carried(choices: Choices, dataset: Dataset) -> dict[str, dict[str, Any]]:
    """The choices that are `kept` for this file, and those that are `cleared`."""
    columns = set(dataset.frame.columns)
    for name, sources in choices.get("any_of", ()):
        with suppress(InputError):
            columns |= {name, *with_any_of(dataset, Plan.of({"any_of": {name: sources}}))._any_of}
    kept: dict[str, Any] = {}
    cleared: dict[str, Any] = {}
    for name, held in ((name, held) for name, held in choices.items() if held):
        control = CONTROLS.get(name)
        if control is None or not (control.option.role or control.fields):
            kept[name] = held
        elif isinstance(held, str):
            (kept if held in columns else cleared)[name] = held
        else:
            for each in held:
                column = each[0] if control.fields else each
                (kept if not column or column in columns else cleared).setdefault(name, []).append(each)
    for name in (name for side, names in _MADE_FOR.items() if side not in kept for name in names if name in kept):
        cleared[name] = kept.pop(name)
    return {"kept": kept, "cleared": cleared}
