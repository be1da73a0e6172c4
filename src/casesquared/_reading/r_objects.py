"""The objects in an R file, as plain values. The library only parses: no code in a file is ever run."""

import codecs
import re
import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from rdata.parser import CharFlags, RObject, RObjectType, parse_data

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._reading.source import check_shape

_TEXT_MARKS = (b"\x00\x04\x00\x09", b"\x00\x00\x80\x09", b"\x00\x00\x40\x09", b"\x00\x00\x00\x09")
"""What stands before a text that is ASCII, UTF-8, Latin-1, or unmarked or missing."""


@dataclass(frozen=True)
class Item:
    """One object. Nothing is decoded or expanded until it is asked for."""

    _node: RObject
    _encoding: str

    @classmethod
    def parse(cls, data: bytes, encoding: str | None) -> Self:
        _check_texts(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # The library would expand 1:1e9, which takes a few bytes, at once and whether it is needed or not.
            parsed = parse_data(data, expand_altrep=False)
        native = parsed.extra.encoding
        try:
            native = None if codecs.lookup(native or "ascii").name == "ascii" else native
        except LookupError:
            native = None
        return cls(parsed.object, encoding or native or "utf-8")

    @property
    def attributes(self) -> dict[str, Self]:
        node = self._node.value[2] if self._node.info.type is RObjectType.ALTREP else self._node.attributes
        return dict(self._pairs(node))

    def words(self, attribute: str) -> list[str]:
        """An attribute such as "class" or "names"; empty if it is absent or not text."""
        item = self.attributes.get(attribute)
        values = None if item is None else item.vector()
        return [value or "" for value in values] if values is not None and values.dtype == object else []

    def members(self) -> list[tuple[str, Self]]:
        """The objects of a workspace or a list, with their names."""
        node = self._unwrapped()
        if node.info.type is not RObjectType.VEC:
            return self._pairs(node)
        names = self.words("names") or [""] * len(node.value)
        return [(name, self._item(each)) for name, each in zip(names, node.value, strict=True)]

    def length(self) -> int:
        node = self._unwrapped()
        if node.info.type is RObjectType.ALTREP:
            first = node.value[1].value[0]
            return self._item(first).length() if _compact_kind(node) == "deferred_string" else int(first)
        return len(node.value) if isinstance(node.value, list | np.ndarray) else 0

    def vector(self) -> Any:
        """An array of numbers, truth values or texts, or None for any other object. NA is masked, NaN or None."""
        node = self._unwrapped()
        if node.info.type in (RObjectType.LGL, RObjectType.INT):
            return node.value
        if node.info.type is RObjectType.REAL:
            if "integer64" in self.words("class"):
                return np.ma.masked_equal(node.value.view(np.int64), -(2**63))
            # R's NA is a NaN of the kind that makes NumPy warn at every step.
            return np.where(np.isnan(node.value), np.nan, node.value)
        if node.info.type is RObjectType.STR:
            return np.array([self._text(each) for each in node.value], object)
        if node.info.type is not RObjectType.ALTREP:
            return None
        state, kind = node.value[1], _compact_kind(node)
        check_shape(self.length(), 1)
        if kind == "deferred_string":
            numbers = np.ma.filled(self._item(state.value[0]).vector().astype(float), np.nan)
            return np.array([None if np.isnan(number) else f"{number:.15g}" for number in numbers], object)
        length, start, step = state.value
        return (start + step * np.arange(int(length))).astype(np.int32 if kind == "compact_intseq" else float)

    def _item(self, node: RObject) -> Self:
        return type(self)(node.referenced_object or node, self._encoding)

    def _unwrapped(self) -> RObject:
        node = self._node
        while node.info.type is RObjectType.ALTREP and _compact_kind(node).startswith("wrap_"):
            node = node.value[1].value[0]
        return node

    def _pairs(self, node: RObject | None) -> list[tuple[str, Self]]:
        pairs = []
        while node is not None and node.info.type is RObjectType.LIST:
            name = self._text(self._item(node.tag)._node.value) if node.tag else None
            pairs.append((name or "", self._item(node.value[0])))
            node = node.value[1]
        return pairs

    def _text(self, node: RObject) -> str | None:
        raw: bytes | None = node.value
        if raw is None or raw.isascii():
            return None if raw is None else raw.decode()
        if node.info.gp & CharFlags.LATIN1:
            # R takes Latin-1 for Windows-1252, as browsers do.
            return raw.decode("latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252")
        return raw.decode("utf-8" if node.info.gp & CharFlags.UTF8 else self._encoding)


def _compact_kind(node: RObject) -> str:
    """R stores a sequence, numbers turned to text, or a vector known to be sorted in a form of its own."""
    symbol = node.value[0].value[0]
    kind: str = (symbol.referenced_object or symbol).value.value.decode()
    if not re.fullmatch(r"wrap_\w+|deferred_string|compact_(int|real)seq", kind):
        raise NotImplementedError(kind)
    return kind


def _check_texts(data: bytes) -> None:
    marks = [b"\n%d\n" % int.from_bytes(mark) for mark in _TEXT_MARKS] if re.match(rb"(RD)?A", data) else _TEXT_MARKS
    if sum(map(data.count, marks)) > limits.MAX_R_TEXTS:
        raise InputError(
            f"The R file holds more than the limit of {limits.MAX_R_TEXTS:,} cells of text; save only the columns "
            "and rows that the study needs, or save it as CSV or Parquet."
        )
