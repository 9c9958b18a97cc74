"""Share the items of a task among workers, and yield their results in order."""

import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from wallrisk.errors import InputError
from wallrisk.execution.jobs import JobWriter, read_reply
from wallrisk.execution.timing import Keep, Task, Timed, run_timed
from wallrisk.function.evaluation import Function, is_costly

T = TypeVar("T")

_START_SECONDS = 0.8
"""About how long workers take to start. They are started for more work than this, done or expected."""


class Pool(Protocol):
    """Workers that call `wallrisk.execution.jobs.run_job`."""

    latency: float
    """About how many seconds a job takes to travel there and back."""
    remote: bool
    """Whether the workers may be on other machines. They then get every block, however quick."""

    def ready(self) -> bool:
        """Start the workers unless that has been done, and tell whether one is running."""

    def size(self) -> int: ...

    def submit(self, job: bytes) -> Future[bytes]: ...

    def close(self) -> None: ...


class ParallelMap:
    """Computes in this process until workers are both worth having and ready."""

    def __init__(self, pool: Pool, writer: JobWriter) -> None:
        self._pool, self._writer = pool, writer
        self._seconds_so_far = 0.0
        self._seconds_per_point = 0.0

    def map(
        self,
        task: Task[T],
        function: Function,
        items: Sequence[Any],
        keep: Keep | None,
        points_each: int | None = None,
    ) -> Generator[Timed[T]]:
        """If the items are pieces of a batch, `points_each` says how many points each has."""
        # While this process made a costly call itself, it could not keep what the workers finish.
        send_all = (self._pool.remote and points_each is None) or is_costly(function)
        if len(items) < 2 and not send_all:
            yield from (run_timed(task, function, item, keep) for item in items)
            return
        queue = _Queue(self._pool, self._writer.for_task(task, function), items, keep)
        queue.seconds_each = self._seconds_per_point * (points_each or 0)
        try:
            while queue.left or queue.sent:
                if queue.sent or send_all or self._worth_sending(queue):
                    results = queue.next_from_workers()
                else:
                    results = [queue.next_here(task, function)]
                for timed in results:
                    queue.seconds_each = timed.seconds
                    self._seconds_so_far += timed.seconds
                    yield timed
        finally:
            for job in queue.sent:
                job.future.cancel()
        if points_each:
            self._seconds_per_point = queue.seconds_each / points_each

    def _worth_sending(self, queue: "_Queue") -> bool:
        expected = queue.left * queue.seconds_each
        too_quick = 0 < expected < 2 * self._pool.latency
        long_run = self._pool.remote or self._seconds_so_far + expected > _START_SECONDS
        return long_run and not too_quick and self._pool.ready()


@dataclass
class _SentJob:
    items: Sequence[Any]
    future: Future[bytes]
    results: list[Timed[Any]] | None = None


class _Queue:
    """The items of one task that are still to be done, and the jobs that hold those sent to workers."""

    def __init__(
        self, pool: Pool, write_job: Callable[[Sequence[Any]], bytes], items: Sequence[Any], keep: Keep | None
    ) -> None:
        self._pool, self._write_job, self._items, self._keep = pool, write_job, items, keep
        self.left = len(items)
        self.sent: deque[_SentJob] = deque()
        self.seconds_each = 0.0
        """What the latest item took; zero while that is unknown."""

    def next_from_workers(self) -> list[Timed[Any]]:
        """The results of the oldest job, or none if it is still running."""
        workers = max(self._pool.size(), 1)
        running = [job.future for job in self.sent if not job.future.done()]
        # A second job waits for each worker. Results that wait for an earlier one are limited too,
        # which keeps memory flat.
        for _ in range(min(2 * workers - len(running), 4 * workers + 4 - len(self.sent))):
            if self.left:
                running.append(self._send(self._job_size(workers)))
        for job in self.sent:
            if job.results is None and job.future.done():
                # An error waits for its turn, so that any number of workers gives the same one.
                with nullcontext() if job is self.sent[0] else suppress(Exception):
                    job.results = read_reply(job.future.result())
                for item, timed in zip(job.items, job.results or (), strict=False):
                    if self._keep:
                        self._keep(item, timed)
        if results := self.sent[0].results:
            self.sent.popleft()
            return results
        # The timeout lets Ctrl-C through on Windows, and lets the pool notice a lost cluster.
        wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
        return []

    def next_here(self, task: Task[T], function: Function) -> Timed[T]:
        """Compute one item in this process. It may take minutes, and then the others do not wait for it."""
        item = self._items[len(self._items) - self.left]
        self.left -= 1
        timer = threading.Timer(_START_SECONDS, self._occupy_other_workers)
        timer.start()
        try:
            return run_timed(task, function, item)
        finally:
            timer.cancel()
            timer.join()

    def _occupy_other_workers(self) -> None:
        with suppress(InputError, RuntimeError):  # A lasting error is met again in the main thread.
            for _ in range(min(self._pool.size() - 1, self.left)):
                self._send(1)

    def _job_size(self, workers: int) -> int:
        """Jobs shrink as the end nears, so that workers finish together (guided self-scheduling), but each
        takes from 5 to 50 times as long as it travels."""
        if not self.seconds_each:
            return 1
        per_trip = self._pool.latency / self.seconds_each
        count = min(max(self.left / workers / 2, 5 * per_trip), 50 * per_trip, len(self._items) / workers)
        return min(max(math.ceil(count), 1), self.left)

    def _send(self, count: int) -> Future[bytes]:
        start = len(self._items) - self.left
        items = self._items[start : start + count]
        self.sent.append(_SentJob(items, self._pool.submit(self._write_job(items))))
        self.left -= count
        return self.sent[-1].future
