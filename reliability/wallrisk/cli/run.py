"""`wallrisk run`."""

import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wallrisk.cli.common import AllowPython, AsJson, StudyPath, output_to_stderr
from wallrisk.cli.folder import publishing
from wallrisk.cli.outputs import show, write_outputs
from wallrisk.cli.progress import ProgressBar
from wallrisk.execution.threads import ENVIRONMENT
from wallrisk.report.terminal import say, warn

if TYPE_CHECKING:
    from wallrisk.results.summary import Summary

_CHECKPOINTS = ".checkpoints"
_FOR_RESULT = ("xarray", "netCDF4", "rich.console")
_FOR_REPORT = ("wallrisk.report.document", "wallrisk.report.page", "matplotlib.backends.backend_svg")


def run(
    study: StudyPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write; by default results/<the study's name>."),
    ] = None,
    as_json: AsJson = False,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="Exit with 1 unless every reliability target and the [code] are met, no ultimate check is "
            "left out, and a target or a code judged something.",
        ),
    ] = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Leave out report.html and figures.")
    ] = False,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="How many processes may compute at once. By default only short analyses run side by side.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    allow_python: AllowPython = False,
) -> None:
    """Run a study; write result.nc, summary.json, report.html and figures."""
    if not allow_python:  # A run uses one thread anyway, and idle ones would spin as each library loads.
        os.environ.update(ENVIRONMENT)
    import wallrisk
    from wallrisk.api.run import running
    from wallrisk.execution.aside import spare_cores
    from wallrisk.results.file import require_writable
    from wallrisk.results.without_dask import without_dask

    folder = out or Path("results") / study.stem
    count = 1 if workers is None else workers
    copies = spare_cores() if workers is None else min(spare_cores(), workers - 1)
    with ExitStack() as until_saved:
        with output_to_stderr(), ProgressBar() as progress:
            if not (allow_python or scheduler):  # An own model may want Dask.
                until_saved.enter_context(without_dask())
            checked = wallrisk.Study.from_file(study, allow_python=allow_python)
            require_writable(folder)
            result = until_saved.enter_context(
                running(
                    checked,
                    count,
                    scheduler,
                    folder / _CHECKPOINTS,
                    progress,
                    spare_cores=copies if workers is None and scheduler is None else 0,
                    needed_later=_FOR_RESULT if no_report else _FOR_RESULT + _FOR_REPORT,
                )
            )
            _ = result.contents  # Building them may call the model.
        try:
            if not as_json:
                show(result, None, as_json=False)
                sys.stdout.flush()
        finally:  # A closed pipe, as after `| head`, must not cost the result.
            with publishing(folder) as stage:
                names = write_outputs(
                    result, stage, with_report=not no_report, with_result=True, copies=copies
                )
            until_saved.close()
    if as_json:
        show(result, None, as_json=True)
    else:
        say(f"Wrote {', '.join(names)} to {folder}")

    definition = checked.function().definition
    if strict and not _is_judged(result.typed_summary):
        warn("--strict fails, since neither a target nor a code judged anything.")
        raise typer.Exit(1)
    if strict and (definition.ultimate_not_checked or _falls_short(result.typed_summary)):
        raise typer.Exit(1)


def _verdicts(summary: "Summary") -> set[str]:
    parts = [summary, *summary.comparison.values()]
    return {state.verdict for part in parts for state in part.limit_states.values() if state.verdict}


def _is_judged(summary: "Summary") -> bool:
    return bool(_verdicts(summary) or summary.codes)


def _falls_short(summary: "Summary") -> bool:
    """Whether the wall that the study describes, under any of its models, has a verdict other than pass."""
    from wallrisk.report.brief.plain_check import failures, is_plain

    if summary.code is not None and is_plain(summary) and failures(summary.limit_states):
        return True  # It fails without any factor, in a situation that the code does not cover.
    infeasible = summary.design is not None and summary.design.status == "infeasible"
    misses_code = summary.code is not None and summary.code.worst_verdict != "pass"
    return infeasible or misses_code or bool(_verdicts(summary) - {"pass"})
