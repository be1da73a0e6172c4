"""Installed fonts for the scripts that Matplotlib's own font lacks."""

import warnings
from contextlib import suppress

from matplotlib import font_manager, rcParams

from casesquared._base.errors import StudyWarning


def families_for(text: str) -> list[str]:
    """The current font families, then those needed for the rest of `text`."""
    families = list(rcParams["font.family"])
    lacking = {ord(sign) for sign in text if not sign.isspace()} - _covered(
        font_manager.findfont(font_manager.FontProperties())
    )
    upright = (font for font in font_manager.fontManager.ttflist if font.style == "normal" and font.weight == 400)
    for font in sorted(upright, key=lambda font: ("Sans" not in font.name, font.name)):
        if lacking and not font.name.startswith("Last Resort") and (found := lacking & _covered(font.fname)):
            families.append(font.name)
            lacking -= found
    if lacking:
        warnings.warn(
            "No installed font has all the characters of the covariates' labels, so the PNG figure shows boxes "
            "for some; use the SVG figure, or install a font such as Noto Sans.",
            StudyWarning,
            stacklevel=2,
        )
    return families


def _covered(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):
        return set(font_manager.get_font(path).get_charmap())
    return set()
