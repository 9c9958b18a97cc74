"""Which analyses a study asks for, and how they are to be run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from wallrisk.analyses.registry import (
    ANALYSES,
    BY_TRUST,
    DEFAULT,
    DEFAULT_FOR_SOME,
    find_analysis,
)
from wallrisk.common.tables import TomlTable
from wallrisk.errors import InputError, Problems, hint
from wallrisk.execution.executor import Executor
from wallrisk.function.evaluation import is_costly
from wallrisk.function.random_function import RandomFunction

Progress = Callable[[str, float], None]
"""Called with the name of the work in hand and its finished fraction."""


@dataclass(frozen=True)
class Job:
    """How a study is to be run."""

    analyses: Mapping[str, TomlTable]
    seed: int
    executor: Executor = field(default_factory=Executor)
    progress: Progress = lambda name, fraction: None
    spare_cores: int = 0
    """With any, short analyses may run side by side, in forked copies of this process."""
    needed_later: Sequence[str] = ()
    """The modules that the caller will need. They are loaded while those copies work."""

    def for_a_copy(self) -> "Job":
        """The same job without checkpoints, a progress bar or copies of its own."""
        return Job(self.analyses, self.seed)


def read_analyses(
    table: Mapping[str, object] | Sequence[str] | None, problems: Problems, *, prior: bool = False
) -> dict[str, TomlTable]:
    """Read `[analyses]` into each analysis's options, in the order in which they run.

    With `prior`, one of them must give a pf, to stand beside the updated one.
    """
    table = _as_table(table)
    if all(value is False for value in table.values()):
        table = dict.fromkeys(DEFAULT, True) | dict(table)
    if prior and all(table.get(name, False) is False for name in BY_TRUST):
        table = dict(table) | {"reliability": True}
    options = {}
    for name, value in table.items():
        with problems.at(f"[analyses] {name}"):
            if name not in ANALYSES:
                raise InputError(
                    f"there is no such analysis.{hint(name, ANALYSES)} Choose from: {', '.join(ANALYSES)}."
                )
            if value is not False:
                options[name] = find_analysis(name).Options.read({} if value is True else value)
                for other in getattr(find_analysis(name), "NEEDS", ()):
                    if table.get(other) is False:
                        raise InputError(f"it works on the samples of {other}. Remove {other} = false.")
                    options.setdefault(other, find_analysis(other).Options())
    return {name: options[name] for name in ANALYSES if name in options}


def _as_table(table: Mapping[str, object] | Sequence[str] | None) -> Mapping[str, object]:
    return table if isinstance(table, Mapping) else dict.fromkeys(table or (), True)


def with_defaults_for(
    function: RandomFunction,
    analyses: Mapping[str, TomlTable],
    table: Mapping[str, object] | Sequence[str] | None,
) -> dict[str, TomlTable]:
    """The analyses, and if `[analyses]` asks for none, those that suit this function."""
    options, table = dict(analyses), _as_table(table)
    if all(value is False for value in table.values()):
        if is_costly(function):
            few = {"pce": {"samples": max(60, 5 * len(function.variables))}, "active_learning": {}}
            return {name: find_analysis(name).Options.read(few[name]) for name in few if name not in table}
        for name in DEFAULT_FOR_SOME:
            if name not in table and find_analysis(name).is_default_for(function):
                options[name] = find_analysis(name).Options()
    return {name: options[name] for name in ANALYSES if name in options}


def check_analyses(function: RandomFunction, analyses: Mapping[str, TomlTable], problems: Problems) -> None:
    """Find now what would otherwise be refused only in the middle of a run."""
    if not function.variables:
        return
    for name, options in analyses.items():
        if sample_count := getattr(find_analysis(name), "sample_count", None):
            with problems.at(f"[analyses] {name}"):
                sample_count(function, options)
    # Whether a spacing that varies agrees with a fixed number of layers shows only away from the medians.
    for name in set(function.definition.inputs.named("spacing")).intersection(function.inputs):
        with problems.at(f"[inputs] {name}"):
            u = np.outer(np.linspace(0.5, 1, len(function.variables)), [-1, 1])
            function.evaluate(u, tuple(function.outputs))
