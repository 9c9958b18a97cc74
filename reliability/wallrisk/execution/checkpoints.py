"""Finished work on disk, from which an interrupted run goes on.

Each block has one file, named by the fingerprint of the run and that of the block.
"""

import math
import os
import re
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from wallrisk.execution import block_file
from wallrisk.execution.disk import describe_failure, locked, renamed_when_whole
from wallrisk.execution.executor import S
from wallrisk.execution.fingerprint import fingerprint
from wallrisk.execution.timing import Keep, Task, Timed
from wallrisk.function.evaluation import Function

T = TypeVar("T")
Compute = Callable[[Task[T], Function, Sequence[Any], Keep | None], Generator[Timed[T]]]

_QUIET_SECONDS = 1.0
"""A run writes nothing until it is this old."""
_LEAST_SECONDS, _LEAST_SECONDS_OF_OWN_MODEL = 0.02, 0.002
"""A quicker block is not saved. Writing a file takes about half a millisecond."""
_TOTAL_SECONDS, _TOTAL_SHARE = 0.25, 0.02
"""A running total is saved this often, unless that takes more than this share of the time."""
_SIZE_LIMIT, _BYTES_PER_SECOND = 200e6, 20e3
"""Past the limit, only results that have few bytes for each second of work are saved."""
_FILE_NAME = re.compile(r"[0-9a-f]{32}-[0-9a-f]{32}\.(npz|partial|log|total)")
"""The last two kinds are from release 0.1, and are only removed."""


class Checkpoints:
    """The checkpoints of one run, in a folder that is made when first needed.

    Trouble with the disk ends the saving, with a notice, and never the run.
    """

    def __init__(self, folder: Path, run_fingerprint: str, notify: Callable[[str], None]) -> None:
        self._folder, self._run, self._notify = folder, run_fingerprint, notify
        self._save_from = time.monotonic() + _QUIET_SECONDS
        self._lock: ExitStack | None = None
        self._resuming, self._bytes = False, 0
        self._latest: tuple[Function, str] | None = None
        try:
            if os.path.lexists(folder):
                self._resume()
        except OSError as error:
            self._stop_saving(error)

    def map(
        self, task: Task[T], function: Function, items: Sequence[Any], compute: Compute[T]
    ) -> Iterator[T]:
        """Each item's result: loaded if it was saved, and otherwise computed and saved."""
        saved = [self._resuming and self._path(task, function, item).is_file() for item in items]
        missing = [item for item, found in zip(items, saved, strict=True) if not found]
        save = partial(self._save_block, task, function)
        with closing(compute(task, function, missing, save)) as computed:
            for item, found in zip(items, saved, strict=True):
                if found and (loaded := self._load(task, function, item)) is not None:
                    yield loaded
                else:
                    yield next(compute(task, function, [item], save) if found else computed).result
            next(computed, None)  # Lets it finish.

    def fold(
        self,
        task: Task[Any],
        function: Function,
        items: range,
        total: S,
        progress: Callable[[S], None],
        compute: Compute[Any],
    ) -> S:
        """As `Executor.fold`. One file holds the total and the number of items in it."""
        done, total = self._load(task, function, items) or (0, total)
        due, seconds, consistent = time.monotonic() + _TOTAL_SECONDS, 0.0, True
        with closing(compute(task, function, items[done:], None)) as computed:
            try:
                for timed in computed:
                    consistent = False  # Ctrl-C may come while the total is half updated.
                    total.add(timed.result)
                    done, seconds, consistent = done + 1, seconds + timed.seconds, True
                    if done < len(items) and (now := time.monotonic()) > due:
                        self._save(task, function, items, (done, total))
                        due = now + max(_TOTAL_SECONDS, (time.monotonic() - now) / _TOTAL_SHARE)
                    progress(total)
            except BaseException:
                if consistent and done:
                    self._save(task, function, items, (done, total))
                raise
        if seconds:
            self._save_block(task, function, items, Timed((done, total), seconds))
        return total

    def close(self, *, finished: bool) -> None:
        """Remove the files of a finished run, and say where those of any other are."""
        if self._lock is None:
            return
        with suppress(OSError):
            with self._lock:
                for path in self._files() if finished else ():
                    path.unlink()
                if self._files():
                    self._notify(
                        f"The finished blocks are kept in {self._folder}; the same run will go on from them."
                    )
            self._folder.rmdir()

    def _take_folder(self) -> None:
        if self._lock is None:
            self._folder.mkdir(parents=True, exist_ok=True)
            lock = ExitStack()
            lock.enter_context(locked(self._folder / "wallrisk.lock", wait=False))
            self._lock = lock

    def _stop_saving(self, error: OSError) -> None:
        self._save_from = math.inf
        self._notify(
            f"No checkpoints can be kept in {self._folder}: {describe_failure(error)}. "
            "The run goes on without them."
        )

    def _resume(self) -> None:
        self._take_folder()
        files = self._files()
        usable = {path for path in files if path.match(f"{self._run}-*.npz") and not path.is_symlink()}
        for path in set(files) - usable:
            path.unlink()
        if usable:
            self._resuming, self._save_from = True, 0.0
            self._bytes = sum(path.stat().st_size for path in usable)
            self._notify(f"Resuming from the finished blocks in {self._folder}.")
        elif any(not path.name.startswith(self._run) for path in files):
            self._notify(
                "The study, its data, its model or a library has changed since the interrupted run: "
                "starting afresh."
            )

    def _files(self) -> list[Path]:
        return [path for path in self._folder.glob("*") if _FILE_NAME.fullmatch(path.name)]

    def _path(self, task: Task[Any], function: Function, item: object) -> Path:
        if self._latest is None or self._latest[0] is not function:
            self._latest = function, fingerprint(function)
        block = fingerprint((task, self._latest[1], item))
        return self._folder / f"{self._run}-{block}.npz"

    def _load(self, task: Task[Any], function: Function, item: object) -> Any:
        """The saved result, or None if there is none or it is damaged."""
        with suppress(ValueError):
            return block_file.load(self._path(task, function, item)) if self._resuming else None
        return None

    def _save_block(self, task: Task[Any], function: Function, item: object, timed: Timed[Any]) -> None:
        if timed.seconds >= (_LEAST_SECONDS if function.cost_is_known else _LEAST_SECONDS_OF_OWN_MODEL):
            room = max(_SIZE_LIMIT - self._bytes, _BYTES_PER_SECOND * timed.seconds)
            self._bytes += self._save(task, function, item, timed.result, room)

    def _save(
        self, task: Task[Any], function: Function, item: object, result: object, room: float = math.inf
    ) -> int:
        """Write a result's file, or remove it if it would exceed the room. Return its size."""
        if time.monotonic() < self._save_from:
            return 0
        path = self._path(task, function, item)
        try:
            content = block_file.to_bytes(result)
            self._take_folder()
            if len(content) <= room:
                with renamed_when_whole(path.with_suffix(".partial"), path) as unfinished:
                    unfinished.write_bytes(content)
                return len(content)
            path.unlink(missing_ok=True)
        except TypeError:
            pass  # What is not plain data is computed again.
        except OSError as error:
            self._stop_saving(error)
        return 0
