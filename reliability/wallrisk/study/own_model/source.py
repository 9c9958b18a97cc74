"""A user's function as the source of its file, which any process can load."""

import atexit
import inspect
import io
import sys
import types
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from wallrisk.errors import InputError, hint


@dataclass(frozen=True)
class SourceFunction:
    """A function in a file, kept as its text so that a worker on another machine can run it too."""

    path: str
    source: bytes
    name: str

    def load(self) -> Callable[..., Any]:
        return _load(self)

    @staticmethod
    def forget_all() -> None:
        """Have each file run again when it is next used."""
        _load.cache_clear()


@cache
def _load(function: SourceFunction) -> Callable[..., Any]:
    module = types.ModuleType(f"wallrisk_own_model_{zlib.crc32(function.source):08x}")
    module.__file__ = function.path
    sys.modules[module.__name__] = module
    atexit.register(_flush_files, module.__name__)  # It comes after any handler of the model's own.
    folder = str(Path(function.path).parent)
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(function.source, function.path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{Path(function.path).name} could not be loaded: {describe_error(error)}"
        ) from error
    loaded = getattr(module, function.name, None)
    if not callable(loaded):
        names = [name for name, value in vars(module).items() if inspect.isfunction(value)]
        raise InputError(
            f"{Path(function.path).name} has no function '{function.name}'.{hint(function.name, names)}"
        )
    return loaded


def _flush_files(name: str) -> None:
    """Left to the last search for garbage, a file that the model holds open could lose what it buffers."""
    for value in vars(sys.modules[name]).values() if name in sys.modules else ():
        if isinstance(value, io.IOBase):
            with suppress(OSError, ValueError):
                value.flush()


def read_source(reference: str, folder: Path) -> SourceFunction:
    file, _, name = reference.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"write it as \"file.py:function\", not '{reference}'.")
    path = (folder / file).resolve()
    try:
        return SourceFunction(str(path), path.read_bytes(), name)
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Paths are relative to the study file."
        ) from None


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:500]
