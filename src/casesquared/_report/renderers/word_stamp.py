"""A checksum among the properties of a Word file that we write, which shows any edit. It needs no Word library."""

import hashlib
import os
import re
import zipfile
from pathlib import Path

MARK = "casesquared checksum "
"""The start of the file's identifier."""
_PROPERTIES = "docProps/core.xml"
_STAMP = re.compile(f"(?<=identifier>{MARK})[0-9a-f]*".encode())


def stamped(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts of a Word file, with the checksum of all else that they hold."""
    checksum = hashlib.sha256(b"".join(_STAMP.sub(b"", content) for content in parts.values())).hexdigest()[:12]
    return parts | {_PROPERTIES: _STAMP.sub(checksum.encode(), parts[_PROPERTIES])}


def may_be_edited(path: Path) -> bool:
    """Without a checksum, as in a report of release 0.3.0, an edit cannot be ruled out."""
    if not os.path.isfile(path) or path.stat().st_size == 0:  # noqa: PTH113 (Path.is_file can raise an error)
        return False
    try:
        with zipfile.ZipFile(path) as file:
            parts = {name: file.read(name) for name in file.namelist()}
        return not _STAMP.search(parts[_PROPERTIES]) or parts != stamped(parts)
    except Exception:  # A file that is locked, damaged or protected by a password can raise errors of many kinds.
        return True
