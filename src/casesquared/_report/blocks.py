"""The parts of a document. They hold finished text and numbers, so that a renderer computes nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, TypeVar


@dataclass(frozen=True)
class Paragraph:
    text: str
    role: Literal["plain", "lead", "aside", "warning", "banner", "heading", "code", "reference"] = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


class Fact(NamedTuple):
    label: str
    value: str
    note: str


@dataclass(frozen=True)
class Facts:
    """The few numbers that a reader sees first."""

    items: Sequence[Fact]


class Line(NamedTuple):
    cells: tuple[str, ...]
    """A line whose cells are empty, but for the first, heads the indented lines below it."""
    indented: bool = False


@dataclass(frozen=True)
class TextTable:
    name: str
    caption: str
    """In a report it begins with its number, as a figure's does."""
    header: tuple[str, ...]
    lines: Sequence[Line]
    labelled: bool = True
    """Whether the first column holds labels and not numbers."""
    key: str = ""
    """What a reader needs in order to read it."""
    records: Sequence[Mapping[str, object]] = ()
    """Its numbers in full. A table that has them is exported too, under its name."""


class Chart:
    """What a figure draws."""

    name: ClassVar[str]


class Rendered(NamedTuple):
    """A chart, once it is drawn."""

    svg: str
    png: bytes


@dataclass(frozen=True)
class Figure:
    chart: Chart
    caption: str


class Meaning(NamedTuple):
    """What a parameter allows: a sentence with a gap for its value ("times") or for 1 − 1/value ("share")."""

    name: str
    sign: str
    before: str
    gap: Literal["times", "share"]
    after: str

    def in_general(self) -> str:
        return f"{self.before} {self.sign if self.gap == 'times' else f'1 − 1/{self.sign}'} {self.after}"


@dataclass(frozen=True)
class Parameters:
    """Γ, Θ and Δ in words. A page that has `explorer` turns them into controls."""

    meanings: Sequence[Meaning]
    explorer: Mapping[str, object] | None = None


Block = Paragraph | Bullets | Facts | TextTable | Figure | Parameters
_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]

    def all(self, kind: type[_Kind]) -> Iterator[_Kind]:
        return (block for section in self.sections for block in section.blocks if isinstance(block, kind))


def see(name: str) -> str:
    """In a report's paragraph this becomes " (Table 2)", or nothing if there is no table or figure of that name."""
    return f"\0see {name}\0"
