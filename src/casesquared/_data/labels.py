"""What the user calls the two case types and the two exposure groups."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Sides:
    """A column, and the values on each side of it as the data spell them, or as a form such as ">0" was typed."""

    column: str
    first: tuple[str, ...]
    """The narrow or the exposed values."""
    second: tuple[str, ...]


@dataclass(frozen=True)
class Labels:
    """Bare counts have neither part, and the design stage has no exposure."""

    case: Sides | None = None
    exposure: Sides | None = None
    """The sides as analysed: a protective exposure has its absence first."""
    words: dict[str, str] = field(default_factory=dict)
    """The user's or the file's words for each column in use that has any."""
