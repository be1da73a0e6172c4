"""The bytes of a text file → its text."""

import codecs
import re

from casesquared._base.errors import InputError
from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1e]")
_BINARY = say(
    "The file is binary and in none of the formats that can be read (CSV, TSV, Excel, Stata, SPSS, SAS, R, "
    "Parquet), or it is damaged; export it again as one of those, or name its encoding with {--encoding}."
)


def decode(data: bytes, encoding: str | None) -> tuple[str, str, tuple[Notice, ...]]:
    """Return the text, the name of its encoding, and a warning if that had to be assumed."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _wide(data)
    if not known:
        _refuse_binary(data[:8192].decode("latin-1"))
    warnings: tuple[Notice, ...] = ()
    try:
        text = data.decode(known or "UTF-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        if known:
            line = data[:start].count(b"\n") + 1
            raise InputError(
                say(
                    "Line {} of the file is not {} text; name the right encoding with {--encoding}, or export the "
                    "file again if it is cut off.",
                    format(line, ","),
                    known,
                )
            ) from None
        text, warning = _code_page(data, len(data[: start + 1].splitlines()))
        known, warnings = "Windows-1252", (warning,)
    _refuse_binary(text)
    if (zero := text.find("\x00")) >= 0:
        raise InputError(
            say(
                "Line {} of the file holds a zero byte, which text never does; export the file again, or name its "
                "encoding with {--encoding}.",
                format(len(text[: zero + 1].splitlines()), ","),
            )
        )
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a"), known or "UTF-8", warnings


def check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            say("{--encoding {}} is not a known encoding; give one such as utf-8, cp1252 or utf-16.", quote(encoding))
        ) from None


def _refuse_binary(text: str) -> None:
    head = text[:8192]
    if len(_CONTROL.findall(head)) > 2 + len(head) // 50:
        raise InputError(_BINARY)


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes: every other byte of a Latin letter or a digit."""
    even, odd = data[0:4096:2], data[1:4096:2]
    for zeros, others, name in ((odd, even, "UTF-16LE"), (even, odd, "UTF-16BE")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) < len(others) / 20:
            return name
    return None


def _code_page(data: bytes, line: int) -> tuple[str, Notice]:
    """No file says which code page it is in. A wrong one garbles letters but keeps the values apart."""
    if any(_is_utf8(each) for each in data.splitlines() if not each.isascii()):
        raise InputError(
            say(
                "Line {} of the file is not UTF-8 text although other lines are; export the file again in one "
                "encoding, or name its encoding with {--encoding}.",
                format(line, ","),
            )
        )
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            say(
                "The file is neither UTF-8 (see line {}) nor Windows-1252 text; name its encoding with "
                "{--encoding}, such as cp1250, cp1251, shift_jis or mac_roman.",
                format(line, ","),
            )
        ) from None
    return text, Notice(
        "encoding",
        say("The file is not UTF-8, so it was read as Windows-1252."),
        say("If letters look wrong, name its encoding with {--encoding}."),
        say("See line {}.", format(line, ",")),
    )


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True
