"""What the user calls the two case types and the two exposure groups."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sides:
    """A column, and the values on each side of it as the data spell them."""

    column: str
    first: tuple[str, ...]
    """The narrow or the exposed values."""
    second: tuple[str, ...]


@dataclass(frozen=True)
class Labels:
    """Bare counts have neither part, and the design stage has no exposure."""

    case: Sides | None = None
    exposure: Sides | None = None
