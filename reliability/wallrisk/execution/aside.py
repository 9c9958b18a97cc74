"""Do short work in a forked copy of this process, which unlike a worker needs no time to start.

It only saves time. If the copy fails in any way, the caller does the work itself, and so meets any error.
"""

import gc
import mmap
import os
import pickle
import select
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import BinaryIO, NoReturn, TypeVar

Item = TypeVar("Item")
T = TypeVar("T")
ReportProgress = Callable[[float], None]
"""Is told the finished fraction of some work."""

_MOST_SECONDS, _SECONDS_BETWEEN_LOOKS = 300, 0.2
_MOST_COPIES = 3
_NOTHING = object()


def _silent(fraction: float) -> None:
    pass


def spare_cores() -> int:
    """How many copies may work beside this process. Only Linux forks safely with numerical libraries."""
    return min(len(os.sched_getaffinity(0)) - 1, _MOST_COPIES) if sys.platform == "linux" else 0


@contextmanager
def aside(
    work: Callable[[ReportProgress], T], progress: ReportProgress = _silent, known: object = _NOTHING
) -> Iterator[Callable[[], T | None]]:
    """Start the work, and give a function that waits for its result, or None. No copy outlives the block.

    While it waits, `progress` is told what the work last reported. Where the result refers to `known`, it
    gets this process's own object, which need not pickle.
    """

    class Sender(pickle.Pickler):
        def persistent_id(self, obj: object) -> str | None:
            return "known" if obj is known else None

    class Receiver(pickle.Unpickler):
        def persistent_load(self, pid: object) -> object:
            return known

    reported = memoryview(mmap.mmap(-1, 8)).cast("d")  # Both processes see this one number.
    reading, writing = os.pipe()
    child = None
    with suppress(OSError), warnings.catch_warnings():
        # Python warns of any other thread, but the copy shares no lock with the progress bar's.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        _serve(lambda pipe: Sender(pipe).dump(work(partial(reported.__setitem__, 0))), writing)
    os.close(writing)
    with open(reading, "rb") as pipe:

        def result() -> T | None:
            with suppress(EOFError, pickle.UnpicklingError):
                for _ in range(round(_MOST_SECONDS / _SECONDS_BETWEEN_LOOKS)):
                    if select.select([pipe], [], [], _SECONDS_BETWEEN_LOOKS)[0]:
                        return Receiver(pipe).load()
                    progress(reported[0])
            return None

        try:
            yield result
        finally:
            if child:
                with suppress(ProcessLookupError, ChildProcessError):
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)


@contextmanager
def shared_out(
    work: Callable[[Item], T], items: Sequence[Item], copies: int, progress: ReportProgress = _silent
) -> Iterator[Callable[[], list[T]]]:
    """Have so many copies start on the items. The function given does the rest, and returns all in order."""
    with mmap.mmap(-1, len(items) + 1) as taken, ExitStack() as stack:

        def take(first: int, progress: ReportProgress) -> dict[int, T]:
            """Now and then two processes take the same item, which costs time and nothing else."""
            done = {}
            for place in (*range(first, len(items)), *range(first)):
                if not taken[place]:
                    progress(taken[:].count(1) / len(items))
                    taken[place] = 1
                    done[place] = work(items[place])
            return done

        started = [
            stack.enter_context(aside(partial(take, first))) for first in range(len(items) - 1)[:copies]
        ]

        def finish() -> list[T]:
            done = take(len(started), progress)
            for result in started:
                done |= result() or {}
            return [done[place] if place in done else work(item) for place, item in enumerate(items)]

        yield finish


def _serve(send: Callable[[BinaryIO], None], writing: int) -> NoReturn:
    """The copy holds no lock or pipe of the run, and ends if the run is killed."""
    try:
        gc.freeze()  # The parent's garbage may own files, whose numbers are about to be reused.
        gc.enable()
        os.closerange(3, writing)
        os.closerange(writing + 1, min(os.sysconf("SC_OPEN_MAX"), 4096))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(1, 2)
        threading.Thread(target=_end_with_reader, args=(writing,), daemon=True).start()
        with open(writing, "wb") as pipe:
            send(pipe)
    finally:
        os._exit(0)


def _end_with_reader(writing: int) -> NoReturn:
    watch = select.poll()
    watch.register(writing, select.POLLERR)
    watch.poll()
    os._exit(0)
