"""Numbers as text. Whatever is a claim is rounded towards the weaker claim."""

import math
from decimal import Decimal


def rounded_down(value: float) -> str:
    """For a sensitivity value: 11.9967 must not read as 12."""
    return f"{math.floor(value * 1000) / 1000:.3f}" if value < 1000 else f"{math.floor(value):,}"


def ceiling(value: float) -> float:
    return math.ceil(value * 100 - 1e-9) / 100


def rounded_up(value: float) -> str:
    """For a ceiling, or a bias to allow for."""
    return f"{ceiling(value):,.2f}"


def share_at_least(part: int, whole: int) -> str:
    return f"{1000 * part // whole / 10:.1f}%" if whole else "–"


def p_value(log10: float) -> str:
    """Four digits, from the logarithm, so that a p-value below the range of floats is not shown as 0."""
    if log10 >= -4:
        return f"{10**log10:.4g}"
    mantissa, carry = f"{10 ** (log10 % 1):.3e}".split("e")
    return f"{mantissa}e{math.floor(log10) + int(carry)}"


def level(alpha: float) -> str:
    """1 − α as a percentage, in decimal so that a tiny α does not read as 100%."""
    return f"{(100 * (1 - Decimal(repr(alpha)))).normalize():f}%"


def plain(value: float) -> str:
    """A number that the user gave, or a product of such numbers."""
    return f"{value:.10g}"


def estimate(value: float | None) -> str:
    if value is None:
        return "undefined"
    if math.isinf(value):
        return "infinite"
    return f"{value:,.2f}" if value >= 0.1 else f"{value:.2g}"
