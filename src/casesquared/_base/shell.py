"""A command as the user's own shell takes it: cmd and PowerShell on Windows, and a POSIX shell elsewhere."""

import re
import shlex
import sys
from collections.abc import Iterable

# Double quotes protect all other signs in cmd and in every PowerShell. These have no one spelling that all of them
# take, so they are written as codes, such as {U+0024} for $, and `received` reads the codes back.
_UNQUOTABLE = re.compile(r'["$`“”„\r\n]|%(?=\w[^%]*%)|\\\Z|\{(?=U\+)')
_CODE = re.compile(r"\{U\+([0-9A-F]{4})\}")


def command_line(words: Iterable[str]) -> str:
    if sys.platform != "win32":
        return shlex.join(words)
    coded = (_UNQUOTABLE.sub(lambda sign: f"{{U+{ord(sign[0]):04X}}}", word) for word in words)
    line = " ".join(word if re.fullmatch(r"--[\w-]+|\w[\w./:-]*", word) else f'"{word}"' for word in coded)
    return re.sub(r'( --[\w-]+) ""', r"\1=", line)  # PowerShell 5 would drop an empty word


def received(arguments: Iterable[str]) -> list[str]:
    """The words that were meant, from those that the shell handed over."""
    return list(map(_decoded, arguments) if sys.platform == "win32" else arguments)


def words_of(line: str) -> list[str]:
    """The words of a `command_line` from any system. Its first quotation mark tells which system that was."""
    if re.match(r"""[^"]*'""", line):
        return shlex.split(line)
    return [_decoded(word.strip('"')) for word in re.findall(r'"[^"]*"|\S+', line)]


def _decoded(word: str) -> str:
    return _CODE.sub(lambda code: chr(int(code[1], 16)), word)
