"""Paths as users write them."""

import os
from dataclasses import dataclass, field
from pathlib import Path

Inputs = Path | tuple[Path, ...] | None
"""Where the cases came from: one file, several that were stacked, or none."""


@dataclass(frozen=True, eq=False)
class HeldFile:
    """A file that was handed over as bytes, and has a name but no path."""

    name: str
    content: bytes = field(repr=False)


def paths_in(inputs: Inputs) -> tuple[Path, ...]:
    return (inputs,) if isinstance(inputs, Path) else inputs or ()


def place(path: str | os.PathLike[str]) -> Path:
    """The path, with a leading ~ as the home folder."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path's own raises for an unknown user


def spelled_out(name: str) -> str:
    r"""A file's name as valid text. Bytes that are not UTF-8, which Python holds as surrogates, become such as \xe9."""
    return os.fsencode(name).decode(errors="backslashreplace") if not is_text(name) else name


def is_text(name: str) -> bool:
    return not any("\ud800" <= sign <= "\udfff" for sign in name)


def input_place(path: str) -> Path:
    """Where the input lies, to keep output away from it. Standard input may be a file too."""
    return place("/dev/stdin" if path == "-" else path).absolute()
