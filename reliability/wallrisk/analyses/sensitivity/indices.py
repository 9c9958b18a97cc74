"""What the sensitivity analyses share: which outputs can be ranked, and how indices are laid out."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.special import stdtrit

from wallrisk.analyses.constancy import constant_outputs
from wallrisk.analyses.contract import Context
from wallrisk.analyses.records import Ranking, SensitivityIndex
from wallrisk.common.quantities import Array
from wallrisk.common.warnings import WarningRecord
from wallrisk.function.evaluation import Evaluation, Function

if TYPE_CHECKING:
    import xarray as xr

MOST_UNUSABLE = 0.01
SCRAMBLES = 8
WIDE_ERROR = 0.1
SOBOL_MEANINGS = {"first": "first-order Sobol index", "total": "total Sobol index"}

Indices = Mapping[str, Mapping[str, Array]]
"""By output, then by kind of index: one number for each group of inputs."""


@dataclass
class OutputRanges:
    """The range of each output's defined values, and how many of its values are of no use."""

    points: int = 0
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    undefined: Counter[str] = field(default_factory=Counter)
    infinite: Counter[str] = field(default_factory=Counter)
    reasons: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, evaluation: Evaluation, names: Sequence[str]) -> Self:
        observed = cls()
        for name in names:
            values = evaluation.values[name]
            observed.points = values.size
            ends = float(values.min()), float(values.max())
            if not all(map(math.isfinite, ends)):
                undefined = np.isnan(values)
                observed.undefined[name] = int(undefined.sum())
                observed.infinite[name] = int(np.isinf(values).sum())
                observed.reasons[name] = {
                    why for why, at in evaluation.invalid.items() if at[undefined].any()
                }
                if undefined.all():
                    continue
                ends = float(np.nanmin(values)), float(np.nanmax(values))
            observed.ranges[name] = ends
        return observed

    def add(self, other: "OutputRanges") -> None:
        self.points += other.points
        for name, (least, greatest) in other.ranges.items():
            before = self.ranges.get(name, (least, greatest))
            self.ranges[name] = min(least, before[0]), max(greatest, before[1])
        self.undefined.update(other.undefined)
        self.infinite.update(other.infinite)
        for name, reasons in other.reasons.items():
            self.reasons.setdefault(name, set()).update(reasons)

    def unusable(self, name: str) -> float:
        return (self.undefined[name] + self.infinite[name]) / self.points

    def describe(self, names: Sequence[str]) -> str:
        reasons = sorted({reason for name in names for reason in self.reasons[name]})
        reasons += ["infinite values"] if any(self.infinite[name] for name in names) else []
        shares = listing([f"{name} ({100 * self.unusable(name):.3g} %)" for name in names])
        return f"{shares}. Cause: {', '.join(reasons) or 'undefined values'}."


@dataclass(frozen=True)
class SelectedOutputs:
    rankable: list[str]
    constant: list[str]
    warnings: list[WarningRecord]


def select_outputs(context: Context, analysis: str, observed: OutputRanges) -> SelectedOutputs:
    """Sort the outputs into those to rank, the constant, and those with too many unusable values."""
    names = context.function.ranked
    defined = [name for name in names if observed.undefined[name] <= MOST_UNUSABLE * observed.points]
    flat = constant_outputs(context, {name: observed.ranges[name] for name in defined})
    varying = [name for name in names if name not in flat]
    refused = [name for name in varying if observed.unusable(name) > MOST_UNUSABLE]
    rankable = [name for name in varying if name not in refused]
    warnings = []
    if refused:
        text = f"{analysis} gives no indices where over 1 % of its points are invalid or infinite: "
        warnings.append(ranking_warning("no_indices", analysis, text + observed.describe(refused)))
    if incomplete := [name for name in rankable if observed.unusable(name)]:
        text = f"{analysis} went on without the invalid or infinite values of {observed.describe(incomplete)}"
        warnings.append(ranking_warning("values_left_out", analysis, text))
    # An output that looks constant on these few points may still vary in a rare event.
    sampled = context.shared.constant_outputs
    confirmed = sampled() if sampled and flat else None
    constant = [name for name in names if name in flat and (confirmed is None or name in confirmed)]
    if unconfirmed := [name for name in names if name in flat and name not in (confirmed or ())]:
        text = (
            f"{analysis} gives no indices for what is constant over its {observed.points:,} points: "
            f"{listing(unconfirmed)}."
        )
        warnings.append(ranking_warning("constant_output", analysis, text))
    return SelectedOutputs(rankable, constant, warnings)


def ranking_warning(code: str, analysis: str, text: str) -> WarningRecord:
    """No verdict rests on a ranking of the inputs, so a warning about one is a detail."""
    return WarningRecord(code, analysis, text, "detail")


def nothing_to_rank(function: Function) -> bool:
    return not function.variables or not function.ranked


def ratio_of_means(parts: Array, whole: Array) -> tuple[Array, Array]:
    """The shares of `parts` (scrambles, n) in `whole`, and the half-widths of their 95 % intervals."""
    ratio = parts.mean(axis=0) / whole.mean()
    spread = stdtrit(len(parts) - 1, 0.975) / np.sqrt(len(parts)) / whole.mean()
    return ratio, spread * np.std(parts - ratio * whole[:, None], axis=0, ddof=1)


def listing(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def index_summary(inputs: Collection[str], indices: Indices) -> Ranking:
    return {
        output: {
            group: SensitivityIndex(**{kind: float(values[at]) for kind, values in kinds.items()})
            for at, group in enumerate(inputs)
        }
        for output, kinds in indices.items()
    }


def index_dataset(inputs: Collection[str], indices: Indices, meanings: Mapping[str, str]) -> "xr.Dataset":
    """One variable over (`output`, `input`) for each kind of index in `meanings`."""
    import xarray as xr

    shape = len(indices), len(inputs)
    return xr.Dataset(
        {
            kind: (
                ("output", "input"),
                np.array([kinds[kind] for kinds in indices.values()], float).reshape(shape),
                {"long_name": meaning},
            )
            for kind, meaning in meanings.items()
        },
        coords={"output": np.array(list(indices), str), "input": list(inputs)},
    )
