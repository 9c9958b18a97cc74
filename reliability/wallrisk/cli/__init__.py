"""The `wallrisk` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from wallrisk.cli import check, codes, evaluate, fit, models, new, rank, report, run, schema
from wallrisk.errors import InputError
from wallrisk.execution.disk import is_disk_full
from wallrisk.report.terminal import clean

_SHORT_RUN = 4.0  # seconds

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command("run")(run.run)
app.command("eval")(evaluate.evaluate)
app.command("check")(check.check)
app.command("models")(models.models)
app.command("new")(new.new)
app.command("codes")(codes.codes)
app.command("report")(report.report)
app.command("fit")(fit.fit)
app.command("rank")(rank.rank)
app.command("schema")(schema.schema)


def _print_version(wanted: bool) -> None:
    if wanted:
        import wallrisk

        print(f"wallrisk {wallrisk.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How likely a retaining wall is to fail, which inputs decide that, and what size meets a target."""


@contextmanager
def _naming_a_full_disk() -> Iterator[None]:
    """Standard output may be a file too."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        if not is_disk_full(error):
            raise
        sys.stdout = io.StringIO()  # Python would try to write the rest as it exits.
        raise InputError("Cannot write the output: the disk is full. Free some space.") from None


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A console that lacks φ must not end the run.
            stream.reconfigure(errors="backslashreplace")
    try:
        with _naming_a_full_disk():
            app(prog_name="wallrisk")
    except InputError as error:
        for problem in error.problems:
            print(f"Error: {clean(problem)}", file=sys.stderr)
        sys.exit(2)


def _collect_from_now_on() -> None:
    gc.freeze()
    gc.enable()


def command() -> None:
    """`main` in a process of its own.

    Most objects of a short run belong to its libraries. So Python is kept from searching them for garbage at
    first, and from taking them apart at the end. An own model may need both.
    """
    if "--allow-python" in sys.argv:
        return main()
    gc.disable()
    timer = threading.Timer(_SHORT_RUN, _collect_from_now_on)
    timer.daemon = True
    timer.start()
    status = None
    # As the first handler, it runs after those of the libraries.
    atexit.register(lambda: isinstance(status, int) and os._exit(status))
    try:
        return main()
    except SystemExit as end:
        status = end.code
        raise
