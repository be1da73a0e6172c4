"""The bytes of an R file → a tree of its objects, in the format that "R Internals" describes.

Each length is checked before its items are read, and numbers stay where they lie in the file. So a file that is
past a limit is refused at once. Functions, environments and the like are stepped over, and never run.
"""

import io
import re
import struct
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from casesquared._base import limits
from casesquared._base.errors import InputError

# R's own numbers for the types of object.
SYMBOL, PAIRS, CHARACTERS, LOGICAL, INTEGER, REAL, TEXTS, LIST, RAW, COMPACT = 1, 2, 9, 10, 13, 14, 16, 19, 24, 238
_ENVIRONMENT, _CALL, _COMPLEX, _EXPRESSIONS, _BYTECODE, _POINTER, _WEAK_REFERENCE, _S4 = 4, 6, 15, 20, 21, 22, 23, 25
_SHARED_CALL, _SHARED_CALL_AGAIN, _REFERENCE = 244, 243, 255
_CHAINS = {PAIRS, 3, 5, _CALL, 17}
"""Pair lists, functions, promises, calls and `...`: each is a value, followed by the rest of the chain."""
_BUILT_IN = {7, 8}
_BY_NAME = {247, 248, 249}
"""Persistent objects, packages and namespaces, of which a file holds only the name."""
_CONSTANTS = {241, 242, 250, 251, 252, 253, 254}
"""NULL, the global environment and the like, which have no contents."""
_CALLS_WITH_ATTRIBUTES = {239, 240}
_NUMBERS = {LOGICAL: "i4", INTEGER: "i4", REAL: "f8", _COMPLEX: "c16", RAW: "u1"}
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10

NA_INTEGER = -(2**31)
LATIN1, UTF8 = 1 << 14, 1 << 15
Text = tuple[int, bytes | None]
"""The flags, which may name an encoding, and the bytes. NA has none."""


@dataclass(slots=True)
class Node:
    kind: int
    value: Any = None
    """An array of numbers, a list of texts or of nodes, a symbol's text, or for a chain a list of (tag, node)."""
    attributes: "Node | None" = None


def parse(data: bytes) -> tuple[Node, str | None]:
    """The object in an .rds file or the named objects of a workspace, and the encoding of the R that saved it."""
    start = re.match(rb"(?:RD[XAB][23]\r?\n)?([XAB])\r?\n", data)
    assert start is not None
    # Most texts are ASCII and start with these flags. Counting those is much quicker than reading up to the limit.
    check_texts(data.count(b"\x00\x04\x00\x09"))
    stream = (_AsciiStream if start[1] == b"A" else _Stream)(data, start.end())
    version, _, _ = stream.integer(), stream.integer(), stream.integer()
    encoding = stream.string(stream.integer()).decode("latin-1") if version == 3 else None
    top = _Parser(stream).node()
    if stream.file.read(1):
        raise ValueError("more follows the object")
    return top, encoding


def check_texts(count: int) -> None:
    if count > limits.MAX_R_TEXTS:
        raise InputError(
            f"The R file holds more than the limit of {limits.MAX_R_TEXTS:,} cells of text; save only the columns "
            "and rows that the study needs, or save it as CSV or Parquet."
        )


class _Stream:
    """The binary form, in either order of bytes."""

    def __init__(self, data: bytes, start: int) -> None:
        self._data, self.file, self._texts = data, io.BytesIO(data), 0
        self.file.seek(start)
        self._order = "<" if data[start] else ">"  # The first integer is the version, 2 or 3.
        self._one, self._two = struct.Struct(f"{self._order}i"), struct.Struct(f"{self._order}ii")

    def integer(self) -> int:
        value: int = self._one.unpack(self.file.read(4))[0]
        return value

    def string(self, length: int) -> bytes:
        return self.file.read(length)

    def numbers(self, kind: int, length: int) -> Any:
        values = np.frombuffer(self._data, self._order + _NUMBERS[kind], length, self.file.tell())
        self.file.seek(values.nbytes, io.SEEK_CUR)
        return values

    def texts(self, length: int) -> list[Text]:
        self._count_texts(length)
        read, unpack = self.file.read, self._two.unpack
        heads = (unpack(read(8)) for _ in range(length))
        return [(flags, read(size) if size >= 0 else None) for flags, size in heads]

    def _count_texts(self, more: int) -> None:
        self._texts += more
        check_texts(self._texts)


