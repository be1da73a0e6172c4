"""Several files → one table. Columns are joined by name, and the column `file` says where each row came from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from casesquared._base.errors import InputError
from casesquared._base.messages import Heading, listed, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.formats.cells import distinct, fold, tidy
from casesquared._data.formats.dataset import Conventions, Dataset
from casesquared._data.formats.source import check_shape

FILE_COLUMN = "file"


def stacked(parts: Sequence[Dataset]) -> Dataset:
    """The rows of these files, in this order."""
    files, names, sizes = _file_names(parts), _column_names(parts), [len(part.frame) for part in parts]
    check_shape(sum(sizes), len({name for own in names for name in own}))
    notices = [
        replace(notice, finding=say("In {}: {}", quote(file), notice.finding))
        for file, part in zip(files, parts, strict=True)
        for notice in part.notices
    ]
    columns, labels, lacking = {}, {}, {}
    for name in dict.fromkeys(name for own in names for name in own):
        held = {place: parts[place].frame[own[name]] for place, own in enumerate(names) if name in own}
        labelled = {place: parts[place]._conventions.labels.get(names[place][name], {}) for place in held}
        pairs = {(code, fold(label)) for each in labelled.values() for code, label in each.items()}
        if len(pairs) > len(dict(pairs)):
            held = {place: _as_labels(column, labelled[place]) for place, column in held.items()}
            found = say("The files label the codes of {} differently, so it was joined by its labels.", Heading(name))
            notices.append(Notice("files", found))
        elif pairs:
            labels[name] = {code: label for each in labelled.values() for code, label in each.items()}
        columns[name] = _joined(held, sizes)
        if len(held) < len(parts):
            lacking[name] = tuple(place for place in range(len(parts)) if place not in held)
    for place, file in enumerate(files):
        if absent := [Heading(name) for name, places in lacking.items() if place in places]:
            found = say("The file {} lacks {}, read as missing in its rows.", quote(file), listed(absent))
            notices.append(Notice("files", found, say("If a column has another name there, rename it.")))
    if any(fold(name) == FILE_COLUMN for part in parts for name in part.frame.columns):
        notices.append(Notice("files", say('The input\'s own column "file" is kept as "file_input".')))
    row_files = np.repeat(np.arange(len(parts)), sizes)
    columns[FILE_COLUMN] = pd.Series(pd.Categorical.from_codes(row_files, pd.Index(files)))
    notes = [f"{file}: {note}" for file, part in zip(files, parts, strict=True) for note in part.notes]
    return Dataset(
        pd.DataFrame(columns, copy=False),
        name=", ".join(files),
        files=tuple((file, str(part.sha256)) for file, part in zip(files, parts, strict=True)),
        notes=(f"Stacked {len(parts)} files.", *notes),
        notices=tuple(notices),
        _conventions=replace(_shared(parts, names), labels=labels, files=files, row_files=row_files, lacking=lacking),
        _path=tuple(part._path for part in parts if isinstance(part._path, Path)) or None,
    )


def _file_names(parts: Sequence[Dataset]) -> tuple[str, ...]:
    """Files of one name, from several folders, are told apart by their places in the list."""
    names = [part.name or "standard input" for part in parts]
    first: dict[str | None, int] = {}
    for place, part in enumerate(parts):
        if first.setdefault(part.sha256, place) != place:
            both = quote(names[first[part.sha256]]), quote(names[place])
            raise InputError(say("The files {} and {} are the same, so each case would count twice; give one.", *both))
    uses = Counter(map(fold, names))
    return tuple(name if uses[fold(name)] == 1 else f"{name} ({number})" for number, name in enumerate(names, 1))


def _column_names(parts: Sequence[Dataset]) -> list[dict[str, str]]:
    """For each file, its own name for each column of the stack. Letter case counts only if it does within a file."""
    exact = {key for part in parts for key, uses in Counter(map(fold, part.frame.columns)).items() if uses > 1}
    spelled = {FILE_COLUMN: f"{FILE_COLUMN}_input"}
    found = [
        {spelled.setdefault(name if fold(name) in exact else fold(name), name): name for name in part.frame.columns}
        for part in parts
    ]
    if FILE_COLUMN in exact or any(len(own) < part.frame.shape[1] for own, part in zip(found, parts, strict=True)):
        raise InputError('Stacked files gain the column "file", and theirs of that name cannot be kept; rename it.')
    return found


def _as_labels(column: "pd.Series[Any]", labels: Mapping[str, str]) -> "pd.Series[Any]":
    cells = distinct(column)
    return pd.Series(np.array([labels.get(tidy(text), text) for text in cells.texts], object)[cells.codes])


def _joined(held: Mapping[int, "pd.Series[Any]"], sizes: Sequence[int]) -> "pd.Series[Any]":
    """Each cell stays as it was. Left to itself, pandas would make floats of long ids, and widen a 32-bit 0.08."""
    kinds = [column.dtype for column in held.values()]
    is_alike = all(kind == kinds[0] for kind in kinds) and (len(held) == len(sizes) or kinds[0].kind not in "iub")
    kind = kinds[0] if is_alike else np.dtype(object)
    pieces = [
        pd.Series(index=range(size), dtype=kind)
        if place not in held
        else pd.Series(held[place].array if is_alike else list(held[place].array), dtype=kind)
        for place, size in enumerate(sizes)
    ]
    column = pd.concat(pieces, ignore_index=True)
    return column.astype("category") if all(isinstance(each, pd.CategoricalDtype) for each in kinds) else column


def _shared(parts: Sequence[Dataset], names: Sequence[Mapping[str, str]]) -> Conventions:
    """What the files say about their cells, under the names of the stack."""
    known = [part._conventions for part in parts]
    columns = [(name, own, each) for renamed, each in zip(names, known, strict=True) for name, own in renamed.items()]
    numbers = [
        np.arange(1, len(part.frame) + 1) if each.row_numbers is None else each.row_numbers
        for part, each in zip(parts, known, strict=True)
    ]
    return Conventions(
        usual_decimal=known[0].usual_decimal if len({each.usual_decimal for each in known}) == 1 else None,
        variable_labels={name: each.variable_labels[own] for name, own, each in columns if own in each.variable_labels},
        lost_labels={name: each.lost_labels[own] for name, own, each in columns if own in each.lost_labels},
        zoneless=tuple(name for name, own, each in columns if own in each.zoneless),
        remarks=tuple(remark for each in known for remark in each.remarks),
        row_numbers=np.concatenate(numbers),
    )
