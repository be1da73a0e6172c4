"""The objects in an R file, as plain values."""

import codecs
import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from casesquared._data.formats.r import stream as r
from casesquared._data.formats.source import check_shape

_SEQUENCES = ("compact_intseq", "compact_realseq")


@dataclass(frozen=True)
class Item:
    """One object. Nothing is decoded or expanded until it is asked for."""

    _node: r.Node
    _encoding: str

    @classmethod
    def parse(cls, data: bytes, encoding: str | None) -> Self:
        top, native = r.parse(data)
        try:
            native = None if codecs.lookup(native or "ascii").name == "ascii" else native
        except LookupError:
            native = None
        return cls(top, encoding or native or "utf-8")

    @property
    def attributes(self) -> dict[str, Self]:
        return dict(self._pairs(self._node.attributes))

    @property
    def is_text(self) -> bool:
        node = self._unwrapped()
        return node.kind == r.TEXTS or _compact_kind(node) == "deferred_string"

    def words(self, attribute: str) -> list[str]:
        """An attribute such as "class" or "names"; empty if it is absent or not text."""
        item = self.attributes.get(attribute)
        return [value or "" for value in item.vector()] if item is not None and item.is_text else []

    def members(self) -> list[tuple[str, Self]]:
        """The objects of a workspace or a list, with their names."""
        node = self._unwrapped()
        if node.kind != r.LIST:
            return self._pairs(node)
        names = self.words("names") or [""] * len(node.value)
        return [(name, self._item(each)) for name, each in zip(names, node.value, strict=True)]

    def length(self) -> int:
        node = self._unwrapped()
        if _compact_kind(node) == "deferred_string":
            return self._item(_inner(node)).length()
        if _compact_kind(node) in _SEQUENCES:
            return int(node.value[1].value[0])
        return len(node.value) if isinstance(node.value, list | np.ndarray) else 0

    def vector(self) -> Any:
        """An array of numbers, truth values or texts, or None for any other object. NA is masked, NaN or None."""
        node = self._unwrapped()
        if node.kind in (r.LOGICAL, r.INTEGER):
            return _masked(node.value.astype(bool if node.kind == r.LOGICAL else np.int32), node.value == r.NA_INTEGER)
        if node.kind == r.REAL:
            reals = node.value.astype(float)
            if "integer64" in self.words("class"):
                return np.ma.masked_equal(reals.view(np.int64), -(2**63))
            # R's NA is a NaN of the kind that makes NumPy warn at every step.
            return np.where(np.isnan(reals), np.nan, reals)
        if node.kind == r.TEXTS:
            return np.array([self._text(each) for each in node.value], object)
        if (kind := _compact_kind(node)) == "deferred_string":
            r.check_texts(self.length())
            numbers = np.ma.filled(self._item(_inner(node)).vector().astype(float), np.nan)
            return np.array([_as_character(number) for number in numbers.tolist()], object)
        if kind not in _SEQUENCES:
            return None
        check_shape(self.length(), 1)
        length, start, step = node.value[1].value
        return (start + step * np.arange(int(length))).astype(np.int32 if kind == "compact_intseq" else float)

    def _item(self, node: r.Node) -> Self:
        return type(self)(node, self._encoding)

    def _unwrapped(self) -> r.Node:
        node = self._node
        while _compact_kind(node).startswith("wrap_"):
            node = _inner(node)
        return node

    def _pairs(self, node: r.Node | None) -> list[tuple[str, Self]]:
        if node is None or node.kind != r.PAIRS:
            return []
        return [((tag and self._text(tag.value)) or "", self._item(each)) for tag, each in node.value]

    def _text(self, text: r.Text) -> str | None:
        flags, raw = text
        if raw is None or raw.isascii():
            return None if raw is None else raw.decode()
        if flags & r.LATIN1:
            # R takes Latin-1 for Windows-1252, as browsers do.
            return raw.decode("latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252")
        return raw.decode("utf-8" if flags & r.UTF8 else self._encoding)


def _compact_kind(node: r.Node) -> str:
    """R stores a sequence, numbers turned to text, or a vector known to be sorted in a form of its own."""
    if node.kind != r.COMPACT:
        return ""
    _, symbol = node.value[0].value[0]
    kind: str = symbol.value[1].decode()
    return kind


def _inner(node: r.Node) -> r.Node:
    """The vector that a compact form is made from. It comes first in a pair, or in some releases of R in a list."""
    state = node.value[1]
    inner: r.Node = state.value[0] if state.kind == r.LIST else state.value[0][1]
    return inner


def _masked(values: Any, is_missing: Any) -> Any:
    return np.ma.array(values, mask=is_missing) if is_missing.any() else values


def _as_character(number: float) -> str | None:
    """R gives a fraction 15 digits. A whole number may be a code, so it keeps them all."""
    if np.isnan(number):
        return None
    return str(int(number)) if number.is_integer() else f"{number:.15g}"
