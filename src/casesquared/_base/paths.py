"""Paths as users write them."""

import os
from pathlib import Path


def place(path: str | os.PathLike[str]) -> Path:
    """The path, with a leading ~ as the home folder."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path's own raises for an unknown user


def input_place(path: str) -> Path:
    """Where the input lies, to keep output away from it. Standard input may be a file too."""
    return place("/dev/stdin" if path == "-" else path).absolute()