class _AsciiStream(_Stream):
    """What `ascii = TRUE` writes: a line for each number and each text."""

    def integer(self) -> int:
        return int(self.file.readline())

    def string(self, length: int) -> bytes:
        # R escapes as C does. Of those escapes, Python lacks only that of the question mark.
        line = re.sub(rb"(\\\\)|\\(\?)", rb"\1\2", self.file.readline().rstrip(b"\r\n"))
        text = line.decode("unicode_escape").encode("latin-1")
        if len(text) != length:
            raise ValueError("a text is cut off")
        return text

    def numbers(self, kind: int, length: int) -> Any:
        size = 2 * length if kind == _COMPLEX else length
        self._count_texts(size)
        lines = (line.strip().decode("latin-1") for line in islice(self.file, size))
        if kind in (REAL, _COMPLEX):
            reals = (np.nan if line == "NA" else float.fromhex(line) if "x" in line else float(line) for line in lines)
            return np.fromiter(reals, float, size).view(_NUMBERS[kind])
        wholes = (NA_INTEGER if line == "NA" else int(line, 16 if kind == RAW else 10) for line in lines)
        return np.fromiter(wholes, _NUMBERS[kind], size)

    def texts(self, length: int) -> list[Text]:
        self._count_texts(length)
        heads = ((self.integer(), self.integer()) for _ in range(length))
        return [(flags, self.string(size) if size >= 0 else None) for flags, size in heads]


class _Parser:
    def __init__(self, stream: _Stream) -> None:
        self._stream = stream
        self._known: list[Node] = []
        """Symbols, environments and pointers, which are written once and from then on by their place here."""
        self._objects = 0

    def node(self, flags: int | None = None) -> Node:
        flags = self._stream.integer() if flags is None else flags
        kind = flags & 255
        self._objects += 1
        self._expect(0)
        if kind in _CONSTANTS:
            return Node(kind)
        if kind == _REFERENCE:
            return self._known[(flags >> 8 or self._stream.integer()) - 1]
        if kind in _CHAINS:
            return self._chain(flags)
        if kind == COMPACT:
            about, state = self.node(), self.node()
            return Node(kind, (about, state), self.node())
        node = Node(kind)
        if kind in (SYMBOL, _ENVIRONMENT, _POINTER, _WEAK_REFERENCE, *_BY_NAME):
            self._known.append(node)
        node.value = self._contents(kind)
        node.attributes = self.node() if flags & _HAS_ATTRIBUTES else None
        return node

    def _contents(self, kind: int) -> Any:
        if kind in _NUMBERS:
            return self._stream.numbers(kind, self._length())
        if kind == TEXTS:
            return self._stream.texts(self._length())
        if kind in (LIST, _EXPRESSIONS):
            return self._nodes(self._length())
        if kind == SYMBOL:
            return self._stream.texts(1)[0]
        return self._step_over(kind)

    def _step_over(self, kind: int) -> None:
        stream = self._stream
        if kind == _ENVIRONMENT:
            stream.integer()  # whether it is locked
            self._nodes(4)
        elif kind == _POINTER:
            self._nodes(2)
        elif kind in _BY_NAME:
            stream.integer()  # always 0
            stream.texts(self._length())
        elif kind == CHARACTERS or kind in _BUILT_IN:
            if (length := stream.integer()) >= 0:
                stream.string(length)
        elif kind == _BYTECODE:
            stream.integer()  # the number of shared calls
            self._bytecode()
        elif kind not in (_S4, _WEAK_REFERENCE):
            raise ValueError(f"R has no type {kind}")

    def _chain(self, flags: int) -> Node:
        """A workspace is one chain of all its objects, which would be too long for recursion."""
        chain = Node(flags & 255, [])
        while flags & 255 in _CHAINS:
            if flags & _HAS_ATTRIBUTES:
                self.node()
            tag = self.node() if flags & _HAS_TAG else None
            chain.value.append((tag, self.node()))
            flags = self._stream.integer()
        self.node(flags)
        return chain

    def _bytecode(self) -> None:
        """The instructions, then the constants, each after its type."""
        self.node()
        for _ in range(self._length()):
            if (kind := self._stream.integer()) == _BYTECODE:
                self._bytecode()
            else:
                self._constant(kind)

    def _constant(self, kind: int) -> None:
        integer = self._stream.integer
        while kind in (PAIRS, _CALL, _SHARED_CALL, *_CALLS_WITH_ATTRIBUTES):
            if kind == _SHARED_CALL:
                _, kind = integer(), integer()
            self._nodes(2 if kind in _CALLS_WITH_ATTRIBUTES else 1)  # any attributes, and the tag
            self._constant(integer())
            kind = integer()
        if kind == _SHARED_CALL_AGAIN:
            integer()
        else:
            self.node()

    def _nodes(self, count: int) -> list[Node]:
        self._expect(count)
        return [self.node() for _ in range(count)]

    def _length(self) -> int:
        length = self._stream.integer()
        if length == -1:  # A length past 32 bits follows in two halves.
            length = (self._stream.integer() << 32) + self._stream.integer() % 2**32
        if length < 0:
            raise ValueError("a length is negative")
        return length

    def _expect(self, more: int) -> None:
        if self._objects + more > limits.MAX_R_OBJECTS:
            raise InputError(
                f"The R file holds more than the limit of {limits.MAX_R_OBJECTS:,} objects, counting each item of a "
                "list; save the data frame alone and without list columns, with saveRDS."
            )
