"""Run a study: its design if it has one, its analyses, then its other tasks."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from wallrisk.api.checked_study import CheckedStudy
from wallrisk.api.result import Result
from wallrisk.api.study import Study
from wallrisk.execution.executor import Executor
from wallrisk.execution.startup import check_workers, open_checkpoints, open_workers
from wallrisk.function.random_function import RandomFunction
from wallrisk.report.terminal import clean
from wallrisk.results import description
from wallrisk.results.assessment import Assessment, assess
from wallrisk.results.calculation import with_calculation
from wallrisk.results.file import FORMAT
from wallrisk.results.job import Job, Progress
from wallrisk.results.plain import plain
from wallrisk.results.tree import Contents, build_contents
from wallrisk.study.files_read import files_read
from wallrisk.tasks.compare import main_model_only
from wallrisk.tasks.observed import statements
from wallrisk.tasks.registry import find_task


def run(
    study: Study | str | os.PathLike[str],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoints: str | os.PathLike[str] | None = None,
    allow_python: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Run a study, or the study file at a path. The numbers are the same however it is run.

    Parameters
    ----------
    workers
        How many processes may compute at once. They are started only if the run turns out to be long.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    checkpoints
        A folder in which a long run keeps its finished blocks until it ends. If it is interrupted, the same
        call goes on from them.
    allow_python
        Whether a study file may run its own model.
    progress
        Called with the name of the work in hand and its finished fraction.

    Returns
    -------
    Result

    Examples
    --------
    >>> import wallrisk
    >>> resistance = {"distribution": "normal", "mean": 130, "std": 10}
    >>> study = wallrisk.Study(inputs={"r": resistance}, limit_states={"g": "r - 100"}, analyses=["form"])
    >>> round(wallrisk.run(study).summary()["limit_states"]["g"]["reliability_index"], 3)
    3.0
    """
    if not isinstance(study, Study):
        study = Study.from_file(study, allow_python=allow_python)
    with running(study, workers, scheduler, checkpoints, progress) as result:
        return result


@contextmanager
def running(
    study: Study,
    workers: int,
    scheduler: str | None,
    checkpoints: str | os.PathLike[str] | None,
    progress: Progress | None,
    *,
    spare_cores: int = 0,
    needed_later: Sequence[str] = (),
) -> Iterator[Result]:
    """Run a study, and keep its checkpoints until the block, which saves the result, has ended well."""
    check_workers(workers, scheduler)
    checked, definition = study.checked, study.function().definition
    with ExitStack() as stack:
        kept = None
        if checkpoints is not None:
            plan = checked.file_text, study.seed, checked.analyses, checked.tasks
            kept = stack.enter_context(open_checkpoints(Path(checkpoints), definition, plan, _notify))
        with open_workers(definition, workers, scheduler) as parallel:
            executor = Executor(parallel, kept)
            progress = progress or (lambda name, fraction: None)
            job = Job(checked.analyses, study.seed, executor, progress, spare_cores, needed_later)
            function, assessment = _assess(checked, job)
        warnings = [*checked.warnings, *assessment.summary.warning_details]
        summary = assessment.summary.with_warnings(warnings).updated(
            format=FORMAT,
            title=study.title,
            seed=study.seed,
            units=checked.units,
            files=files_read(definition),
        )
        yield Result(
            summary, partial(_contents, checked, date.today(), function, replace(assessment, summary=summary))
        )


def _notify(text: str) -> None:
    print(clean(text), file=sys.stderr, flush=True)


def _assess(checked: CheckedStudy, job: Job) -> tuple[RandomFunction, Assessment]:
    function, tasks = checked.function, dict(checked.tasks)
    if "design" in tasks:
        function, main = find_task("design").solve(tasks.pop("design"), function.definition, job)
    else:
        main = assess(function, job)
    for name, options in tasks.items():
        start = time.perf_counter()
        main = find_task(name).run(options, function.definition, job, main)
        main = main.timed(name, time.perf_counter() - start)
    if said := [
        *statements(function.definition, tasks),
        *main_model_only(function.definition, checked.tasks),
    ]:
        beside = [*main.summary.beside_verdict, *(one.text for one in said)]
        main = main.extended(warnings=said, beside_verdict=beside)
    return function, with_calculation(function.definition, main)


def _contents(checked: CheckedStudy, day: date, function: RandomFunction, assessment: Assessment) -> Contents:
    groups = description.datasets(function)
    for build in assessment.builders:
        groups |= build()
    about = description.about(function).updated(
        file=checked.file_name,
        date=day.isoformat(),
        project=checked.project.model_dump(exclude_defaults=True),
        analyses={name: plain(options.model_dump()) for name, options in checked.analyses.items()},
        messages=assessment.messages,
    )
    return build_contents(groups, checked.text, assessment.summary, about, description.data(function))
