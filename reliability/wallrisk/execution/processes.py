"""Worker processes on this machine.

They are fresh interpreters that never import the user's script, so that needs no `__main__` guard. Each has
a process group and a pipe of its own, which the usual pools lack: Ctrl-C does not reach it, it ends when the
run is killed, and its crash costs one parcel.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress

from wallrisk.errors import InputError
from wallrisk.execution.threads import ENVIRONMENT
from wallrisk.execution.worker import GREETING, end

_ATTEMPTS = 3
_COMMAND = "import sys; sys.path[:] = sys.argv[1:]; from wallrisk.execution.worker import serve; serve()"
_NEW_GROUP = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)

Process = subprocess.Popen[bytes]


class ProcessPool:
    """A `Pool` with one thread here for each process, which feeds it and replaces it if it dies."""

    trip_seconds = 0.002
    remote = False

    def __init__(self, count: int) -> None:
        self._threads = [threading.Thread(target=self._tend, daemon=True) for _ in range(count)]
        self._waiting: queue.SimpleQueue[tuple[Future[bytes], bytes] | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._processes: set[Process] = set()
        self._started = self._closed = False
        self._ready = 0
        self._failure: InputError | None = None

    def start(self) -> None:
        if not self._started:
            self._started = True
            for thread in self._threads:
                thread.start()

    def size(self) -> int:
        if self._failure is not None:
            raise self._failure
        return self._ready

    def submit(self, parcel: bytes) -> Future[bytes]:
        future: Future[bytes] = Future()
        self._waiting.put((future, parcel))
        return future

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                end(process.pid)
        alive = [thread for thread in self._threads if thread.is_alive()]
        for _ in alive:
            self._waiting.put(None)
        for thread in alive:
            thread.join(timeout=5)

    def _tend(self) -> None:
        try:
            process = self._spawn()
            with self._lock:
                self._ready += 1
            while work := self._waiting.get():
                if work[0].set_running_or_notify_cancel():
                    try:
                        process = self._deliver(process, *work)
                    except InputError as error:
                        work[0].set_exception(error)
                        raise
            self._bury(process)
        except InputError as error:
            self._failure = error

    def _deliver(self, process: Process, future: Future[bytes], parcel: bytes) -> Process:
        """Get the parcel's reply, and return the process that is then alive."""
        for attempt in range(_ATTEMPTS):
            process = self._spawn() if attempt else process
            assert process.stdin and process.stdout
            try:
                pickle.dump(parcel, process.stdin)
                process.stdin.flush()
                future.set_result(pickle.load(process.stdout))
                return process
            except (EOFError, OSError, pickle.UnpicklingError):
                status = self._bury(process)
        raise InputError(
            f"A worker crashed {_ATTEMPTS} times on the same samples (exit status {status}). Either the "
            "model ends its process there, or memory ran out. Mend the model, or use fewer workers."
        )

    def _spawn(self) -> Process:
        cause = "the run has ended"
        for _ in range(_ATTEMPTS):
            with self._lock:
                if self._closed:
                    break
                try:
                    process = subprocess.Popen(
                        [sys.executable, "-P", "-c", _COMMAND, *map(str, sys.path)],
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        env=os.environ | ENVIRONMENT,
                        start_new_session=True,
                        creationflags=_NEW_GROUP,
                    )
                except OSError as error:
                    cause = str(error)
                    break
                self._processes.add(process)
            assert process.stdout
            if any(line.endswith(GREETING) for line in process.stdout):
                return process
            cause = f"exit status {self._bury(process)}"
        raise InputError(f"A worker process could not be started ({cause}). Use fewer workers, or one.")

    def _bury(self, process: Process) -> int:
        with self._lock:
            end(process.pid)
            self._processes.discard(process)
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()
        return process.wait()
