"""The name that the user typed → the column that it means."""

import re
from difflib import get_close_matches

from casesquared._base.errors import InputError
from casesquared._base.messages import Aside, Flag, say
from casesquared._base.wording import quote, quoted
from casesquared._data.formats.cells import cell_text, fold, tidy
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.header import as_written

_SEE_COLUMNS = Aside(
    command=" To see every column and its values, run casesquared columns FILE.",
    python=" To see every column and its values, call casesquared.columns(data).",
)


def candidates(dataset: Dataset, name: object) -> list[str]:
    """The columns of that name. Letter case is forgiven unless it tells two columns apart."""
    columns = list(dict.fromkeys([*dataset.frame.columns, *dataset._any_of]))
    same = [column for column in columns if tidy(column) == tidy(str(name))]
    same = same or [column for column in columns if tidy(as_written(column)) == tidy(str(name))]
    return same or [column for column in columns if fold(str(name)) in (fold(column), fold(as_written(column)))]


def resolve(dataset: Dataset, name: object, flag: Flag) -> str:
    found = candidates(dataset, name)
    if not found:
        raise InputError(
            say("There is no column {} for {}; {}{}", quote(name), flag, _hint(dataset, fold(str(name))), _SEE_COLUMNS)
        )
    if len(found) > 1:
        is_repeated = any(as_written(column) != column for column in found)
        remedy = "the name is repeated, so give one of those" if is_repeated else "write it in the same letter case"
        raise InputError(say("{} could mean {}; {}.", flag.with_value(quote(name)), quoted(found), remedy))
    return found[0]


def with_commas(dataset: Dataset, names: tuple[str, ...]) -> tuple[str, ...]:
    """A flag is split at every comma, even at one inside a column's name. This joins such names again."""
    for whole in (name for name in dataset.frame.columns if "," in name):
        parts = [fold(part) for part in whole.split(",")]
        for start in range(len(names)):
            stop = start + len(parts)
            if list(map(fold, names[start:stop])) == parts and not all(candidates(dataset, each) for each in parts):
                names = (*names[:start], whole, *names[stop:])
    return names


def words_of(name: str) -> list[str]:
    """The words of a column's name, in lower case.

    >>> words_of("PatientID"), words_of("_FREQ_"), words_of("n.cases")
    (['patient', 'id'], ['freq'], ['n', 'cases'])
    """
    return re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100])))


def _hint(dataset: Dataset, name: str) -> str:
    frame, numbers = dataset.frame, dataset._conventions.row_numbers
    columns = {fold(column): column for column in (*frame.columns, *dataset._any_of)}
    if numbers is not None and len(columns) == 1:
        return say("the file was read as the one column {}, so give {--delimiter}.", quoted(list(frame.columns)))
    if "," in name and all(part.strip() in columns for part in name.split(",")):
        return "give these columns as separate names, or repeat the option for each."
    if nearest := get_close_matches(name[:100], columns, n=1):
        return f"did you mean {quote(columns[nearest[0]])}?"
    if numbers is not None and name:
        first = frame.iloc[:20, :1000].astype(object).to_numpy()
        rows = [n for n, row in zip(numbers, first, strict=False) if name in (fold(cell_text(cell)) for cell in row)]
        if len(rows) == 1:  # A name stands in one row, and a value in many.
            return say("if the column names are in row {}, give {--header-row {}}.", str(rows[0]), str(rows[0]))
    return f"the columns are {quoted(list(frame.columns), most=25)}."
