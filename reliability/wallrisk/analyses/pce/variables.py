"""The standard variables of an expansion: independent, each with mean 0 and deviation 1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from scipy.special import ndtr, ndtri

from wallrisk.common.quantities import Array
from wallrisk.function.evaluation import Function
from wallrisk.inputs.distribution import Distribution
from wallrisk.inputs.libraries.chaos import import_chaospy

Kind = Literal["own", "normal", "uniform"]
"""An input standardised, the independent normal u of its axis, or Φ(u) standardised."""

MOST_DEGREE = 20
_NODES = np.linspace(-13, 13, 417)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
# An input's reach is how many of its standard deviations lie between its mean and its value at u = ±8.
_AT_EIGHT = np.searchsorted(_NODES, [-8, 8])
_BOUNDED_REACH = 6
_HEAVY_REACH = 40  # an exponential tail gives 34; past that, polynomials in the input stop converging
_UNRESOLVED = 0.01
_MISPLACED = 1e-3
_HALF_WIDTH = np.sqrt(3)
_K = np.arange(MOST_DEGREE + 1.0)
_CLASSICAL = {
    "normal": np.array([0 * _K, np.where(_K, _K, 1)]),
    "uniform": np.array([0 * _K, np.where(_K, 3 * _K**2 / (4 * _K**2 - 1), 1)]),
}


@dataclass(frozen=True, eq=False)
class AxisLaw:
    """One input's distribution as a table, which a result file can hold."""

    name: str
    values: Array
    """In rising order: those at a fixed grid of normal scores if `continuous`, or else all that it takes."""
    weights: Array
    continuous: bool

    @classmethod
    def of_sample(cls, name: str, sample: Array) -> Self:
        values, counts = np.unique(sample, return_counts=True)
        if len(values) > len(_NODES):
            bins = np.arange(len(values)) * len(_NODES) // len(values)
            values, counts = np.bincount(bins, values * counts), np.bincount(bins, counts)
            values = values / counts
        return cls(name, values, counts / counts.sum(), continuous=False)

    @cached_property
    @np.errstate(all="ignore")  # A tail may overflow, and is then found too heavy.
    def moments(self) -> tuple[float, float]:
        mean = float(self.values @ self.weights)
        return mean, float(np.sqrt(np.square(self.values - mean) @ self.weights))

    @np.errstate(all="ignore")
    def standardised(self, x: Array) -> Array:
        return (x - self.moments[0]) / self.moments[1]

    @cached_property
    @np.errstate(all="ignore")
    def reach(self) -> float:
        """Infinite if the table does not resolve the input."""
        x = self.standardised(self.values)
        if not np.isfinite(x).all():
            return np.inf
        if not self.continuous:
            return 0.0
        # Every other node must give the same mean and variance, or the input is too steep for the nodes.
        mean, square = (x[::2] ** power @ (2 * _WEIGHTS[::2]) for power in (1, 2))
        return np.inf if np.hypot(mean, square - 1) > _UNRESOLVED else float(np.abs(x[_AT_EIGHT]).max())

    @cached_property
    def recurrence(self) -> Array:
        """The coefficients (2, degrees) of its orthonormal polynomials, by Stieltjes's procedure."""
        x, found = self.standardised(self.values), _CLASSICAL["normal"].copy()
        before, current, square = np.zeros_like(x), np.sqrt(self.weights), 1.0
        for degree in range(min(MOST_DEGREE + 1, len(x))):
            shift = x * current @ current
            found[:, degree] = shift, square
            after = (x - shift) * current - np.sqrt(square) * before
            square = max(after @ after, 1e-12)
            before, current = current, after / np.sqrt(square)
        return found

    @cached_property
    def _scores(self) -> Array:
        return _NODES if self.continuous else ndtri(np.cumsum(self.weights) - self.weights / 2)

    def score(self, x: Array) -> Array:
        """The normal score of values. NaN for those that a continuous input cannot take."""
        if not self.continuous:
            return np.interp(x, self.values, self._scores)
        from scipy.interpolate import make_interp_spline
        from scipy.optimize.elementwise import find_root

        nodes, values = _NODES[np.isfinite(self.values)], self.values[np.isfinite(self.values)]
        spline = make_interp_spline(nodes, values, k=5)
        above = np.searchsorted(values, x).clip(1, len(nodes) - 1)
        z = find_root(lambda z, x: spline(z) - x, (nodes[above - 1], nodes[above]), args=(x,)).x
        z = np.where(np.isnan(z), np.interp(x, values, nodes), z)  # Rounding can spoil a bracket.
        return np.where((values[0] <= x) & (x <= values[-1]), z, np.nan)

    def to_chaospy(self, chaospy: Any) -> Any:
        """The standardised input. Its moments and polynomials are exact, and its quantiles interpolated."""
        x, below = self.standardised(self.values), np.cumsum(self.weights)

        def cdf(at: Array) -> Array:
            if self.continuous:
                return ndtr(np.interp(at, x, _NODES))
            return np.append(0, below)[np.searchsorted(x, at, "right")]

        def ppf(q: Array) -> Array:
            if self.continuous:
                return np.interp(ndtri(q), _NODES, x)
            return x[np.searchsorted(below[:-1], q)]

        return chaospy.UserDistribution(
            cdf=cdf,
            ppf=ppf,
            lower=lambda: x[0],
            upper=lambda: x[-1],
            mom=lambda k: x ** np.asarray(k).item() @ self.weights,
            ttr=lambda k: tuple(self.recurrence[:, min(int(np.asarray(k).item()), MOST_DEGREE)]),
        )


