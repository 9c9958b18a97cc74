"""Opening a data file: its size, its kind as its content shows it, and the tables in it."""

import gc
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from wallrisk.data.ags import read_ags
from wallrisk.data.delimited import split_rows
from wallrisk.data.layout import find_tables
from wallrisk.data.sheet import Sheet
from wallrisk.data.text import decode
from wallrisk.data.workbook import read_workbook
from wallrisk.errors import InputError, hint

MAX_BYTES = 200_000_000
_MOST_KEPT = 10_000_000
"""The size of file up to which its tables may stay in memory."""
_SAVE = "Save the table as .xlsx or as CSV."


@contextmanager
def naming(file: object) -> Iterator[None]:
    """Put the file's name before each problem raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{file}: {problem}" for problem in error.problems)) from None


def locate(file: str, folder: Path) -> Path:
    """A study's data file, also where the study was written on Windows."""
    path = folder / file
    try:
        return path if path.exists() else folder / file.replace("\\", "/")
    except OSError:
        return path


def read_file(path: Path) -> list[Sheet]:
    try:
        if not path.exists():
            names = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"there is no such file in '{path.parent}'.{hint(path.name, names)}")
        if not path.is_file():
            raise InputError("this is not a file. Name a CSV, TSV, xlsx or AGS4 file.")
        _check_size(path.stat().st_size, "the file")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    with _no_collection():
        return list(_read_again(data)) if len(data) <= _MOST_KEPT else read_bytes(data)


@lru_cache(maxsize=1)
def _read_again(data: bytes) -> list[Sheet]:
    """A study often takes several inputs from one file."""
    return read_bytes(data)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Rows make no cycles, yet the collector's passes over them would take a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def read_bytes(data: bytes) -> list[Sheet]:
    """The tables of a CSV, TSV, xlsx or AGS4 file, whatever its name says that it is."""
    if data.startswith(b"PK\x03\x04"):
        _check_archive(data)
        sheets = read_workbook(data)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"this is an old Excel workbook (.xls), or one with a password. {_SAVE}")
    elif data.startswith(b"%PDF"):
        raise InputError(f"this is a PDF document. {_SAVE}")
    else:
        text, warning = decode(data)
        sheets = _read_text(text)
        if warning:
            sheets = [replace(sheet, warnings=(warning, *sheet.warnings)) for sheet in sheets]
    if not any(column.is_numeric for sheet in sheets for column in sheet.columns):
        notes = dict.fromkeys(warning for sheet in sheets for warning in sheet.warnings)
        raise InputError(
            " ".join(["the file has no numbers. It needs headings, with results below them.", *notes])
        )
    return sheets


def _read_text(text: str) -> list[Sheet]:
    start = text[:2000].lstrip()
    if not text.strip():
        raise InputError("the file is empty.")
    if len(re.findall(r"[\x01-\x08\x0e-\x1a]", start)) > len(start) / 50:
        raise InputError(f"the file is not text. {_SAVE}")
    if re.match(r'"\*\*\??[A-Z]', start):
        raise InputError("this is an AGS3 file. Ask for it in AGS4, or save its table as CSV.")
    if re.match(r'"?GROUP"?,"?\w+"?,*\s*\n"?HEADING', start):
        return read_ags(text)
    if re.match(r"<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError(f"this is a web page or an XML file. {_SAVE}")
    rows, separator = split_rows(text)
    return find_tables("", rows, separator=separator)


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"the workbook is damaged or cut short. {_SAVE}") from None
    # zipfile never unpacks more than a member's stated size, so the sum is a true limit.
    _check_size(sum(member.file_size for member in members), "unpacked, the workbook")
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", member.filename) for member in members):
        raise InputError(f"this is not an xlsx workbook, but perhaps .ods, .xlsb or a zip archive. {_SAVE}")


def _check_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is {size / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g} MB. "
            "Save the columns that you need in a file of their own."
        )
