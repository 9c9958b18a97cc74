"""The inputs: their distributions, sources and data."""

import json
import re
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from wallrisk.report.blocks import Block, Cell, Chart, Points, Table
from wallrisk.report.digits import given, given_range, listing, number, unit_text
from wallrisk.report.figures import distributions
from wallrisk.report.record import Entry, Record, label

_MOST_FITS = 6
_ENTRY = re.compile(r"(\w+)\[(\d+)\]")


def blocks(record: Record) -> Iterator[Block]:
    inputs = {name: record.input(name) for name in record.summary["inputs"]}
    kinds: dict[str, dict[str, Entry]] = {"constant": {}, "expression": {}, "random": {}}
    for name, one in inputs.items():
        kinds.get(one["distribution"], kinds["random"])[name] = one
    densities = _densities(record)

    if kinds["random"]:
        rows = [_random_row(name, one, densities.get(name)) for name, one in kinds["random"].items()]
        headers = ("input", "unit", "distribution", "mean", "std", "5 to 95 %", "density", "source")
        note = "An interval has no distribution: each verdict takes its worst value."
        yield Table("Uncertain inputs", headers, rows, note if record.about["intervals"] else "")
    if correlations := record.about["correlation"]:
        pairs = [(listing(pair["between"]), given(pair["value"])) for pair in correlations]
        yield Table("Correlations", ("between", "Pearson"), pairs, "All other pairs are independent.")
    elif len(kinds["random"]) > 1:
        yield "These inputs are taken as independent of each other."
    derived = [
        (
            _name(name, one),
            unit_text(one["unit"]),
            one["expression"],
            number(one["median"]),
            one["source"],
        )
        for name, one in _lists_together(kinds["expression"])
    ]
    yield Table("Derived inputs", ("input", "unit", "expression", "at the medians", "source"), derived)
    fixed = [
        (
            _name(name, one, with_meaning=False),
            one["meaning"],
            given(one["mean"]),
            unit_text(one["unit"]),
            one["source"],
        )
        for name, one in _lists_together(kinds["constant"])
    ]
    yield Table("Fixed inputs", ("input", "meaning", "value", "unit", "source"), fixed)
    if options := record.about.get("options"):
        settings = [(name, _setting(value)) for name, value in options.items()]
        yield Table("Options and lists, at the medians", ("name", "value"), settings)

    if record.data:
        yield Points("Taken from data", [(f"{name}.", one["statement"]) for name, one in record.data.items()])
    for name in [name for name in record.data if name in densities][:_MOST_FITS]:
        tests = np.array(record.data[name]["values"], float)
        draw = partial(distributions.fit, label(name, inputs[name]), *densities[name], tests)
        yield Chart(f"data_{name}", f"The tests of {name}, and the distribution that the study uses.", draw)


def _lists_together(inputs: dict[str, Entry]) -> Iterator[tuple[str, Entry]]:
    """Neighbouring entries of a list that have one value share a row, as in `length[3 to 10]`."""

    def likeness(name: str) -> tuple[Any, ...]:
        one, entry = inputs[name], _ENTRY.fullmatch(name)
        # The second part is the same along a run of consecutive entries, and no further.
        place = (entry[1], int(entry[2]) - order[name]) if entry else (name,)
        return *place, one.get("expression"), one["median"], one["source"]

    order = {name: position for position, name in enumerate(inputs)}
    for _, run in groupby(inputs, likeness):
        first, *others = run
        yield f"{first[:-1]} to {others[-1].rpartition('[')[2]}" if others else first, inputs[first]


def _densities(record: Record) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    group = record.group("inputs")
    if "density" not in group:
        return {}
    curves = zip(group["input"].values, group["value"].values, group["density"].values, strict=True)
    return {str(name): (x, density) for name, x, density in curves}


def _name(name: str, one: Entry, with_meaning: bool = True) -> Cell:
    return Cell(label(name, {"symbol": one["symbol"]}), one["meaning"] if with_meaning else "")


def _random_row(name: str, one: Entry, density: tuple[np.ndarray, np.ndarray] | None) -> list[str | Cell]:
    start: list[str | Cell] = [_name(name, one), unit_text(one["unit"])]
    source = Cell(one["source"], "" if one["used"] else "not used")
    if one["distribution"] == "interval":
        return [*start, Cell("interval", given_range(one["interval"])), "", "", "", "", source]
    unknown = [
        f"{key} from {given_range(value['interval'])}"
        for key, value in one["parameters"].items()
        if isinstance(value, dict) and "interval" in value
    ]
    return [
        *start,
        Cell(one["label"], "; ".join([*unknown, "shown at the middle"]) if unknown else ""),
        number(one.get("mean"), 4),
        number(one.get("std")),
        " to ".join(_apart(one["q05"], one["q95"])),
        Cell(curve=_sketch(*density)) if density else "",
        source,
    ]


def _apart(low: float | None, high: float | None) -> list[str]:
    """Two ends, with enough digits to differ."""
    pairs = ([number(low, digits), number(high, digits)] for digits in range(3, 13))
    return next((pair for pair in pairs if pair[0] != pair[1]), [number(low), number(high)])


def _sketch(x: np.ndarray, density: np.ndarray) -> list[tuple[float, float]]:
    kept = np.linspace(0, len(x) - 1, 48).round().astype(int)
    heights = np.nan_to_num(density[kept], posinf=0)
    if not heights.max() > 0:
        return []
    return list(zip((kept / kept[-1]).tolist(), (heights / heights.max()).tolist(), strict=True))


def _setting(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_setting(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_setting, value[:40])) + (", …]" if len(value) > 40 else "]")
    return (
        value
        if isinstance(value, str)
        else number(value, 4)
        if isinstance(value, float)
        else json.dumps(value)
    )