@dataclass(frozen=True, eq=False)
class StandardVariables:
    """One variable for each axis. Points are arrays (axes, n)."""

    laws: Sequence[AxisLaw]
    kinds: Sequence[Kind]
    mixing: Array | None
    """The matrix L by which L u are the laws' normal scores."""

    @cached_property
    def recurrence(self) -> Array:
        """(degrees, 2, axes, 1)."""
        each = [law.recurrence if kind == "own" else _CLASSICAL[kind] for law, kind in self._pairs]
        return np.array(each).T[..., None]

    @property
    def ceilings(self) -> Array:
        """The highest degree of each: an input with k values has no polynomial beyond k - 1."""
        return np.array([len(law.values) - 1 if kind == "own" else MOST_DEGREE for law, kind in self._pairs])

    @property
    def _pairs(self) -> Iterator[tuple[AxisLaw, Kind]]:
        return zip(self.laws, self.kinds, strict=True)

    def at(self, u: Array, x: Array) -> Array:
        """The variables at points that are known both as independent normals and as the laws' values."""
        standard = u.copy()
        for axis, (law, kind) in enumerate(self._pairs):
            if kind == "own":
                standard[axis] = law.standardised(x[axis])
            elif kind == "uniform":
                standard[axis] = _HALF_WIDTH * (2 * ndtr(u[axis]) - 1)
        return standard

    def from_physical(self, x: Array) -> Array:
        z = np.zeros_like(x)
        for axis, (law, kind) in enumerate(self._pairs):
            if kind != "own":
                z[axis] = law.score(x[axis])
        return self.at(z if self.mixing is None else np.linalg.solve(self.mixing, z), x)

    def to_normal(self, standard: Array) -> Array:
        u = standard.copy()
        for axis, (law, kind) in enumerate(self._pairs):
            if kind == "own":
                levels, place = np.unique(standard[axis], return_inverse=True)
                u[axis] = law.score(law.moments[0] + law.moments[1] * levels)[place]
            elif kind == "uniform":
                u[axis] = ndtri((standard[axis] / _HALF_WIDTH + 1) / 2)
        return u

    @property
    def distribution(self) -> Any:
        """It is not kept, since it cannot be pickled, and findings travel between processes."""
        chaospy = import_chaospy()
        classical = {"normal": chaospy.Normal, "uniform": lambda: chaospy.Uniform(-_HALF_WIDTH, _HALF_WIDTH)}
        each = (law.to_chaospy(chaospy) if kind == "own" else classical[kind]() for law, kind in self._pairs)
        return chaospy.J(*each)


