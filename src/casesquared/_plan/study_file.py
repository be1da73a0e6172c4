"""A plan as a study file, and back. The file is TOML: it is parsed, and nothing in it is evaluated."""

import datetime as dt
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from casesquared._base.errors import InputError, check_printable, too_deep, too_long
from casesquared._base.paths import Inputs, is_text, paths_in, place, spelled_out
from casesquared._base.wording import quote
from casesquared._plan.options import Form, several
from casesquared._plan.plan import OPTIONS, Plan
from casesquared._plan.study_stamp import stamped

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
_BACKSLASHES = (
    "Between double quotes a backslash starts an escape, such as \\n for a new line, so write a Windows path with "
    'forward slashes in place of backslashes, as in "C:/data/cases.csv".'
)


def read_study(path: Path) -> dict[str, Any]:
    """The keywords of `analyze`, with `data` as a path or a list of paths."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open the study file {quote(path.name)} ({error.strerror}); check the path.") from None
    keywords = study_keywords(content, path.name)
    paths = [_data_path(str(written), path.absolute().parent) for written in several(keywords["data"])]
    return keywords | {"data": paths if len(paths) > 1 else paths[0]}


def study_keywords(content: bytes, name: str) -> dict[str, Any]:
    """The keywords of `analyze`, with `data` as it is written."""
    try:
        text = content.decode("utf-8-sig")
    except UnicodeError:
        raise InputError(f"The study file {quote(name)} is not text in UTF-8; save it in that encoding.") from None
    keywords = _parsed(text, f"The study file {quote(name)}")
    for key, value in keywords.items():
        _check(key, value)
    as_typed = tomllib.loads(text, parse_float=_as_typed)
    keywords |= {key: as_typed[key] for key in keywords if key in OPTIONS and OPTIONS[key].form == "values"}
    for key in ("data", "case", "exposure"):
        if not keywords.get(key):
            raise InputError(
                f'The study file needs the key {key}, as in {key} = "{"cases.csv" if key == "data" else "COLUMN"}".'
            )
    return keywords


def _parsed(text: str, name: str) -> dict[str, Any]:
    # A key such as a.b.c nests too, and takes the parser a time that grows with the square of its length.
    if any(part.count(".") > 1000 for part in re.split(r"[=,\n]", text)):
        raise too_deep(name)
    try:
        keywords = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}.{_advice(text, error)}") from None
    except RecursionError:
        raise too_deep(name) from None
    except ValueError:  # Python's own limit on the digits of a number
        raise too_long(name) from None
    check_printable(keywords, name)
    return keywords


def _advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    number = re.search(r"at line (\d+)", str(error))  # Before Python 3.14, the error has no attribute for it.
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    if "\\" in line:
        return f" {_BACKSLASHES}"
    return ' Put a code in quotes, as in "042" or "X60".' if re.search(r"[=\[,]\s*(0\d|[A-Z]\d)", line) else ""


def _as_typed(digits: str) -> float | str:
    """A value of the data may be a code, and as a number 250.10 would become the code 250.1."""
    number = float(digits)
    return number if repr(number) == digits else digits.replace("_", "")


def _data_path(written: str, folder: Path) -> Path:
    r"""In "C:\new\table.csv" both backslashes make valid escapes, and so another path."""
    path = folder / place(written)
    has_escapes = re.search(r"[\b\t\n\f\r]", written) is not None
    if (has_escapes or ("\\" in written and os.sep == "/")) and not os.path.lexists(path):
        advice = _BACKSLASHES if has_escapes else "On this system, write a path with / in place of backslashes."
        raise InputError(f"There is no file {quote(written)}, which the study file names. {advice}")
    return path


def _check(key: str, value: object) -> None:
    if key not in ("data", *OPTIONS):
        (nearest,) = get_close_matches(key[:100].lower().replace("-", "_"), ["data", *OPTIONS], 1, 0)
        raise InputError(f"The study file has the unknown key {quote(key)}; did you mean {quote(nearest)}?")
    types, may_be_list, right = _TYPES[OPTIONS[key].form if key in OPTIONS else "texts"]
    values = value if may_be_list and isinstance(value, list) else [value]
    if type(value) is not _ALSO.get(key) and not all(type(each) in types for each in values):
        raise InputError(f"In the study file, {quote(key)} must be {right}, not {quote(value)}.")
    if isinstance(value, dict) and (
        strays := [name for name in value if name in OPTIONS and isinstance(value[name], bool)]
    ):
        raise InputError(f"In the study file, {quote(strays[0])} stands under [{key}]; move it above that line.")


def is_for(path: Path, plan: Plan, data: Inputs) -> bool:
    """Whether that file already holds this study."""
    try:
        keywords = read_study(path)
        ours, named = paths_in(data), several(keywords["data"])
        is_same = len(ours) == len(named) and all(map(Path.samefile, ours, map(str, named)))
        return is_same and Plan.of(keywords) == plan
    except (InputError, OSError):
        return False


def study_text(plan: Plan, data: Inputs, folder: Path) -> str:
    """The study file of a run, for that folder."""
    are_files = all(path.is_file() and path.name != "stdin" for path in paths_in(data))
    return study_naming(plan, [_relative(path, folder) for path in paths_in(data)] if are_files else None)


def study_naming(plan: Plan, relative: str | Sequence[str] | None) -> str:
    """The study file whose cases lie at that path, or at those paths. Options at their defaults are left out."""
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

    lines = ["", "# the file of cases, relative to this one"]
    paths = [relative] if isinstance(relative, str) else list(relative or ())
    if not paths:
        lines.append('# data = "cases.csv"  (these cases came from no file: save them, and name that file here)')
    elif all(map(is_text, paths)):
        lines.append(f"data = {tomlkit.item(paths if len(paths) > 1 else paths[0]).as_string()}")
    else:
        shown = ", ".join(quote(spelled_out(path)) for path in paths)
        lines.append(f"# data = {shown}  (this path is not UTF-8: rename it, and name it here)")
    for name, value in plan.chosen().items():
        lines += [f"# {OPTIONS[name].about.replace('--', '')}", f"{name} = {tomlkit.item(item(value)).as_string()}"]
    return stamped("\n".join(lines) + "\n")


def _relative(data: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(data.parent.resolve() / data.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return data.as_posix()
