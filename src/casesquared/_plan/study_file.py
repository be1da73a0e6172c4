"""A plan as a study file, and back. The file is TOML: it is parsed, and nothing in it is evaluated."""

import datetime as dt
import os
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from casesquared._base.errors import InputError
from casesquared._base.paths import place
from casesquared._base.wording import quote
from casesquared._plan.options import Form
from casesquared._plan.plan import OPTIONS, Plan

HEADING = "# A case² study. Repeat it with: casesquared run study.toml"

_NUMBER = (int, float)
_VALUE = (str, int, float, bool, dt.date, dt.datetime)
# For each form: the types of its values, whether a list of them will do, and that in words.
_TYPES: dict[Form, tuple[tuple[type, ...], bool, str]] = {
    "text": ((str,), False, "text in quotes"),
    "texts": ((str,), True, "text in quotes, or a list of such texts"),
    "names": ((str,), True, 'a list of names in quotes, such as ["age", "sex"]'),
    "values": (_VALUE, True, "a value or a list of values"),
    "number": (_NUMBER, False, "a number without quotes"),
    "numbers": (_NUMBER, True, "a list of numbers without quotes, such as [1, 1.5]"),
    "pairs": ((dict,), False, "a table of columns, such as { age = 5 }"),
    "switch": ((bool,), False, "true or false, without quotes"),
}
_ALSO = {"sheet": int, "missing": dict}


def read_study(path: Path) -> dict[str, Any]:
    """The keywords of `analyze`, with `data` as a path."""
    try:
        keywords = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot open the study file {quote(path.name)} ({error.strerror}); check the path.") from None
    except UnicodeError:
        raise InputError(f"The study file {quote(path.name)} is not text in UTF-8; save it in that encoding.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"The study file {quote(path.name)} is not valid TOML: {error}.") from None
    for key, value in keywords.items():
        _check(key, value)
    for key in ("data", "case", "exposure"):
        if not keywords.get(key):
            raise InputError(
                f'The study file needs the key {key}, as in {key} = "{"cases.csv" if key == "data" else "COLUMN"}".'
            )
    return keywords | {"data": path.absolute().parent / place(keywords["data"])}


def _check(key: str, value: object) -> None:
    if key not in ("data", *OPTIONS):
        (nearest,) = get_close_matches(key[:100].lower().replace("-", "_"), ["data", *OPTIONS], 1, 0)
        raise InputError(f"The study file has the unknown key {quote(key)}; did you mean {quote(nearest)}?")
    types, may_be_list, right = _TYPES[OPTIONS[key].form if key in OPTIONS else "text"]
    values = value if may_be_list and isinstance(value, list) else [value]
    if type(value) is not _ALSO.get(key) and not all(type(each) in types for each in values):
        raise InputError(f"In the study file, {quote(key)} must be {right}, not {quote(value)}.")
    if isinstance(value, dict) and (
        strays := [name for name in value if name in OPTIONS and isinstance(value[name], bool)]
    ):
        raise InputError(f"In the study file, {quote(strays[0])} stands under [{key}]; move it above that line.")


def is_for(path: Path, plan: Plan, data: Path | None) -> bool:
    """Whether that file already holds this study."""
    try:
        keywords = read_study(path)
        return data is not None and data.samefile(keywords["data"]) and Plan.of(keywords) == plan
    except (InputError, OSError):
        return False


def is_users_own(path: Path) -> bool:
    """Whether a file is there that we did not write, and so must not replace."""
    return path.is_file() and not path.read_bytes().startswith(HEADING.encode())


def study_text(plan: Plan, data: Path | None, folder: Path) -> str:
    """The study file of a run, for that folder. Options at their defaults are left out."""
    import tomlkit

    def item(value: object) -> Any:
        if isinstance(value, Mapping):
            table = tomlkit.inline_table()
            table.update({key: item(each) for key, each in value.items()})
            return table
        if isinstance(value, list | tuple):
            return list(map(item, value))
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            return int(value)
        return value if type(value) in (str, int, float, bool) else str(value)

    lines = [HEADING, "", "# the file of cases, relative to this one"]
    if data is not None and data.is_file() and data.name != "stdin":
        lines.append(f"data = {tomlkit.item(_relative(data, folder)).as_string()}")
    else:
        lines.append('# data = "cases.csv"  (these cases came from no file: save them, and name that file here)')
    for name, value in plan.chosen().items():
        lines += [f"# {OPTIONS[name].about.replace('--', '')}", f"{name} = {tomlkit.item(item(value)).as_string()}"]
    return "\n".join(lines) + "\n"


def _relative(data: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(data.parent.resolve() / data.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return data.as_posix()
