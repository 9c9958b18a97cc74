"""The one interface through which an analysis has its function evaluated."""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np

from wallrisk.common.quantities import Array
from wallrisk.execution.pieces import piece_size
from wallrisk.execution.timing import Keep, Task, Timed, run_timed
from wallrisk.function.evaluation import Evaluation, Function

if TYPE_CHECKING:
    from wallrisk.execution.checkpoints import Checkpoints
    from wallrisk.execution.parallel import ParallelMap


class Total(Protocol):
    def add(self, result: Any, /) -> None: ...


T = TypeVar("T")
S = TypeVar("S", bound=Total)


class Executor:
    """Runs blocks of work. Results never depend on where a block was run, or on whether it was saved.

    By default all runs in this process. Only results made of plain data and dataclasses can be saved.
    """

    def __init__(
        self, parallel: "ParallelMap | None" = None, checkpoints: "Checkpoints | None" = None
    ) -> None:
        self._parallel, self._checkpoints = parallel, checkpoints

    def map(self, task: Task[T], function: Function, items: Sequence[Any]) -> Iterator[T]:
        """Yield `task(function, item)` for each item, in order."""
        return self._load_or_compute(task, function, items)

    def fold(
        self, task: Task[Any], function: Function, items: range, total: S, progress: Callable[[S], None]
    ) -> S:
        """Add each item's result to a total, in order, and return the total.

        A checkpoint holds the total in place of the results, so it does not grow with their number.
        """
        if self._checkpoints is None:
            for result in self.map(task, function, items):
                total.add(result)
                progress(total)
            return total
        return self._checkpoints.fold(task, function, items, total, progress, self._compute)

    def evaluate(
        self, function: Function, u: Array, wanted: Sequence[str], *, draw: bool = False
    ) -> Evaluation:
        """Evaluate a batch, or `draw` it, in the same pieces whatever runs them."""
        count = u.shape[1]
        size, task = piece_size(function, count), partial(_draw if draw else _evaluate, tuple(wanted))
        if not wanted or (size >= count and self._checkpoints is None):
            return task(function, u)
        # Copies, because a worker gets one, and the last digit can depend on how an array is laid out.
        pieces = [u] if size >= count else [np.array(u[:, i : i + size]) for i in range(0, count, size)]
        return Evaluation.joined(list(self._load_or_compute(task, function, pieces, points_each=size)))

    def _load_or_compute(
        self, task: Task[T], function: Function, items: Sequence[Any], points_each: int | None = None
    ) -> Iterator[T]:
        compute = partial(self._compute, points_each=points_each)
        if self._checkpoints is None:
            return (timed.result for timed in compute(task, function, items, None))
        return self._checkpoints.map(task, function, items, compute)

    def _compute(
        self,
        task: Task[T],
        function: Function,
        items: Sequence[Any],
        keep: Keep | None,
        points_each: int | None = None,
    ) -> Generator[Timed[T]]:
        if self._parallel is None:
            return (run_timed(task, function, item, keep) for item in items)
        return self._parallel.map(task, function, items, keep, points_each)


def _draw(wanted: Sequence[str], function: Function, u: Array) -> Evaluation:
    return function.draw(u, wanted)


def _evaluate(wanted: Sequence[str], function: Function, u: Array) -> Evaluation:
    return function.evaluate(u, wanted)
