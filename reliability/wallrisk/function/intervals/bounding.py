"""Bounds of a random-input function over its intervals, sample by sample."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations, islice, product
from typing import Any, Literal, Protocol

import numpy as np

from wallmech.contract.memo import Memo
from wallrisk.common.quantities import Array
from wallrisk.function.evaluation import CHEAP, Evaluation, Function, cross
from wallrisk.function.intervals import extremes
from wallrisk.function.intervals.descent import Effort
from wallrisk.function.intervals.effects import Swing, swings
from wallrisk.function.intervals.line_search import Floor, at_every_place
from wallrisk.function.planning import SYSTEM_MARGIN, EvaluationPlan, Planner
from wallrisk.function.variables import Variables

Side = Literal["lower", "upper"]
Places = Literal["corners", "first places"]

_BLOCK = 4096
_POINTS = 40 * _BLOCK
"""About the most samples times first places in a block. A search among several intervals keeps them all."""
_CALL = 6e-3
"""The fixed cost of a call of a built-in model and its wall, on the scale of `Function.cost`."""
_BESIDE = 2e-5
"""How far to either side of a switch it is tried: just more than the error with which it is found."""
_MOST_PAIRS = 12


class Searchable(Function, Protocol):
    """What the search needs beyond a `Function`, to move the intervals while the scatter stays put."""

    space: Variables
    planner: Planner

    @property
    def system_scales(self) -> Mapping[str, float]: ...

    def compute(
        self, plan: EvaluationPlan, variables: Mapping[str, Array], size: int, memo: Memo | None = None
    ) -> Evaluation: ...


def effort_for(function: Function) -> Effort:
    if function.cost < CHEAP:
        return extremes.THOROUGH
    if not function.cost_is_known:  # A user's model may be slow, so it gets no point that is not needed.
        return extremes.SPARING
    return replace(extremes.SPARING, overhead=_CALL / function.cost)


def _places(function: Function, only: Places | None) -> Array:
    places, _ = extremes.first_places(len(function.intervals), effort_for(function).grid)
    return places[:, np.isin(places, (0, 1)).all(axis=0)] if only == "corners" else places


def bounds(
    function: Searchable, u: Array, wanted: Sequence[str], sides: Sequence[Side], only: Places | None = None
) -> list[Evaluation]:
    """Each side's bound of the wanted quantities at points `u`, whose interval axes are ignored.

    A quantity that is undefined anywhere tried has no lower bound, so it counts as a failure for the
    upper bound of pf. Its upper bound is taken over the places where it is defined. With `only`,
    those places are tried and nothing is searched.
    """
    if not function.intervals:
        return [function.evaluate(u, wanted) for _ in sides]
    size = min(_BLOCK, _POINTS // _places(function, only).shape[1])
    parts = np.array_split(u, max(round(u.shape[1] / size), 1), axis=1)
    blocks = [_block(function, part, wanted, sides, only) for part in parts]
    return [Evaluation.joined(side) for side in zip(*blocks, strict=True)]


def _evaluator(function: Searchable, u: Array, wanted: Sequence[str]) -> Callable[[Any, Array], Evaluation]:
    """Evaluates some of the samples `u`, each with the intervals at a place of its own."""
    space, plan, memo = function.space, function.planner.plan(wanted), Memo()
    z = space.scores(u)
    scattered = space.scattered(z, plan.variables)

    def evaluate(samples: Any, places: Array) -> Evaluation:
        variables = {name: x[samples] for name, x in scattered.items()}
        variables |= space.placed(
            z[:, samples], dict(zip(function.intervals, places, strict=True)), plan.variables
        )
        return function.compute(plan, variables, places.shape[1], memo)

    return evaluate


def _landmarks(function: Searchable, u: Array) -> list[extremes.Landmark]:
    """Both sides of each switch that the intervals move. A dip between switches can be of any narrowness."""
    found = []
    for name, switch in function.switches.items():
        axes = [axis for axis, interval in enumerate(function.intervals) if interval in switch.rests_on]
        if axes and (switch.decides or not switch.costly):
            place = _nearest_to_switch(function, u, name, axes)
            sides = [np.clip(place + step, 0, 1) for step in (0, -_BESIDE, _BESIDE)]
            found.append([dict(zip(axes, side, strict=True)) for side in sides])
    # Windows in two intervals may have to be open at once.
    pairs = ((a, b) for a, b in combinations(found, 2) if a[0].keys().isdisjoint(b[0]))
    both = [a | b for one, other in islice(pairs, _MOST_PAIRS) for a, b in product(one[1:], other[1:])]
    return [*(side for sides in found for side in sides), *both]


def _nearest_to_switch(function: Searchable, u: Array, name: str, axes: list[int]) -> Array:
    evaluate = _evaluator(function, u, [name])
    same_for_all = function.switches[name].rests_on <= set(function.intervals)
    size = min(u.shape[1], 1) if same_for_all else u.shape[1]

    def gap(samples: Any, at: Array) -> Array:
        places = np.zeros((len(function.intervals), at.shape[1]))
        places[axes] = at
        return np.abs(evaluate(np.arange(size)[samples], places).values[name])[None]

    effort = effort_for(function) if function.switches[name].costly else extremes.THOROUGH
    return np.broadcast_to(extremes.locate(gap, size, len(axes), effort)[1][:, 0], (len(axes), u.shape[1]))


def _floors(function: Searchable, wanted: Sequence[str]) -> list[Floor]:
    """The system's margin never rises above a member's, which the intervals may not move at all."""
    names = list(function.planner.plan(wanted).wanted)
    if SYSTEM_MARGIN not in names or any(name in function.profiles for name in names):
        return []
    return [
        Floor(names.index(SYSTEM_MARGIN), names.index(name), scale)
        for name, scale in function.system_scales.items()
        if name in names
    ]


def _block(
    function: Searchable, u: Array, wanted: Sequence[str], sides: Sequence[Side], only: Places | None
) -> list[Evaluation]:
    size, evaluate = u.shape[1], _evaluator(function, u, wanted)
    invalid: dict[str, Array] = {}
    notes: dict[str, Array] = {}
    messages: dict[str, str] = {}
    rows: dict[str, int | slice] = {}
    gaps: list[Array] = []

    def objective(samples: Any, places: Array) -> Array:
        evaluation = evaluate(samples, places)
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

    floors = _floors(function, wanted) if list(sides) == ["upper"] else []
    effort = effort_for(function)
    if only:
        least = reduce(np.fmin, at_every_place(objective, _places(function, only), size, effort.batch))
    else:
        least = extremes.least(
            objective, size, len(function.intervals), effort, _landmarks(function, u), floors
        )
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
    """One bound as a `Function` of the random inputs alone. Its lower margins give the upper bound of pf.

    `only` is as in `bounds`, and `states` names the limit states to keep, if not all.
    """

    intervals: tuple[str, ...] = ()

    def __init__(
        self, function: Searchable, side: Side, *, only: Places | None = None, states: Sequence[str] = ()
    ) -> None:
        self._function, self._side, self._only = function, side, only
        self._axes = [axis for axis, name in enumerate(function.variables) if name not in function.intervals]
        self.variables = tuple(function.variables[axis] for axis in self._axes)
        self.groups, self.ranked_inputs = (
            {name: tuple(map(self._axes.index, axes)) for name, axes in sets.items() if axes[0] in self._axes}
            for sets in (function.groups, function.ranked_inputs)
        )
        self.marginals, self.discrete = function.marginals, function.discrete
        self.mixing = None if function.mixing is None else function.mixing[np.ix_(self._axes, self._axes)]
        self.inputs = {name: one for name, one in function.inputs.items() if name not in function.intervals}
        self.outputs, self.ranked, self.profiles = function.outputs, function.ranked, function.profiles
        self.switches = function.switches
        self.limit_states = {name: function.limit_states[name] for name in states or function.limit_states}
        if side == "upper":
            # No one place need be the best for all members, so the system is more than their union.
            self.limit_states = {
                name: replace(state, members=(), by_layer=None, target=None)
                for name, state in self.limit_states.items()
            }
        self.cost = function.cost * _places(function, only).shape[1]
        self.cost_is_known, self.built_in = function.cost_is_known, function.built_in

    def _widened(self, u: Array) -> Array:
        full = np.zeros((len(self._function.variables), u.shape[1]))
        full[self._axes] = u
        return full

    def evaluate(self, u: Array, wanted: Sequence[str]) -> Evaluation:
        """A switch is given with the intervals at their middle."""
        u, switches = self._widened(u), [name for name in wanted if name in self.switches]
        if not switches:
            return bounds(self._function, u, wanted, [self._side], self._only)[0]
        found = sides = self._function.evaluate(u, switches)
        if rest := [name for name in wanted if name not in self.switches]:
            found = bounds(self._function, u, rest, [self._side], self._only)[0]
        return replace(found, values=found.values | sides.values)

    def swings(self, u: Array, margins: Sequence[str]) -> list[dict[str, Swing]]:
        """What each interval does to each margin at its own point. Only the worst case needs to know."""
        return swings(self._function, self._widened(u), margins) if self._side == "lower" and margins else []

    draw = evaluate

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
