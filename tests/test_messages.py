"""Messages keep their typed parts, so that each front end can name options in its own way."""

import ast
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

import casesquared as cs
from casesquared._base.errors import message_of, options_of
from casesquared._base.messages import Count, Flag, Name, Value, say
from casesquared._plan.plan import OPTIONS
from casesquared._plan.question import QUESTION_OPTIONS

PACKAGE = Path(cs.__file__).parent
KNOWN = {*OPTIONS, *QUESTION_OPTIONS, "out", "port"}
ANY_FLAG = re.compile(rf"--(?:{'|'.join(name.replace('_', '-') for name in KNOWN)})\b")
SLOT = re.compile(r"\{\}|\{--([a-z-]+)(?: (?:\{\}|[^{}]+))?\}")
# These hold the command's own help and arguments, or read what earlier releases stored.
MAY_SPELL_FLAGS = {"_front/cli/flags.py", "_front/api/demo.py", "_results/migration.py"}


def calls(tree, *names):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call) and ast.unparse(node.func) in names]


def faults(source):
    tree, found = ast.parse(source), []
    exempt = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}  # docstrings
    exempt |= {node.left for node in ast.walk(tree) if isinstance(node, ast.Compare)}  # a search of the arguments
    exempt |= {part for call in calls(tree, "_design", "_inference") for part in call.args}  # an option's help
    named = [call.args[0] for call in calls(tree, "Flag")] + [a for call in calls(tree, "checking") for a in call.args]
    options = [node.value for node in named if isinstance(node, ast.Constant)]
    for call in calls(tree, "say", "messages.say"):
        template, *arguments = call.args
        if not isinstance(template, ast.Constant):
            found.append(f"not a constant: {ast.unparse(template)}")
            continue
        exempt.add(template)
        options += [flag.replace("-", "_") for flag in SLOT.findall(template.value) if flag]
        if re.search(r"[{}]|--[a-z]", SLOT.sub("", template.value)):
            found.append(f"a flag or brace outside a slot: {template.value}")
        if not any(isinstance(each, ast.Starred) for each in arguments) and template.value.count("{}") != len(
            arguments
        ):
            found.append(f"slots and arguments differ: {template.value}")
    texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in exempt]
    found += [f"a literal flag: {text}" for text in texts if isinstance(text, str) and ANY_FLAG.search(text)]
    return found + [f"no such option: {option}" for option in options if option not in KNOWN]


def test_no_message_spells_a_flag_and_every_template_has_its_parts():
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    assert files.keys() > MAY_SPELL_FLAGS
    found = {name: faults(files[name].read_text(encoding="utf-8")) for name in files.keys() - MAY_SPELL_FLAGS}
    assert {name: each for name, each in found.items() if each} == {}


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ('raise InputError(f"Put {name} in --exact.")', "a literal flag"),
        ('say("Give {}.", "--header-row")', "a literal flag"),
        ('say("Give --exact.")', "a flag or brace outside a slot"),
        ('say("Give {--header_row}.")', "a flag or brace outside a slot"),
        ('say("Give {--exactly}.")', "no such option"),
        ('Flag("header-row")', "no such option"),
        ('checking("covariate")', "no such option"),
        ('say("Give {--missing {}} for {}.", code)', "slots and arguments differ"),
        ('say(f"There is no {name}.")', "not a constant"),
    ],
)
def test_that_check_finds_each_kind_of_fault(source, fault):
    assert [each.partition(":")[0] for each in faults(source)] == [fault]


def test_text_from_the_data_is_never_taken_for_an_option():
    message = say("{} holds {} in {}; give {--header-row 3}.", Name("{--by}"), Value("--id"), Count(2, "row"))
    assert message == '"{--by}" holds "--id" in 2 rows; give --header-row 3.'
    assert message.for_python() == '"{--by}" holds "--id" in 2 rows; give header_row=3.'
    assert message.options == ("header_row",)
    assert pickle.loads(pickle.dumps(message)).parts == message.parts


def refusal(**keywords):
    frame = pd.DataFrame(
        {
            "type": [1, 0] * 6,
            "drug": [1, 1, 0] * 4,
            "age": range(12),
            "empty": [None] * 12,
            "unknown": [None] * 12,
            "n": [-1] * 12,
            "dose": [f"{number} {'mg' if number % 2 else 'g'}" for number in range(12)],
        }
    )
    with pytest.raises(cs.InputError) as caught:
        cs.analyze(frame, **{"case": "type", "exposure": "drug"} | keywords)
    return caught.value


@pytest.mark.parametrize(
    ("keywords", "options"),
    [
        ({"alpha": 2}, ["alpha"]),
        ({"gamma": 0.5}, ["gamma"]),
        ({"balanced": "no"}, ["balanced"]),
        ({"label_marginal": " "}, ["label_marginal"]),
        ({"bands": {"age": [5, 1]}}, ["bands"]),
        ({"caliper": {"age": -1}}, ["caliper"]),
        ({"min_marginal": 2}, ["min_marginal", "balanced"]),
        ({"covariates": "aeg"}, ["covariates"]),
        ({"covariates": "dose"}, ["categorical"]),
        ({"case": "empty"}, ["case"]),
        ({"exposure": "empty"}, ["exposure"]),
        ({"exposure": ["empty", "unknown"]}, ["exposure"]),
        ({"count": "n"}, ["count"]),
        ({"exact": "dose", "bands": {"dose": [0, 5]}}, ["bands"]),
    ],
)
def test_a_refusal_knows_its_options(keywords, options):
    assert list(options_of(refusal(**keywords))) == options


@pytest.mark.parametrize("name", OPTIONS)
def test_a_bad_value_of_any_option_is_refused_under_the_callers_name_for_it(name):
    error = refusal(**{name: 10**5000})
    assert options_of(error) == (name,)
    assert message_of(error).worded(lambda flag: f"<{flag.option}>").startswith(f"<{name}> has a number past")


def test_each_front_end_gets_its_own_words():
    error = refusal(covariates="aeg")
    message = message_of(error)
    assert re.fullmatch(r'There is no column "aeg" for --covariates; .* run casesquared columns FILE\.', message)
    assert re.fullmatch(
        r'There is no column "aeg" for `covariates`; .* call casesquared\.columns\(data\)\.', str(error)
    )
    worded = message.worded({Flag("covariates"): "Adjust for"}.get)
    assert worded.startswith('There is no column "aeg" for Adjust for; ')
    assert "casesquared" not in worded
