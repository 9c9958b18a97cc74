"""One scramble of Saltelli's design: evaluated, and reduced by SALib's estimators."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from wallrisk.analyses.contract import Context, generator
from wallrisk.analyses.point_sets import normal_points
from wallrisk.analyses.sensitivity.indices import OutputRanges
from wallrisk.common.quantities import Array
from wallrisk.function.evaluation import Evaluation, Function, cross

_CHUNK = 8192
_IN_CACHE = 2**15
_MOST_COORDINATES = 2**21  # in a batch that is shared out


@dataclass(frozen=True)
class SaltelliDesign:
    seed: int
    size: int
    """Rows of each matrix in one scramble."""
    second_order: bool
    groups: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Variances:
    """An output's variance and its parts in one scramble, in units of `scale` squared."""

    mean: float
    scale: float
    whole: float
    first: Array
    total: Array
    second: Array
    """For each pair of groups, in the order of `itertools.combinations`."""


Scramble = tuple[OutputRanges, dict[str, Variances]]


def matrices(groups: int, second_order: bool) -> int:
    """A and B; A with each group from B; and for second order, B with each group from A."""
    return 2 + groups * (2 if second_order else 1)


def run_scramble(design: SaltelliDesign, function: Function, number: int) -> Scramble:
    """All of one scramble, where it runs."""
    pair, choices = _sample_ab(design, function, number, _CHUNK)
    return _estimate_variances(design, function, function.crossed(pair, choices, function.ranked))


def run_in_pieces(design: SaltelliDesign, context: Context, number: int) -> Scramble:
    """The same, with its points shared out in pieces."""
    function = context.function
    pair, choices = _sample_ab(design, function, number, _MOST_COORDINATES // len(function.variables))
    return _estimate_variances(
        design, function, (context.evaluate(cross(pair, one), function.ranked) for one in choices)
    )


def _sample_ab(
    design: SaltelliDesign, function: Function, number: int, batch: int
) -> tuple[Array, list[Array]]:
    """A and B, and which of the two gives each axis of each matrix, in batches of about so many points."""
    dimension = len(function.variables)
    points = normal_points("sobol", generator(design.seed, "sobol", number), 2 * dimension, design.size)
    swaps = [[axis in axes for axis in range(dimension)] for axes in design.groups]
    rows = [[False] * dimension, [True] * dimension, *swaps]
    choice = np.array([*rows, *np.logical_not(swaps)] if design.second_order else rows, np.intp).T
    batches = max(round(choice.shape[1] / max(batch // design.size, 1)), 1)
    return points.reshape(2, dimension, -1).swapaxes(0, 1), np.array_split(choice, batches, axis=1)


def _estimate_variances(
    design: SaltelliDesign, function: Function, evaluations: Iterable[Evaluation]
) -> Scramble:
    groups, observed = len(design.groups), OutputRanges()
    tables = {name: np.empty(matrices(groups, design.second_order) * design.size) for name in function.ranked}
    for evaluation in evaluations:
        start = observed.points
        observed.add(OutputRanges.of(evaluation, function.ranked))
        for name, table in tables.items():
            table[start : observed.points] = evaluation.values[name]
    found = {name: variances(table.reshape(-1, design.size), groups) for name, table in tables.items()}
    return observed, {name: parts for name, parts in found.items() if parts is not None}


def variances(table: Array, groups: int) -> Variances | None:
    """From an output's values, one row for each matrix. Points that are not finite are left out."""
    from SALib.analyze.sobol import first_order, second_order, total_order

    finite = np.isfinite(table)
    complete = bool(finite.all())
    base = table[:2] if complete else table[:2][finite[:2]]
    if base.size == 0:
        return None
    # The estimators need a centred output, and take a small variance for none.
    mean, scale = float(base.mean()), float(np.ptp(base))
    y = (table - mean) / (scale or 1.0)
    whole = float(np.var(y[:2] if complete else y[:2][finite[:2]]))

    def part(estimator: Callable[..., Array], *rows: int) -> float:
        """An estimator's index times the variance by which it divided. The rows run from A to B."""
        if complete:
            return float(estimator(*(y[row] for row in rows))) * whole if scale else 0.0
        usable = y[list(rows)][:, finite[list(rows)].all(axis=0)]
        variance = float(np.var(usable[[0, -1]])) if usable.size else 0.0
        return float(estimator(*usable)) * variance if variance > 1e-15 else 0.0

    if complete and scale and table.size <= _IN_CACHE:  # The estimators take columns: one call serves all.
        a, b = (np.tile(row, (groups, 1)).T for row in y[:2])
        first, total = (
            estimator(a, y[2 : 2 + groups].T, b) * whole for estimator in (first_order, total_order)
        )
    else:
        first = np.array([part(first_order, 0, 2 + j, 1) for j in range(groups)])
        total = np.array([part(total_order, 0, 2 + j, 1) for j in range(groups)])
    pairs = combinations(range(groups), 2) if len(table) > 2 + groups else ()
    second = [
        part(second_order, 0, 2 + j, 2 + k, 2 + groups + j, 1) if total[j] and total[k] else 0.0
        for j, k in pairs
    ]
    return Variances(mean, scale, whole, first, total, np.array(second))
