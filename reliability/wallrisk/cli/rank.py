"""`wallrisk rank`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wallrisk.cli.common import AsJson
from wallrisk.cli.folder import publishing
from wallrisk.cli.outputs import show, write_outputs


def rank(
    runs: Annotated[
        Path, typer.Argument(metavar="RUNS", help="A table with one row for each run.", show_default=False)
    ],
    outputs: Annotated[
        list[str],
        typer.Option("--output", metavar="NAME", help="A column that is a result. Repeat for more."),
    ],
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            "--input", metavar="NAME", help="A column to rank. By default, all others with numbers."
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write; by default results/<the table's name>."),
    ] = None,
    as_json: AsJson = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Leave out report.html and figures.")
    ] = False,
) -> None:
    """Rank the inputs of runs that were made elsewhere; write result.nc, summary.json and report.html."""
    import wallrisk
    from wallrisk.execution.aside import spare_cores
    from wallrisk.results.file import require_writable

    mark: Any = decimal
    result = wallrisk.rank(runs, outputs, inputs=inputs or None, sheet=sheet, decimal=mark)
    folder = out or Path("results") / runs.stem
    require_writable(folder)
    with publishing(folder) as stage:
        names = write_outputs(
            result, stage, with_report=not no_report, with_result=True, copies=spare_cores()
        )
    show(result, f"{', '.join(names)} to {folder}", as_json=as_json)
