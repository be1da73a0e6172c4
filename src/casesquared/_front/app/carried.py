"""Which choices pass from one file to the next. A choice goes when the column that it was made for is gone."""

from collections.abc import Container
from typing import Any

from casesquared._front.app.choices import Choices
from casesquared._front.app.controls import CONTROLS

_MADE_FOR = {
    "case": ("narrow", "marginal", "label_marginal", "each_type"),
    "exposure": ("exposed", "unexposed", "protective", "each_level"),
}


def carried(choices: Choices, columns: Container[str]) -> dict[str, dict[str, Any]]:
    """The choices that are `kept` for a file with these columns, and those that are `cleared`."""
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
