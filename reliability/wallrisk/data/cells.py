"""What a cell holds: a number under either decimal mark, perhaps with its unit, or something else."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from wallrisk.data.units import is_unit

Cell = str | float
"""Text, which is "" when empty, or a number that a workbook stored as one."""
Decimal = Literal[".", ","]

DIGITS_ALIKE = str.maketrans("123456789", "0" * 9)
"""Makes "S1" to "S99999" into a few texts, so that a search for words in them can be cached."""

_LARGEST = 1e100  # so that a variance cannot overflow
_TIDY = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | dict.fromkeys([*range(32), 0x7F], ord(" "))
    | dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x202A, 0x202C, 0xFEFF])  # invisible
)
_PARTS = re.compile(
    r"'?(?P<sign>[-+−–]?)(?P<digits>[0-9.,]+(?:[ '’][0-9][0-9.,]*)*)"
    r"(?P<exponent>[eE][-+]?[0-9]+)? ?(?P<unit>.*)"
)
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:([.,])([0-9]{1,20}))?")
"""Nearly every number in a long table, which then needs no closer look."""
_STARTS = frozenset("'-+−–0123456789.,")
_GRAMMAR = {
    ".": re.compile(r"\d+\.?\d*|\.\d+|[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?"),
    ",": re.compile(r"\d+(,\d+)?|,\d+|[1-9]\d{0,2}([. '’]\d{3})+(,\d+)?"),
}
_NO_RESULT = re.compile(
    r"[-–—/?*.]+|n[./ ]?[adtpr]\.?|nan|null|none|nil|-?inf(inity)?|#+|#[\w/]+[!?]|#n/?[av]|#formula|"
    r"[<>≤≥~≈].*|"
    r"(not|no) (test|meas|det|avail|rec|res|data|samp).*|missing|lost|failed|error|k\. ?a\.|无|未测|"
    r"(about|approx\w*|ca|circa)\.? ?\d.*|\d{1,3}([.,]\d+)? ?([*?].*|[-–] ?\d{1,3}([.,]\d+)?)",
    re.IGNORECASE,
)


class Reading(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None
    comma: float | None
    unit: str = ""


def tidy(text: str) -> str:
    plain = text.isascii() and text.isprintable()
    return " ".join((text if plain else text.translate(_TIDY)).split())


def all_tidy(texts: list[str]) -> list[Cell]:
    """`tidy` of each, found at a glance for a row that is tidy already."""
    line = f"|{'|'.join(texts)}|"
    if line.isascii() and line.isprintable() and not ("  " in line or " |" in line or "| " in line):
        return list(texts)
    return [tidy(text) for text in texts]


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def read_cell(cell: Cell) -> Reading | None:
    if not isinstance(cell, str):
        return Reading(cell, cell) if abs(cell) < _LARGEST else None
    if plain := _PLAIN.fullmatch(cell):
        mark, decimals = plain.groups()
        if not mark:
            return Reading(float(cell), float(cell))
        if len(decimals) != 3:  # Three digits may be a group of thousands.
            return Reading(float(cell), None) if mark == "." else Reading(None, float(cell.replace(",", ".")))
    return _read_text(cell)


@lru_cache(maxsize=1 << 16)
def _read_text(cell: str) -> Reading | None:
    parts = _PARTS.fullmatch(cell) if len(cell) < 60 else None
    if not parts or (parts["unit"] and not is_plain_unit(parts["unit"])):
        return None
    point, comma = (_value(parts, mark) for mark in ".,")
    return None if point is None and comma is None else Reading(point, comma, parts["unit"])


def _value(parts: re.Match[str], mark: str) -> float | None:
    if not _GRAMMAR[mark].fullmatch(parts["digits"]):
        return None
    value = float(re.sub(rf"[^0-9{mark}]", "", parts["digits"]).replace(",", ".") + (parts["exponent"] or ""))
    if value >= _LARGEST:
        return None
    return value if parts["sign"] in ("", "+") else -value


def is_plain_unit(text: str) -> bool:
    """Whether this can only be a unit, even with no brackets around it: "t" or "N" may be a label."""
    label = re.fullmatch(
        r"[-–—/'\"\d].*|[gnt]\d?|m[gn]|nm|cc|ml|tf|none|ratio|fraction|bar|\W*[(\[]\W*", text.lower()
    )
    return not label and is_unit(text)


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return read_cell(cell) is not None
    return cell[:1] in _STARTS and bool(_PLAIN.fullmatch(cell) or _read_text(cell))


def is_no_result(cell: Cell) -> bool:
    """Whether this is what a laboratory writes in place of a number."""
    return isinstance(cell, str) and bool(_NO_RESULT.fullmatch(cell))


def decimal_marks(cells: Iterable[Cell]) -> set[Decimal]:
    """The decimal marks that these cells prove: 31,5 proves a comma, and 1,250 nothing."""
    marks: set[Decimal] = set()
    for reading in filter(None, map(read_cell, set(cells))):
        if reading.comma is None:
            marks.add(".")
        elif reading.point is None:
            marks.add(",")
    return marks
