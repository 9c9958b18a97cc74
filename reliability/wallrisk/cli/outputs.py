"""Write a result's files into a folder, and show it on the terminal."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from wallrisk.cli.common import json_text
from wallrisk.report.terminal import say, warn

if TYPE_CHECKING:
    from wallrisk.api.result import Result


def write_outputs(
    result: "Result", folder: Path, *, with_report: bool, with_result: bool = False, copies: int = 0
) -> list[str]:
    """Write a result's files into an empty folder, and return their names. `copies` help with the figures."""
    from wallrisk.report.folder import drawing_report
    from wallrisk.results.file import write_text

    with drawing_report(result.contents, folder, copies) if with_report else nullcontext() as finish:
        saved = [result.save(folder / "result.nc").name] if with_result else []
        write_text(folder / "summary.json", json_text(result.summary()) + "\n")
        return [*saved, "summary.json", *(finish() if finish else ())]


def show(result: "Result", written: str | None, *, as_json: bool) -> None:
    from wallrisk.report.brief.answer import other_warnings
    from wallrisk.report.brief.overview import print_overview
    from wallrisk.results.summary import GIVEN_RUNS

    summary = result.typed_summary
    if as_json:
        print(json_text(result.summary()))
    else:
        print_overview(result.shown_summary)
        if summary.files and summary.sampling != GIVEN_RUNS:
            say(f"The study read {', '.join(summary.files)}.")
        if written:
            say(f"Wrote {written}")
    for warning in summary.warning_details if as_json else other_warnings(summary):
        warn(warning.text)
