"""All that an analysis knows of a study: a function of independent standard normal variables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from wallrisk.common.quantities import Array, LimitState, Quantity, Switch
from wallrisk.inputs.distribution import Distribution

CHEAP = 9e-7
"""A `Function.cost` below this is that of expressions alone, for which more points cost next to nothing."""


def fails(margins: Array) -> Array:
    """An undefined margin is a failure; one of exactly zero is not."""
    return ~(margins >= 0)


def cross(pair: Array, choice: Array) -> Array:
    """Points made of two samples (dimension, 2, n), one set of n after another.

    `choice` is (dimension, sets), and says by 0 or 1 which sample gives each axis of each set.
    """
    return pair[np.arange(len(pair))[:, None], choice].reshape(len(pair), -1)


@dataclass(frozen=True)
class Evaluation:
    """The function at n points."""

    values: dict[str, Array]
    """Each wanted quantity: (n,), or (n, positions) for a profile. NaN where it is undefined."""
    invalid: dict[str, Array] = field(default_factory=dict)
    """For each reason that occurred, a mask of the points that it left with an undefined value."""
    notes: dict[str, Array] = field(default_factory=dict)
    """For each note that occurred, a mask of the points on which it did."""
    messages: dict[str, str] = field(default_factory=dict)
    """What each reason and note means, and how to fix it."""

    @staticmethod
    def joined(parts: Sequence["Evaluation"]) -> "Evaluation":
        """Consecutive batches as one."""
        if len(parts) == 1:
            return parts[0]
        blanks = [np.zeros(len(next(iter(part.values.values()))), bool) for part in parts]

        def masks(tables: list[dict[str, Array]]) -> dict[str, Array]:
            return {
                name: np.concatenate(
                    [table.get(name, blank) for table, blank in zip(tables, blanks, strict=True)]
                )
                for name in dict.fromkeys(name for table in tables for name in table)
            }

        return Evaluation(
            {name: np.concatenate([part.values[name] for part in parts]) for name in parts[0].values},
            masks([part.invalid for part in parts]),
            masks([part.notes for part in parts]),
            {name: text for part in reversed(parts) for name, text in part.messages.items()},
        )


class Function(Protocol):
    """Points `u` are arrays (dimension, n) of independent standard normal coordinates."""

    @property
    def variables(self) -> tuple[str, ...]:
        """The random input along each axis. There may be none. Constants and unused inputs have no axis;
        an interval has one, along which it is uniform."""

    @property
    def groups(self) -> Mapping[str, tuple[int, ...]]:
        """The axes by independent group: one input each, or correlated ones named like "gamma+phi"."""

    @property
    def ranked_inputs(self) -> Mapping[str, tuple[int, ...]]:
        """The least sets of axes that can each have a share of their own: their values follow from z = L u
        at those axes alone. Inputs tied by more than a fixed correlation are one, named like "a+b"."""

    @property
    def marginals(self) -> Mapping[str, Distribution]:
        """The distributions of those variables that are continuous, and follow from their own z alone."""

    @property
    def discrete(self) -> Mapping[str, Distribution]:
        """The distributions of those variables that take only some values."""

    @property
    def mixing(self) -> Array | None:
        """The lower triangular L by which z = L u are the inputs' correlated normals; None if independent."""

    @property
    def intervals(self) -> tuple[str, ...]:
        """Those of `variables` that are intervals."""

    @property
    def inputs(self) -> Mapping[str, Quantity]:
        """Every input that varies, which includes those that are expressions of others."""

    @property
    def outputs(self) -> Mapping[str, Quantity]:
        """Every scalar output, with the margins other than `system`'s. A factor of safety may be infinite."""

    @property
    def ranked(self) -> tuple[str, ...]:
        """The outputs for which sensitivity is wanted."""

    @property
    def profiles(self) -> Mapping[str, Quantity]:
        """Outputs along depth or layers. Those along depth are costly, so ask on few points."""

    @property
    def limit_states(self) -> Mapping[str, LimitState]: ...

    @property
    def switches(self) -> Mapping[str, Switch]:
        """Those of the study's own expressions, and rare discrete values. A model's are not known."""

    @property
    def cost(self) -> float:
        """A rough, repeatable figure for the seconds that one point takes, by which to size default work:
        about 1e-7 for expressions, 1e-6 to 1e-4 for wall models, 1e-2 for a user's scalar function."""

    @property
    def cost_is_known(self) -> bool:
        """False for a user's model, which may be any number of times slower than `cost` says."""

    @property
    def built_in(self) -> bool:
        """Whether it runs a built-in model, each call of which costs as much as about a thousand points."""

    def evaluate(self, u: Array, wanted: Sequence[str]) -> Evaluation:
        """Evaluate the wanted inputs, outputs, margins and profiles, and only what they need."""

    def draw(self, u: Array, wanted: Sequence[str]) -> Evaluation:
        """`evaluate` for a plain sample, whose inputs are drawn through the study's chaospy distribution."""

    def crossed(self, pair: Array, choices: Iterable[Array], wanted: Sequence[str]) -> Iterator[Evaluation]:
        """Evaluate at `cross(pair, choice)` for each choice, which must keep groups whole. Work that
        the sets have in common may be done once."""

    def bounds(self, u: Array, wanted: Sequence[str]) -> tuple[Evaluation, Evaluation]:
        """The least and greatest outputs and margins over all interval values, whose axes are ignored."""

    def physical(self, u: Array) -> dict[str, Array]:
        """The value of each of `variables`, in its own unit. This costs no model call."""


def is_costly(function: Function) -> bool:
    """Whether an own model says that a call takes a second or more."""
    return not function.cost_is_known and function.cost >= 1
