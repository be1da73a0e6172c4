"""The apostrophe that keeps a spreadsheet from running a cell as a formula: putting it on, taking it off."""

import re

# Apostrophes that were there already count as part of the opening, which makes the guard reversible.
_OPENING = re.compile(r"'*(?:[\t\r]|[\s\ufeff]*[=+\-@＝＋－＠])")
_HARMLESS = re.compile(r" *[+-](?:[.,]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?)? *")


def guard(text: str) -> str:
    """Put an apostrophe before text that could be a formula. A signed number or a lone sign cannot.

    >>> guard("=1+1"), guard("-1.5")
    ("'=1+1", '-1.5')
    """
    return "'" + text if _OPENING.match(text) and not _HARMLESS.fullmatch(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and leave any other text as it is."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text
