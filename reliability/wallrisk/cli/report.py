"""`wallrisk report`."""

from pathlib import Path
from typing import Annotated

import typer

from wallrisk.cli.common import AsJson
from wallrisk.cli.folder import publishing
from wallrisk.cli.outputs import show, write_outputs


def report(
    path: Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A result file.", show_default=False)],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write; by default beside it.")
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also write the tables and kept samples to this .xlsx or .csv file."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rebuild the summary, the report and the figures from a result file alone."""
    import wallrisk
    from wallrisk.execution.aside import spare_cores
    from wallrisk.results.file import require_writable

    result = wallrisk.load(path)
    folder = out or (path if path.is_dir() else path.parent)
    require_writable(folder)
    exported = result.export(export) if export else []
    with publishing(folder) as stage:
        names = write_outputs(result, stage, with_report=True, copies=spare_cores())
    written = [f"{', '.join(names)} to {folder}", *map(str, exported)]
    show(result, "; ".join(written), as_json=as_json)