def own_values(function: Function, u: Array) -> Array:
    """The inputs at points u. One whose parameter is an interval takes that at its middle, so as to be a
    function of its own axis alone."""
    values = function.physical(u)
    if function.intervals:
        still = function.physical(np.where(np.isin(function.variables, function.intervals)[:, None], 0.0, u))
        values |= {name: x for name, x in still.items() if name not in function.intervals}
    return np.array([values[name] for name in function.variables])


def laws_of(function: Function) -> list[AxisLaw]:
    tables, laws = own_values(function, np.tile(_NODES, (len(function.variables), 1))), []
    for name, values in zip(function.variables, tables, strict=True):
        if name in function.discrete and (atoms := function.discrete[name].atoms):
            laws.append(AxisLaw(name, *atoms, continuous=False))
            continue
        if name in function.marginals:
            laws.append(_law_of(name, function.marginals[name]))
        else:
            laws.append(AxisLaw(name, values, _WEIGHTS, continuous=True))
    return laws


def mixing_of(function: Function, laws: Sequence[AxisLaw]) -> Array | None:
    """The matrix that gives the laws' scores from u. A linked input has a row in it if its score is linear
    in u, as for a normal or lognormal input whose mean is another such input."""
    linked = [axis for axes in function.ranked_inputs.values() if len(axes) > 1 for axis in axes]
    if not (linked := [axis for axis in linked if laws[axis].name not in function.marginals]):
        return function.mixing
    mixing = np.eye(len(laws)) if function.mixing is None else function.mixing.copy()
    u = np.random.default_rng(0).uniform(-1, 1, (len(laws), 2 * len(laws) + 8))
    x = function.physical(u)
    for axis in linked:
        law = laws[axis]
        if law.continuous and (np.diff(law.values) > 0).all():
            row = np.linalg.lstsq(u.T, np.nan_to_num(z := law.score(x[law.name])))[0]
            if np.allclose(row @ u, z, atol=1e-6) and abs(row[axis]) > 1e-6:
                mixing[axis] = row
    return mixing


@np.errstate(all="ignore")
def _law_of(name: str, distribution: Distribution) -> AxisLaw:
    """The nodes cannot place a gap, as between two modes. Such an input is tabulated by its own values."""
    law, std = AxisLaw(name, distribution.from_normal(_NODES), _WEIGHTS, continuous=True), distribution.std
    lowest, highest = law.values[_AT_EIGHT]
    error = np.abs(np.subtract(law.moments, (distribution.mean, std))).max()
    if not (error > _MISPLACED * std and highest - lowest < _HEAVY_REACH * std):
        return law
    edges = np.linspace(lowest, highest, len(_NODES) + 1)
    weights = np.diff(distribution.cdf(edges))
    values, kept = (edges[:-1] + edges[1:]) / 2, weights > 0
    binned = AxisLaw(name, values[kept], weights[kept] / weights[kept].sum(), continuous=False)
    if not abs(binned.moments[1] - std) < _UNRESOLVED * std:
        return law
    return replace(binned, values=distribution.mean + std * binned.standardised(binned.values))


def choices(
    laws: Sequence[AxisLaw], groups: Sequence[Sequence[int]], mixing: Array | None
) -> list[StandardVariables]:
    """The variables worth trying, the likeliest first. `groups` are the axes that are independent as sets.

    A bounded input always gets the polynomials of its own distribution. So at first does any other whose
    tails allow it; then those get Hermite's in u, and last Legendre's in Φ(u), which suit a bounded output.
    """
    alone = {axes[0] for axes in groups if len(axes) == 1}
    reach = np.array([law.reach if axis in alone else np.inf for axis, law in enumerate(laws)])
    bounded, light = reach < _BOUNDED_REACH, reach < _HEAVY_REACH
    skewed = [
        not np.allclose(laws[k].standardised(laws[k].values), _NODES)
        for k in np.flatnonzero(light & ~bounded).tolist()
    ]
    kinds = [np.where(light, "own", "normal")]
    kinds += [np.where(bounded, "own", "normal")] * any(skewed)
    kinds += [np.where(bounded, "own", "uniform")] * (not bounded.all())
    return [StandardVariables(laws, one.tolist(), mixing) for one in kinds]
