"""What every analysis is given and what it hands back."""

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from wallrisk.analyses.records import Estimate, OutputStatistics, Ranking, reliability_index
from wallrisk.common.quantities import Array
from wallrisk.common.records import Record
from wallrisk.common.warnings import WarningRecord
from wallrisk.execution.executor import Executor
from wallrisk.function.evaluation import Evaluation, Function

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["NOTHING_RANDOM", "Context", "Estimate", "Findings", "generator", "reliability_index"]

T = TypeVar("T")

NOTHING_RANDOM = "No input is random, so the outcome is certain."


def generator(seed: int, *labels: str | int) -> np.random.Generator:
    """The random stream of one piece of work, named by the analysis and, say, a block's number."""
    key = tuple(zlib.crc32(label.encode()) if isinstance(label, str) else label for label in labels)
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


@dataclass
class SharedWork:
    """What one analysis of a function leaves for the later ones of the same run."""

    constant_outputs: Callable[[], set[str]] | None = None
    """Gives the outputs that did not vary over Monte Carlo's samples. It may have to wait for them."""
    samples: Callable[[int], tuple[Array, dict[str, Array]]] | None = None
    """Gives at most so many of Monte Carlo's first points, and the outputs there."""
    surrogate: Callable[[Array], Evaluation] | None = None
    """The ranked outputs by their chaos expansions, if all of those are good."""


@dataclass(frozen=True)
class Context:
    """A function to analyse, and the means to evaluate it."""

    function: Function
    seed: int
    executor: Executor = field(default_factory=Executor)
    progress: Callable[[float], None] = lambda fraction: None
    """Call it with the finished fraction of the analysis."""
    shared: SharedWork = field(default_factory=SharedWork)
    pf_by_search: bool = False
    """Whether another analysis of the run samples each pf to a precision of its own."""
    watch: Callable[[Array], None] = lambda u: None
    """Is shown each batch that goes through `evaluate`."""

    def evaluate(self, u: Array, wanted: Sequence[str]) -> Evaluation:
        """Evaluate a batch of points, which the executor may spread over workers."""
        self.watch(u)
        return self.executor.evaluate(self.function, u, wanted)

    def draw(self, u: Array, wanted: Sequence[str]) -> Evaluation:
        """`evaluate` for a plain sample, whose inputs are drawn through the study's chaospy distribution."""
        return self.executor.evaluate(self.function, u, wanted, draw=True)

    def map(self, task: Callable[[Function, Any], T], items: Sequence[Any]) -> Iterator[T]:
        """Yield `task(function, item)` in order. Tasks, items and results must pickle and be repeatable."""
        return self.executor.map(task, self.function, items)


@dataclass(frozen=True, kw_only=True)
class Findings:
    """All that one analysis found."""

    estimates: Mapping[str, Mapping[str, Estimate]] = field(default_factory=dict)
    """By limit state, then by the name under which `methods` lists it. The analysis's own name holds its
    answer; other names hold the routes that led there."""
    outputs: Mapping[str, OutputStatistics] = field(default_factory=dict)
    samples: int | None = None
    """The number of plain samples behind `outputs`, `invalid` and `notes`."""
    sampling: str | None = None
    ranking: Ranking | None = None
    """The summary's `sensitivity` lists it under the analysis's name."""
    rankings: Mapping[str, Ranking] = field(default_factory=dict)
    """For an analysis with several methods, each one's ranking under its own name."""
    second_order: Mapping[str, Mapping[str, float]] | None = None
    """Sobol indices by output, then by pair of inputs."""
    part: Record | None = None
    """The keys that this analysis alone adds to the summary."""
    warnings: Sequence[WarningRecord] = ()
    invalid: Mapping[str, int] = field(default_factory=dict)
    notes: Mapping[str, int] = field(default_factory=dict)
    messages: Mapping[str, str] = field(default_factory=dict)
    """What each name in `invalid` and `notes` means."""
    datasets: Callable[[], Mapping[str, "xr.Dataset"]] = dict
    """Builds the groups of the result tree, by path. It is called only if the tree is wanted."""
