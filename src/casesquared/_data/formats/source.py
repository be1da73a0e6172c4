"""A path or standard input → bytes, unpacked."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Protocol

import pyarrow as pa

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._base.messages import say
from casesquared._base.paths import input_place
from casesquared._base.wording import quote, quoted

ZIP = b"PK\x03\x04"
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
"""What the standard library raises for a broken archive."""
_OUT_OF_MEMORY = re.compile(
    "bad_alloc|alloc.* failed|not enough memory|out of memory|insufficient memory|launch worker thread", re.IGNORECASE
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_HELD_UNMEASURED = 2**27


class _Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


def read_bytes(path: str) -> bytes:
    """The bytes of a local file, or of standard input for "-"."""
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", path):
        raise InputError(f"{quote(path)} is a web address; download the file and give its path.")
    try:
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError('The file "-" means standard input, but nothing is piped in; give a path.')
            return _bounded(sys.stdin.buffer)
        file = input_place(path)
        if file.is_dir():
            raise InputError(f"{quote(path)} is a folder; give the path of one file.")
        check_size(file.stat().st_size)
        with file.open("rb") as stream:
            return _bounded(stream)
    except InputError:
        raise
    except FileNotFoundError:
        shown = path if len(path) < 60 else "…" + path[-58:]
        raise InputError(f"There is no file {quote(shown)}; check the path.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The file {quote(Path(path).name)} cannot be opened ({reason}).") from None


def unpack(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    """Take off any compression, which is known by its first bytes and not by the file's name."""
    notes: list[str] = []
    while True:
        with refusing_damage("The file is an archive or workbook that is cut off or damaged; copy or save it again."):
            inner = _unpack_once(data)
        if inner is None:
            return data, tuple(notes)
        if len(notes) == limits.MAX_PACKINGS:
            raise InputError(f"The file is packed more than {len(notes)} times over; unpack it first.")
        data = inner[0]
        notes.append(f"Unpacked from {inner[1]}.")


def check_size(size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"The input holds more than the limit of {limits.MAX_UNPACKED_BYTES / 2**20:,.0f} MiB once "
            "unpacked; save only the columns and rows that the study needs."
        )


def check_shape(rows: int, columns: int, most: int | None = None) -> None:
    most = most or limits.MAX_CELLS
    if columns > limits.MAX_COLUMNS or rows * columns > most:
        raise InputError(
            f"The table reaches {rows:,} rows by {columns:,} columns, past the limit of {most:,} cells or "
            f"{limits.MAX_COLUMNS:,} columns; save only the columns and rows that the study needs."
        )


def has_password(what: str) -> InputError:
    return InputError(f"The {what} has a password; save a copy without one.")


def undecodable(kind: str) -> InputError:
    way = say("name its encoding with {--encoding}, such as cp1252 or utf-8")
    return InputError(say("The text in the {} file cannot be decoded; {}.", kind, way))


@contextmanager
def refusing_damage(message: str, *errors: type[Exception]) -> Iterator[None]:
    """Refuse with this message if a library finds the file broken. `errors` are its own ways to say so."""
    broken: tuple[type[Exception], ...] = (*_DAMAGE, *errors)
    try:
        yield
    except InputError:
        raise
    except broken as error:
        # Arrow reports the failures of its codecs and threads as errors of other types.
        if isinstance(error, MemoryError) or _OUT_OF_MEMORY.search(str(error)):
            raise MemoryError from error
        raise InputError(message) from error


def _unpack_once(data: bytes) -> tuple[bytes, str] | None:
    if data.startswith(b"\x1f\x8b"):
        return _unpacked(lambda: gzip.GzipFile(fileobj=io.BytesIO(data))), "gzip"
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
        return _unpacked(lambda: bz2.BZ2File(io.BytesIO(data))), "bzip2"
    if data.startswith(b"\xfd7zXZ\x00"):
        return _unpacked(lambda: lzma.LZMAFile(io.BytesIO(data))), "xz"
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        return _unpacked(lambda: pa.CompressedInputStream(pa.BufferReader(data), "zstd")), "Zstandard"
    return _unzip(data) if data.startswith((ZIP, b"PK\x05\x06")) else None


def _unzip(data: bytes) -> tuple[bytes, str] | None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError("The zip archive has a password; unpack it first.")
        if b"encryption-data" in _start_of(archive, "META-INF/manifest.xml"):
            raise has_password("workbook")
        is_excel = re.search(rb"sheet[\w.]*\.main", _start_of(archive, "[Content_Types].xml"))
        if is_excel or _WORKBOOK_PARTS.intersection(archive.namelist()):
            check_size(sum(member.file_size for member in archive.infolist()))
            return None
        members = [member for member in archive.infolist() if not _is_clutter(member)]
        if not members:
            raise InputError("The zip archive is empty.")
        if len(members) > 1:
            raise InputError(
                f"The zip archive holds {len(members):,} files ({quoted([m.filename for m in members])}); "
                "unpack it and give the one with the cases."
            )
        check_size(members[0].file_size)
        with archive.open(members[0]) as stream:
            return _bounded(stream), "a zip archive"


def _start_of(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as stream:
        return stream.read(2**20)


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and the files that a desktop adds unasked."""
    path = PurePosixPath(member.filename)
    return member.is_dir() or "__MACOSX" in path.parts or path.name in (".DS_Store", "Thumbs.db")


def _unpacked(opened: Callable[[], _Stream]) -> bytes:
    """These formats do not say how large they are. So a large one is first measured, without being held."""
    stream, pieces, size = opened(), [], 0
    while piece := stream.read(2**22):
        size += len(piece)
        check_size(size)
        pieces.append(piece)
        if size > _HELD_UNMEASURED:
            pieces.clear()
    return _bounded(opened()) if size > _HELD_UNMEASURED else b"".join(pieces)


def _bounded(stream: _Stream) -> bytes:
    """Read piece by piece, so that a small archive of an enormous file stops at the limit."""
    whole = io.BytesIO()
    while piece := stream.read(2**22):
        check_size(whole.tell() + len(piece))
        whole.write(piece)
    return whole.getvalue()
