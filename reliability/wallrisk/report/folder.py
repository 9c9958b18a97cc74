"""Keep a results folder's page and figures in step with its result."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

from wallrisk.errors import InputError
from wallrisk.execution.aside import shared_out
from wallrisk.report.signature import is_ours
from wallrisk.results.file import write_bytes, write_text
from wallrisk.results.tree import Contents

PAGE = "report.html"
FIGURES = "figures"


@contextlib.contextmanager
def drawing_report(result: Contents, folder: Path, copies: int) -> Iterator[Callable[[], list[str]]]:
    """Have so many copies of this process start on the figures.

    The function given draws the rest, writes them and the page into an empty folder, and returns their names.
    """
    from wallrisk.report.document import Document
    from wallrisk.report.page import page

    document = Document(result)
    with shared_out(document.files, list(document.charts), copies) as figures:

        def finish() -> list[str]:
            drawn = dict(zip(document.charts, figures(), strict=True))
            for name, files in drawn.items():
                for kind, content in files.items():
                    write_bytes(folder / FIGURES / f"{name}.{kind}", content)
            document.svg = {name: files["svg"] for name, files in drawn.items()}
            write_text(folder / PAGE, page(document))
            return [PAGE, f"{FIGURES}/"] if drawn else [PAGE]

        yield finish


def remove_report(folder: Path) -> None:
    """Remove the page and figures that wallrisk wrote, and nothing else."""
    figures = folder / FIGURES
    found = [folder / PAGE, *figures.glob("*.svg"), *figures.glob("*.png")]
    stale = [path for path in found if is_ours(path)]
    for path in stale:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot remove {path}, which is from an earlier run: {error.strerror}."
            ) from None
    if any(path.parent == figures for path in stale):
        with contextlib.suppress(OSError):  # It stays if anything is left in it.
            figures.rmdir()
