"""Loads and margins: profiles, distributions, p-boxes and statistics."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from wallrisk.report import answer
from wallrisk.report.blocks import Block, Cell, Chart, Row, Table
from wallrisk.report.digits import listing, number, per_cent, unit_text
from wallrisk.report.figures import distributions
from wallrisk.report.figures.distributions import Profile
from wallrisk.report.record import Entry, Record, label
from wallrisk.report.scene import Scene
from wallrisk.report.statistics import STATISTICS, moments_note, statistic, statistics_cells

if TYPE_CHECKING:
    import xarray as xr

_MOST_CHARTS = 6
PANELS = {
    "pressure": "pressure, p [kPa]",
    "load": "peak tension, T [kN/m]",
    "pressure_passive": "passive pressure, pp [kPa]",
    "bending_moment": "bending moment, M [kN·m/m]",
    "deflection": "deflection, s [m]",
    "strain": "strain, ε",
}
"""The profiles that are drawn, and their axes."""


def blocks(record: Record) -> Iterator[Block]:
    summary = record.summary
    outputs = summary.get("outputs", {})
    if outputs:
        yield _basis(record)
    yield from _profiles(record)
    yield from _variational(record)
    yield from _distributions(record)
    if bounded := [name for name in featured(record, 50) if "ignorance_share" in outputs.get(name, {})]:
        yield Table(
            "Ignorance and scatter",
            ("output", "unit", "bounds on 5 %", "on the median", "on 95 %", "ignorance", "scatter"),
            [_bounds_row(summary, name) for name in bounded],
            "Ignorance is the share of the variance that comes from the intervals, with each sample spread "
            "evenly between its bounds. Finding out their values would remove it; the scatter would stay.",
        )
    if outputs:
        rows: list[Row] = [
            [
                *_naming(record, name),
                *statistics_cells(summary, name, one),
                f"{one['invalid']:,}" if one.get("invalid") else "",
            ]
            for name, one in outputs.items()
        ]
        headers = ("output", "unit", *STATISTICS, "invalid")
        note = moments_note(outputs.items(), "Rounded to the error of sampling.")
        yield Table("Statistics of every output", headers, rows, note)
    elif medians := record.about["median"]:
        values: list[Row] = [[*_naming(record, name), number(value, 4)] for name, value in medians.items()]
        note = "Add monte_carlo = {} to [analyses] for their distributions."
        yield Table("Outputs with the inputs at their medians", ("output", "unit", "value"), values, note)


def _naming(record: Record, name: str) -> tuple[Cell, str]:
    one = record.output(name)
    return Cell(label(name, {"symbol": one.get("symbol")}), one.get("meaning", "")), unit_text(
        one.get("unit")
    )


def _basis(record: Record) -> str:
    summary = record.summary
    if summary["samples"] == 1:
        return "No input is uncertain, so every output is constant."
    parts = [f"From {summary['samples']:,} samples ({summary['sampling'].replace('_', ' ')})."]
    if intervals := record.about["intervals"]:
        parts.append(
            f"Statistics, bands and rankings take {listing(intervals)} as uniform. "
            "The bounds, or p-boxes, hold whatever the values are."
        )
    parts.append(
        "Invalid samples are left out of the statistics, and counted beside them."
        if any(one.get("invalid") for one in summary["outputs"].values())
        else "No sample is invalid."
    )
    return " ".join(parts)


def featured(record: Record, most: int) -> list[str]:
    """The outputs that matter most: the governing margin, the chief loads, then the rest."""
    ranked = record.about["ranked"]
    ruling = answer.governing_state(record.states)
    states = sorted(record.states, key=lambda name: (name != ruling, -(record.states[name].get("pf") or 0)))
    margins = [f"{name}_margin" for name in states if f"{name}_margin" in ranked]
    others = [name for name in ranked if name not in margins and name != "thrust_horizontal"]
    return list(dict.fromkeys([*margins[:1], *others[:3], *margins[1:3], *others, *margins]))[:most]


def profile_lines(group: "xr.Dataset", names: dict[str, str]) -> dict[str, Profile]:
    """Those of some profiles that a group has and that are not zero throughout, by their labels."""
    lines: dict[str, Profile] = {}
    for name, text in names.items():
        if name not in group or "depth" not in group or group[name].shape != group["depth"].shape:
            continue
        depth, values = group["depth"].values, group[name].values
        if values.ndim == 2:
            rows = dict(zip(group["statistic"].values, values, strict=True))
            line: Profile = (depth[0], rows["mean"], rows["q05"], rows["q95"])
        else:
            line = (depth, values, None, None)
        if np.nan_to_num(line[1]).any() and np.isfinite(line[0]).any():
            lines[text] = line
    return lines


def _profiles(record: Record) -> Iterator[Chart]:
    sampled = record.group("monte_carlo/profiles")
    group = sampled or record.group("median")
    water = "net water" if Scene.exists(record) and Scene(record).nets_water else "water"
    for name, axis in PANELS.items():
        names = {"pressure": "soil", "pressure_water": water} if name == "pressure" else {name: ""}
        if not (lines := profile_lines(group, names)):
            continue
        one = record.output(name)
        basis = (
            f"mean and 5 to 95 % band of {sampled.attrs['samples']:,} samples"
            if sampled
            else "at the medians"
        )
        caption = f"{one['meaning'][0].upper()}{one['meaning'][1:]}: {basis}."
        draw = partial(distributions.profiles, axis, lines, layered=one["axis"] == "layer")
        yield Chart(f"profile_{name}", caption, draw)


def _variational(record: Record) -> Iterator[Chart]:
    curves, samples, median = (
        record.group("median"),
        record.group("monte_carlo/outputs"),
        record.about["median"],
    )
    if "curve_xi" not in curves:
        return
    if np.isfinite(curves["curve_thrust"]).any():
        at = (median["xi"], median["thrust"]) if median.get("xi") and median.get("thrust") else None
        yield Chart(
            "thrust_against_height",
            "Each admissible height of the thrust has its own thrust. The soil is at its medians.",
            partial(
                distributions.thrust_against_height,
                curves["curve_xi"].values,
                curves["curve_thrust"].values,
                at,
            ),
        )
    for name, subject in (("thrust", "thrust"), ("xi", "height of the thrust")):
        names = [one for one in (f"{name}_min", name, f"{name}_max") if one in samples]
        if names and samples.sizes["sample"] > 1:
            columns = {one: samples[one].values for one in names}
            yield Chart(
                f"bounds_{name}",
                f"However the wall moves, the distribution of the {subject} lies between the outer curves.",
                partial(
                    distributions.cumulative,
                    label(name, {**record.output(names[0]), **record.output(name)}),
                    columns,
                ),
            )


def _distributions(record: Record) -> Iterator[Chart]:
    samples, lower, upper = (record.group(f"monte_carlo/{side}") for side in ("outputs", "lower", "upper"))
    drawn = 0
    for name in featured(record, 50):
        statistics = record.summary.get("outputs", {}).get(name)
        if not statistics or statistics.get("constant") or (name in ("thrust", "xi") and "xi_min" in samples):
            continue
        limit = 0.0 if name.removesuffix("_margin") in record.states else None
        axis, values = label(name, record.output(name)), samples[name].values
        if not distributions.has_spread(values):
            continue
        if statistics.get("ignorance_share", 0) != 0:
            caption = f"P-box of {name}."
            if (share := statistics["ignorance_share"]) is not None:
                caption += (
                    f" Of its variance, {per_cent(share)} is ignorance and {per_cent(1 - share)} scatter."
                )
            draw = partial(distributions.p_box, axis, values, lower[name].values, upper[name].values, limit)
        else:
            caption, draw = f"Distribution of {name}.", partial(distributions.histogram, axis, values, limit)
        for kind in ("invalid", "infinite"):
            if count := statistics.get(kind):
                caption += f" Not drawn: {count:,} {kind} sample{'s' * (count > 1)}."
        yield Chart(f"distribution_{name}", caption, draw)
        if (drawn := drawn + 1) == _MOST_CHARTS - 2 * ("xi_min" in samples):
            return


def _bounds_row(summary: Entry, name: str) -> list[str | Cell]:
    one = summary["outputs"][name]
    spans = [
        " to ".join("-" if end is None else statistic(summary, one, key, end) for end in one["bounds"][key])
        for key in ("q05", "q50", "q95")
    ]
    share = one["ignorance_share"]
    rest = None if share is None else 1 - share
    return [name, unit_text(one["unit"]), *spans, Cell(per_cent(share), share=share), per_cent(rest)]
