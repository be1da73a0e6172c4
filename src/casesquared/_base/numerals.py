"""Numbers as text. Whatever is a claim is rounded towards the weaker claim."""

import math
from collections.abc import Sequence
from decimal import ROUND_DOWN, Context, Decimal


def rounded_down(value: float) -> str:
    """A sensitivity value is rounded down, so that 11.9967 does not read as 12."""
    return f"{floor(value, 3):.3f}" if value < 1000 else f"{math.floor(value):,}"


def floor(value: float, digits: int) -> float:
    """A value that has those digits already keeps them, though a float may hold it a hair too low.

    >>> floor(1.13, 2), floor(1.1299, 2)
    (1.13, 1.12)
    """
    return math.floor(value * math.pow(10, digits) + 1e-10) / math.pow(10, digits)


def ceiling(value: float) -> float:
    return math.ceil(value * 100 - 1e-9) / 100


def rounded_up(value: float) -> str:
    """A bias that must be allowed for is rounded up, to two decimals."""
    return f"{ceiling(value):,.2f}"


def share_at_least(part: int, whole: int) -> str:
    return f"{1000 * part // whole / 10:.1f}%" if whole else "–"


def percent(share: float) -> str:
    """A share as a percentage. It reads as 0% or 100% only if it is exactly that."""
    if 0 < share < 0.0005 or 0.9995 <= share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:z,.1%}".replace("-", "−")


def given_percent(share: float) -> str:
    """A share that the user gave, with all its digits."""
    return f"{(100 * Decimal(repr(share))).normalize():f}%"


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
    return f"{Decimal(f'{value:.10g}'):f}"


def estimate(value: float | None) -> str:
    if value is None:
        return "undefined"
    if math.isinf(value):
        return "infinite"
    return f"{value:,.2f}" if value >= 0.1 else f"{value:.2g}"


def journal_p_value(log10: float, alpha: float) -> str:
    """Two or three decimals, and more where those would put it on the wrong side of α."""
    value, floor = 10**log10, min(0.001, alpha)
    if value < floor:
        return f"<{Decimal(repr(floor)):f}"
    if value > 0.99:
        return ">0.99"
    texts = (f"{value:.{digits}f}" for digits in range(2 if value >= 0.1 else 3, 20))
    return next((text for text in texts if float(text) and (float(text) < alpha) == (value < alpha)), f"{value:.3g}")


def journal_ratio(value: float | None) -> str:
    """An odds ratio or a limit of one. Near 1 it keeps the digits that tell which side it is on."""
    if value is None or math.isinf(value):
        return estimate(value)
    if value < 0.1:
        return "<0.001" if 0 < value < 0.001 else estimate(value)
    digits = 3 if 0.0005 <= abs(value - 1) <= 0.005 else 2 if value < 10 else 1 if value < 100 else 0
    return f"{value:,.{digits}f}"


def journal_down(value: float) -> str:
    """A bias that a finding withstands, rounded down to the digits that a journal would print."""
    digits = 3 if value < 1.01 else 2 if value < 10 else 1 if value < 100 else 0
    return f"{floor(value, digits):,.{digits}f}"


def digits_down(value: float) -> str:
    """Two digits of a small number, rounded down."""
    return f"{Context(prec=2, rounding=ROUND_DOWN).create_decimal(f'{value:.12g}').normalize():f}"


def apart(values: Sequence[float]) -> list[str]:
    """With three digits, or as many more as it takes for different values to read differently.

    >>> apart([2001.0, 1998.5, 0.12345]), apart([37.0001, 37.0002])
    (['2001', '1998.5', '0.123'], ['37.0001', '37.0002'])
    """

    def shown(value: float, digits: int) -> str:
        if not 1e-4 <= abs(value) < 1e15:
            return f"{value:z.{digits}g}"
        exact = 4 * value == round(4 * value) and abs(value) < 1e4  # quartiles of whole numbers
        decimals = 2 if exact else max(digits - 1 - math.floor(math.log10(abs(value))), 0)
        text = f"{value:.{decimals}f}"
        return text.rstrip("0").rstrip(".") if decimals else text

    tries = ([shown(value, digits) for value in values] for digits in range(3, 13))
    return max(tries, key=lambda texts: len(set(texts)))
