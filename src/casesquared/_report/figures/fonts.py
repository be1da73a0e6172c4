"""Users' text in a figure: installed fonts for the scripts that Matplotlib's own font lacks, and its width."""

import warnings
from contextlib import suppress
from functools import lru_cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.textpath import text_to_path

from casesquared._base.errors import StudyWarning


def literal(text: str, **style: Any) -> dict[str, Any]:
    """The properties with which the parts of `text` show as they are, once they have been through `for_figure`."""
    families, is_enough = _families(text)
    if not is_enough:
        warnings.warn(
            "No installed font has all the characters of the labels, so the PNG figures and those in Word show boxes "
            "for some; use the SVG figures, or install a font such as Noto Sans.",
            StudyWarning,
            stacklevel=2,
        )
    return {"family": families, "usetex": False, "parse_math": True, **style}


def width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of the text, in points."""
    font = font_manager.FontProperties(family=_families(text)[0], weight="bold" if bold else "normal", size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def _families(text: str) -> tuple[list[str], bool]:
    """The current font families, then those needed for the rest of `text`; and whether that is all of it."""
    families = list(rcParams["font.family"])
    lacking = {ord(sign) for sign in text if not sign.isspace()} - _covered(
        font_manager.findfont(font_manager.FontProperties())
    )
    upright = (font for font in font_manager.fontManager.ttflist if font.style == "normal" and font.weight == 400)
    for font in sorted(upright, key=lambda font: ("Sans" not in font.name, font.name)) if lacking else ():
        if lacking and not font.name.startswith("Last Resort") and (found := lacking & _covered(font.fname)):
            families.append(font.name)
            lacking -= found
    return families, not lacking


@lru_cache(maxsize=256)
def _covered(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(font_manager.get_font(path).get_charmap())
    return frozenset()
