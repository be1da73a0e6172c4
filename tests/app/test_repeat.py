"""Whatever the controls hold, the printed command and the printed Python give the same plan back."""

from types import SimpleNamespace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from casesquared._base import shell
from casesquared._base.errors import InputError
from casesquared._front.app import repeat
from casesquared._front.app.choices import choices_of, keywords
from casesquared._front.app.controls import CONTROLS
from casesquared._front.cli import flags
from casesquared._plan.plan import Plan

_PIECES = [*"ab1é ,:=\"'-<*\\$%", ", ", "--", " in ", "%b%"]
TEXT = st.lists(st.sampled_from(_PIECES), min_size=1, max_size=6).map("".join).map(str.strip).filter(bool)
WHOLE = st.integers(2, 9).map(str)
SHARE = st.sampled_from(["0.01", "0.25", "1e-7", "0.30000000000000004"])
FIELDS = {
    "Comparison": st.sampled_from(["", "!=", ">=", " not in ", "is blank", "is not blank"]),
    "Starts": st.sampled_from(["-5, 0.5, 18", "week", "2021-11, 2021-12-20"]),
    "Width": WHOLE | SHARE,
}
NEEDS = {
    "balanced": ("min_marginal", "max_smd"),
    "adjusted": ("cluster", "weight", "imputation"),
    "unexposed": ("each_level",),
    "marginal": ("each_type",),
}


def held(control):
    """What a user may enter. It follows from the option's form, so a new option is drawn unasked."""
    form = control.option.form
    if control.fields:
        line = st.tuples(*(FIELDS.get(title, TEXT) for _, title in control.fields)).map(list)
        return st.lists(line, min_size=1, max_size=3)
    if control.choices:
        return st.sampled_from(list(control.choices))
    return {
        "switch": st.just(True),
        "text": TEXT,
        "number": WHOLE if control.option.example == "N" else SHARE,
        "numbers": st.lists(st.sampled_from(["1", "1.5", "20"]), min_size=1, unique=True).map(", ".join),
        "values": st.lists(TEXT | st.just(""), min_size=1, max_size=3),
    }.get(form, st.lists(TEXT, min_size=1, max_size=3))


@pytest.mark.parametrize("name", CONTROLS)
@settings(max_examples=5)
@given(data=st.data())
def test_the_printed_command_and_python_give_the_plan_back(name, data):
    check(data, [name, *data.draw(st.lists(st.sampled_from(list(CONTROLS)), max_size=3))])


@settings(max_examples=100)
@given(data=st.data())
def test_words_come_back_whatever_signs_they_hold(data):
    check(data, ["label", "label_values"])


def check(data, names):
    choices = {"case": "type", "exposure": ["food"], "narrow": ["a", "b"]}
    needed = [option for option, others in NEEDS.items() if set(others) & set(names)]
    choices |= {name: data.draw(held(CONTROLS[name]), label=name) for name in (*names, *needed)}
    try:
        plan = Plan.of(keywords(choices))
    except InputError:
        assume(False)
    for platform in ("linux", "win32"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(shell, "sys", SimpleNamespace(platform=platform))
            line = repeat.command(["analyze", "cases.csv"], plan.chosen())
        assert Plan.of(flags.parse(shell.words_of(line)[1:])) == plan, line
    call = repeat.python("analyze", ["cases.csv"], plan.chosen()).partition("casesquared.")[2]
    assert eval(call, {"analyze": lambda _, **named: Plan.of(named)}) == plan
    assert Plan.of(keywords(choices_of(plan))) == plan
