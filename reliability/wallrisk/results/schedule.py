"""Run a job's analyses: in order, or where they are short and a core is spare, side by side."""

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module

from wallrisk.analyses.contract import Context, Findings, SharedWork
from wallrisk.analyses.monte_carlo.analysis import calls_per_sample
from wallrisk.analyses.registry import BY_TRUST, SAMPLING_SEARCHES, find_analysis
from wallrisk.analyses.reliability.options import SamplingOptions
from wallrisk.errors import InputError
from wallrisk.execution.aside import ReportProgress, aside
from wallrisk.function.random_function import RandomFunction
from wallrisk.results.bounds import between_bounds
from wallrisk.results.job import Job

_Timed = tuple[Findings, float]
_QUICK = 1e-3
"""The cost of a sample, with its bounds, below which a default analysis takes under a minute or so."""
_SHARING = ("monte_carlo", "pce")
"""The analyses that leave `SharedWork` for others."""


def run_analyses(function: RandomFunction, job: Job) -> tuple[dict[str, Findings], dict[str, float]]:
    """Each analysis's findings, and the seconds that it took."""
    names = [name for name in job.analyses if function.limit_states or not _is_search(name)]
    with ExitStack() as stack:
        schedule = _Schedule(function, job)
        if job.spare_cores:
            schedule.run_side_by_side(names, stack)
        done = {name: schedule.result(name) for name in names}
    return {name: one[0] for name, one in done.items()}, {name: one[1] for name, one in done.items()}


def _is_search(name: str) -> bool:
    return name in BY_TRUST and name != "monte_carlo"


def are_short(function: RandomFunction, job: Job, names: Iterable[str]) -> bool:
    """Whether these analyses are too short to miss their checkpoints."""
    quick = function.built_in and function.cost * calls_per_sample(function) < _QUICK
    default = all(job.analyses[name] == find_analysis(name).Options() for name in names)
    return quick and default and bool(function.variables)


class _Schedule:
    def __init__(self, function: RandomFunction, job: Job) -> None:
        pf_by_search = any(name in job.analyses for name in SAMPLING_SEARCHES)
        self._function, self._job = function, job
        self._context = Context(function, job.seed, job.executor, pf_by_search=pf_by_search)
        self._done: dict[str, _Timed] = {}
        self._aside: dict[str, Callable[[], tuple[dict[str, _Timed], SharedWork] | None]] = {}
        """The groups of analyses that are running elsewhere, by their first."""

    def run_side_by_side(self, names: Sequence[str], stack: ExitStack) -> None:
        """Start what can go aside. Meanwhile load the modules that are needed later, and run `sobol`."""
        to_load = [module for module in self._job.needed_later if module not in sys.modules]
        sharing = [name for name in _SHARING if name in names]
        short = partial(are_short, self._function, self._job)
        if "reliability" in names and short(["reliability"]) and (to_load or len(names) > 1):
            self._start(["reliability"], stack)
        if sharing and short(sharing) and (to_load or "sobol" in names):
            _ = self._function.sampler  # It loads chaospy, which both processes need.
            self._start(sharing, stack)
        for module in to_load if self._aside else ():
            import_module(module)
        if "monte_carlo" in self._aside and "sobol" in names:
            awaited = SharedWork(constant_outputs=self._constant_outputs)
            with suppress(InputError):  # It is met again in its turn, unless an earlier analysis has one.
                self._done["sobol"] = self._run("sobol", replace(self._context, shared=awaited))

    def result(self, name: str) -> _Timed:
        if name in self._aside and (received := self._aside.pop(name)()):
            self._done |= received[0]
            if name in _SHARING:
                self._context = replace(self._context, shared=received[1])
        if name not in self._done:
            self._done[name] = self._run(name, self._context)
        return self._done[name]

    def _constant_outputs(self) -> set[str]:
        self.result("monte_carlo")
        assert self._context.shared.constant_outputs
        return self._context.shared.constant_outputs()

    def _start(self, names: Sequence[str], stack: ExitStack) -> None:
        def work(progress: ReportProgress) -> tuple[dict[str, _Timed], SharedWork]:
            def overall(name: str, fraction: float) -> None:
                progress((names.index(name) + fraction) / len(names))

            alone = _Schedule(self._function, replace(self._job.for_a_copy(), progress=overall))
            return {name: alone.result(name) for name in names}, alone._context.shared

        progress = partial(self._job.progress, " and ".join(names))
        self._aside[names[0]] = stack.enter_context(aside(work, progress, known=self._function))

    def _run(self, name: str, context: Context) -> _Timed:
        options, start = self._job.analyses[name], time.perf_counter()
        search = partial(find_analysis(name).run, options=options)
        context = replace(context, progress=partial(self._job.progress, name))
        context.progress(0.0)
        try:
            if _is_search(name) and self._function.intervals:
                cov = options.cov if isinstance(options, SamplingOptions) and not options.max_calls else None
                found = between_bounds(name, search, self._function, context, cov)
            else:
                found = search(context)
        except InputError as error:
            raise InputError(*(f"[analyses] {name}: {text}" for text in error.problems)) from error
        context.progress(1.0)
        return found, time.perf_counter() - start
