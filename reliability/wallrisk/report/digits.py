"""Numbers as text, with no more digits than their error supports."""

import math
from collections.abc import Callable, Sequence

MISSING = "-"


def number(value: float | None, digits: int = 3) -> str:
    """A value to so many significant digits, without trailing zeros."""
    if value is None or not math.isfinite(value):
        return MISSING
    return _short_exponent(f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 6)}g}")


def given(value: float | None) -> str:
    """A value that the user gave, and that has no error."""
    return number(value, 6)


def given_range(ends: Sequence[float]) -> str:
    return " to ".join(map(given, ends))


def decimals(error: float) -> int:
    """Down to the error's first digit, or its second if the first is small."""
    return -math.floor(math.log10(error / 2.5))


def measured(value: float | None, error: float | None) -> str:
    """An estimate to the first digit of its 95 % error; past four digits, to the one before."""
    if not value or not error or not math.isfinite(value + error):
        return number(value, 4)
    magnitude, supported = math.floor(math.log10(abs(value))), -math.floor(math.log10(error))
    places = min(supported, max(3 - magnitude, supported - 1), 14 - magnitude)
    if not -4 <= magnitude < 6:
        return number(round(value, places), max(magnitude + places + 1, 1))
    return fixed(value, places)


def fixed(value: float, places: int, rounding: Callable[[float], int] = round) -> str:
    scale = 10.0**places
    return f"{rounding(round(value * scale, 9)) / scale + 0.0:.{max(places, 0)}f}"


def probability(value: float | None, digits: int = 2, rounding: Callable[[float], int] = round) -> str:
    """A probability, which is shown as 0 or 1 only if it is."""
    if value is None or value <= 0 or value >= 1:
        return number(value)
    if value < 1e-300:
        return "1e-300"
    if value > 0.9:
        return fixed(value, min(digits - 1 - math.floor(math.log10(1 - value) + 1e-9), 15), rounding)
    exponent = math.floor(math.log10(value))
    leading = rounding(round(value / 10.0 ** (exponent - digits + 1), 9))
    if leading == 10**digits:
        leading, exponent = leading // 10, exponent + 1
    mantissa = leading / 10 ** (digits - 1)
    if exponent >= -2:
        return f"{mantissa * 10.0**exponent:.{digits - 1 - exponent}f}"
    return f"{mantissa:.{digits - 1}f}e{exponent}"


def odds(pf: float) -> str:
    """A probability between 0 and 1 in everyday terms."""
    if pf > 0.1:
        return "over 99 in 100" if pf > 0.99 else f"about {100 * pf:.0f} in 100"
    if pf < 1e-12:
        return "less than 1 in a million million"
    one_in = float(f"{1 / pf:.2g}")
    return f"about 1 in {one_in / 1e6:,.7g} million" if one_in >= 1e6 else f"about 1 in {one_in:,.0f}"


def per_cent(share: float | None) -> str:
    if share is None:
        return MISSING
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return "< 1 %" if share < 0.5 else "> 99 %"
    return f"{100 * share:.0f} %"


def unit_text(unit: str | None) -> str:
    return {"-": "", "deg": "°", None: ""}.get(unit, unit or "")


def with_unit(text: str, unit: str | None) -> str:
    shown = unit_text(unit)
    return text + shown if shown in ("", "°") else f"{text} {shown}"


def listing(names: Sequence[str], most: int = 6) -> str:
    """Names as they stand in a sentence."""
    shown = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def joined(*parts: str | None) -> str:
    """The parts that are not empty, with spaces between."""
    return " ".join(filter(None, parts))


def _short_exponent(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else text
