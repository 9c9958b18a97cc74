"""Bounds of a random-input function over its intervals, sample by sample."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Protocol

import numpy as np

from wallmech.contract.memo import Memo
from wallrisk import extremes
from wallrisk.descent import Effort
from wallrisk.evaluation import CHEAP, Array, Evaluation, Function, cross
from wallrisk.variables import Variables

Side = Literal["lower", "upper"]

_BLOCK = 4096
_POINTS = 40 * _BLOCK
"""The most samples times first places in a block, whose values a search among several intervals keeps."""
_CALL = 6e-3
"""The fixed cost of a call of a built-in model and its wall, on the scale of `Function.cost`."""


class Searchable(Function, Protocol):
    """What the search needs beyond a `Function`, to move the intervals while the scatter stays put."""

    space: Variables

    def plan(self, wanted: Sequence[str]) -> Any: ...

    def compute(
        self, plan: Any, variables: Mapping[str, Array], size: int, memo: Memo | None = None
    ) -> Evaluation: ...


def effort_for(function: Function) -> Effort:
    if function.cost < CHEAP:
        return extremes.THOROUGH
    if not function.cost_is_known:  # A user's model may be slow, so it gets no point that is not needed.
        return extremes.SPARING
    return replace(extremes.SPARING, overhead=_CALL / function.cost)


def bounds(function: Searchable, u: Array, wanted: Sequence[str], sides: Sequence[Side]) -> list[Evaluation]:
    """Each side's bound of the wanted quantities at points `u`, whose interval axes are ignored.

    A quantity that is undefined anywhere tried has no lower bound, so it counts as a failure for the
    upper bound of pf. Its upper bound is taken over the places where it is defined.
    """
    if not function.intervals:
        return [function.evaluate(u, wanted) for _ in sides]
    places, _ = extremes.first_places(len(function.intervals), effort_for(function).grid)
    size = min(_BLOCK, _POINTS // places.shape[1])
    blocks = [_block(function, u[:, i : i + size], wanted, sides) for i in range(0, max(u.shape[1], 1), size)]
    return [Evaluation.joined(parts) for parts in zip(*blocks, strict=True)]


def _block(function: Searchable, u: Array, wanted: Sequence[str], sides: Sequence[Side]) -> list[Evaluation]:
    size, space, plan, memo = u.shape[1], function.space, function.plan(wanted), Memo()
    z = space.scores(u)
    scattered = space.scattered(z, plan.variables)
    invalid: dict[str, Array] = {}
    notes: dict[str, Array] = {}
    messages: dict[str, str] = {}
    rows: dict[str, Any] = {}
    gaps: list[Array] = []

    def objective(samples: Any, places: Array) -> Array:
        variables = {name: x[samples] for name, x in scattered.items()}
        variables |= space.placed(
            z[:, samples], dict(zip(function.intervals, places, strict=True)), plan.variables
        )
        evaluation = function.compute(plan, variables, places.shape[1], memo)
        # A profile takes one row for each of its positions.
        values = np.vstack([x.T for x in evaluation.values.values()])
        if not rows:  # The first call shows how long each profile is.
            start = 0
            for name, x in evaluation.values.items():
                rows[name] = start if x.ndim == 1 else slice(start, start + x.shape[1])
                start += 1 if x.ndim == 1 else x.shape[1]
            gaps.append(np.zeros((start, size), bool))
        index = np.arange(size)[samples]
        if evaluation.invalid:
            row, column = np.nonzero(np.isnan(values))
            gaps[0][row, index[column]] = True
        for kept, found in ((invalid, evaluation.invalid), (notes, evaluation.notes)):
            for name, mask in found.items():
                kept.setdefault(name, np.zeros(size, bool))[index[mask]] = True
        messages.update(evaluation.messages)
        return np.vstack([values if side == "lower" else -values for side in sides])

    least = extremes.least(objective, size, len(function.intervals), effort_for(function))
    evaluations = []
    for side, values in zip(sides, np.split(least, len(sides)), strict=True):
        values = np.where(gaps[0], np.nan, values) if side == "lower" else -values
        undefined = np.isnan(values).any(axis=0)
        reasons = {name: mask & undefined for name, mask in invalid.items() if (mask & undefined).any()}
        evaluations.append(
            Evaluation({name: values[row].T for name, row in rows.items()}, reasons, notes, messages)
        )
    return evaluations


class Bounded:
    """One bound as a `Function` of the random inputs alone. Its lower margins give the upper bound of pf."""

    intervals: tuple[str, ...] = ()

    def __init__(self, function: Searchable, side: Side) -> None:
        self._function, self._side = function, side
        self._axes = [axis for axis, name in enumerate(function.variables) if name not in function.intervals]
        self.variables = tuple(function.variables[axis] for axis in self._axes)
        self.groups = {
            name: tuple(map(self._axes.index, axes))
            for name, axes in function.groups.items()
            if axes[0] in self._axes
        }
        self.mixing = None if function.mixing is None else function.mixing[np.ix_(self._axes, self._axes)]
        self.inputs = {name: one for name, one in function.inputs.items() if name not in function.intervals}
        self.outputs, self.ranked, self.profiles = function.outputs, function.ranked, function.profiles
        self.limit_states = dict(function.limit_states)
        if side == "upper":
            # No one place need be the best for all members, so the system is more than their union.
            self.limit_states = {
                name: replace(state, members=(), by_layer=None, target=None)
                for name, state in self.limit_states.items()
            }
        places, _ = extremes.first_places(len(function.intervals), effort_for(function).grid)
        self.cost = function.cost * places.shape[1]
        self.cost_is_known = function.cost_is_known

    def _widened(self, u: Array) -> Array:
        full = np.zeros((len(self._function.variables), u.shape[1]))
        full[self._axes] = u
        return full

    def evaluate(self, u: Array, wanted: Sequence[str]) -> Evaluation:
        return bounds(self._function, self._widened(u), wanted, [self._side])[0]

    def crossed(self, pair: Array, choices: Iterable[Array], wanted: Sequence[str]) -> Iterator[Evaluation]:
        return (self.evaluate(cross(pair, choice), wanted) for choice in choices)

    def bounds(self, u: Array, wanted: Sequence[str]) -> tuple[Evaluation, Evaluation]:
        evaluation = self.evaluate(u, wanted)
        return evaluation, evaluation

    def physical(self, u: Array) -> dict[str, Array]:
        """An input with interval parameters is given at their middle."""
        values = self._function.physical(self._widened(u))
        return {name: values[name] for name in self.variables}


def at_worst(function: Searchable) -> Function:
    """The function of the random inputs alone, with each margin at its least over any intervals."""
    return Bounded(function, "lower") if function.intervals else function
