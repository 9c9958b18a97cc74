import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

import wallrisk
from builders import SOIL, WALL, interval, normal
from long_runs import Case, alive, numbers, until
from terminal import wallrisk_command as command
from wallrisk.execution import checkpoints, jobs, local, parallel, startup
from wallrisk.execution.executor import Executor
from wallrisk.execution.local import LocalPool
from wallrisk.execution.model_files import ModelFiles
from wallrisk.study.own_model.source import SourceFunction

PLAIN = wallrisk.Study(inputs={"x": normal()}).function()


@pytest.fixture(scope="module")
def pool():
    pool = LocalPool(2)
    until(pool.ready)
    yield pool
    pool.close()


@pytest.fixture
def lent(pool, monkeypatch):
    """Runs with workers get the two that are running, and send them all that can be sent."""

    class Lent:
        latency, remote, ready, size = 0, False, pool.ready, pool.size
        sent = 0

        def submit(self, job):
            self.sent += 1
            return pool.submit(job)

        def close(self):
            pass

    lent = Lent()
    monkeypatch.setattr(local, "LocalPool", lambda count: lent)
    monkeypatch.setattr(parallel.ParallelMap, "_worth_sending", lambda self, queue: True)
    return lent


def mapped(task, items):
    with startup.open_workers(PLAIN.definition, 2, None) as workers:
        return list(Executor(workers).map(task, PLAIN, items))


@pytest.mark.parametrize(
    "analysis",
    [
        {"monte_carlo": {"samples": 3000, "sampling": "latin_hypercube"}},
        {"sobol": {"samples": 64}},
        {"pce": {"samples": 100}},
        {"morris": {}},
        {"importance_sampling": {"cov": 0.2}},
        {"subset": {"cov": 0.3}},
        {"reliability": {"cov": 0.2}},
    ],
    ids=lambda analysis: next(iter(analysis)),
)
def test_workers_change_no_digit_even_if_the_batch_size_does(lent, analysis):
    study = wallrisk.Study(
        model=lambda a, b: {"y": (a + np.sqrt(b)) * (1 + 1e-13 * a.size)},
        inputs={"a": normal(), "b": normal(3.5)},
        limit_states={"g": "5 - y"},
        analyses=analysis,
    )
    assert numbers(wallrisk.run(study, workers=2).summary()) == numbers(wallrisk.run(study).summary())
    assert lent.sent


@pytest.mark.parametrize(
    "tables",
    [
        {
            "model": "coulomb",
            "wall": "gravity",
            "inputs": {**SOIL, **WALL, "phi": normal(32, 2), "delta": interval(10, 20)},
            "analyses": {"monte_carlo": {"samples": 100}},
            "sweep": {"gamma": [17, 18, 19, 20]},
        },
        {
            "model": lambda x, size: {"y": x / size},
            "inputs": {"x": normal(), "size": 1},
            "limit_states": {"g": "2 - y"},
            "target": {"reliability_index": 2},
            "analyses": {"reliability": {"max_calls": 500}},
            "design": {"vary": {"size": [0.3, 3]}},
        },
    ],
    ids=["sweep", "design"],
)
def test_tasks_are_the_same_on_workers(lent, tables):
    study = wallrisk.Study(**tables)
    assert numbers(wallrisk.run(study, workers=2).summary()) == numbers(wallrisk.run(study).summary())
    assert lent.sent


def test_two_items_run_at_once_each_with_one_thread(lent, tmp_path):
    def meet(function, item):
        (tmp_path / str(item)).touch()
        until(lambda: len(list(tmp_path.iterdir())) == 2)
        return os.getpid(), {library["num_threads"] for library in threadpool_info()}

    pids, threads = zip(*mapped(meet, [0, 1]), strict=True)
    assert len({*pids, os.getpid()}) == 3
    assert threads == ({1}, {1})


def test_errors_arrive_as_they_were_raised_and_in_order(lent):
    def refuse(function, item):
        time.sleep(0.1 if item == 1 else 0)
        if item:
            raise wallrisk.InputError(f"item {item}", "and more")

    with pytest.raises(wallrisk.InputError) as caught:
        mapped(refuse, range(4))
    assert caught.value.problems == ("item 1", "and more")
    with pytest.raises(ZeroDivisionError):
        mapped(lambda function, item: 1 / item, [1, 0])


def test_a_crash_is_tried_again_and_costs_the_other_worker_nothing(lent, tmp_path):
    def crash_once(function, item):
        with (tmp_path / str(item)).open("a") as log:
            log.write("x")
        if item == 0:
            until((tmp_path / "crashed").exists)
            time.sleep(0.3)
        elif not (tmp_path / "crashed").exists():
            until((tmp_path / "0").exists)
            (tmp_path / "crashed").touch()
            os._exit(1)
        return item

    assert mapped(crash_once, range(2)) == [0, 1]
    assert [(tmp_path / name).read_text() for name in "01"] == ["x", "xx"]


def test_a_crash_that_comes_back_is_an_error(lent, monkeypatch):
    monkeypatch.setattr(local, "_ATTEMPTS", 2)
    with pytest.raises(wallrisk.InputError, match="crashed 2 times"):
        mapped(lambda function, item: item or os._exit(7), [0, 1])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups to end")
def test_a_crashed_worker_leaves_no_program_running(lent, tmp_path):
    def crash_once(function, item):
        if item and not (tmp_path / "pid").exists():
            (tmp_path / "pid").write_text(str(subprocess.Popen(["sleep", "100"]).pid))
            os._exit(1)

    mapped(crash_once, [0, 1])
    until(lambda: not alive(int((tmp_path / "pid").read_text())), patience=20)


def test_a_long_first_item_does_not_hold_up_the_second(pool, tmp_path, monkeypatch):
    def meet(function, item):
        (tmp_path / str(item)).touch()
        until(lambda: len(list(tmp_path.iterdir())) == 2)
        return os.getpid()

    monkeypatch.setattr(parallel, "_START_SECONDS", 0.05)
    workers = parallel.ParallelMap(pool, jobs.JobWriter(PLAIN.definition, remote=False))
    first, second = Executor(workers).map(meet, PLAIN, [0, 1])
    assert first == os.getpid() != second


def test_a_model_that_cannot_be_sent_is_named_as_such(lent):
    lock = threading.Lock()
    study = wallrisk.Study(model=lambda x: {"y": x + lock.locked()}, inputs={"x": normal()})
    with pytest.raises(wallrisk.InputError, match="cannot be sent to workers"):
        wallrisk.run(study, workers=2)


class InThisProcess:
    """A pool that keeps the jobs that it is given."""

    remote = True

    def __init__(self, workers=2, latency=0, threads=None):
        self.workers, self.latency, self.threads, self.jobs = workers, latency, threads, []

    def size(self):
        return self.workers

    def submit(self, job):
        self.jobs.append(job)
        if self.threads:
            return self.threads.submit(jobs.run_job, job)
        (future := Future()).set_result(jobs.run_job(job))
        return future

    def map(self, task, items, function=PLAIN):
        writer = jobs.JobWriter(function.definition, remote=True)
        return Executor(parallel.ParallelMap(self, writer)).map(task, function, items)


def test_work_in_flight_is_bounded_while_an_early_item_lags():
    with ThreadPoolExecutor(2) as threads:
        pool = InThisProcess(threads=threads)
        next(pool.map(lambda _, item: time.sleep(0 if item else 0.3), range(10**9)))
    assert 4 < len(pool.jobs) <= 12


def test_items_that_finish_before_an_earlier_one_are_saved_at_once(tmp_path, monkeypatch):
    def first_waits_for_the_rest(function, item):
        if not item:
            until(lambda: len(list(tmp_path.glob("*.npz"))) == 3, patience=10)
        time.sleep(0.03)
        return float(item)

    monkeypatch.setattr(checkpoints, "_QUIET_SECONDS", 0)
    kept = checkpoints.Checkpoints(tmp_path, 32 * "0", print)
    with ThreadPoolExecutor(2) as threads:
        pool = InThisProcess(threads=threads)
        workers = parallel.ParallelMap(pool, jobs.JobWriter(PLAIN.definition, remote=True))
        assert list(Executor(workers, kept).map(first_waits_for_the_rest, PLAIN, range(4))) == [0, 1, 2, 3]
    kept.close(finished=True)


@given(st.integers(1, 100), st.integers(1, 8), st.floats(0, 1e-5))
def test_each_item_comes_back_once_and_in_order(count, workers, latency):
    assert list(InThisProcess(workers, latency).map(lambda _, item: item, range(count))) == [*range(count)]


def test_a_job_holds_no_path_of_this_operating_system(tmp_path):
    (tmp_path / "lab.csv").write_text("x\n1\n2\n4\n")
    function = wallrisk.Study(
        folder=tmp_path,
        inputs={"x": {"data": "lab.csv", "distribution": "normal"}},
        model=lambda x: {"y": x * len(tmp_path.parts)},
    ).function()
    pool = InThisProcess()
    assert list(pool.map(lambda function, _: function.definition.source.folder, [0], function)) == [tmp_path]
    assert b"pathlib" not in pool.jobs[0]


def test_a_model_file_from_windows_runs_on_this_system():
    files = {
        "model.py": b"def f():\n    from windows_helper import X\n    return X",
        "windows_helper.py": b"X = 7",
    }
    model = SourceFunction(r"Q:\Müller\model.py", files["model.py"], "f")
    writer = jobs.JobWriter(PLAIN.definition, remote=True)
    writer._setup = pickle.dumps(jobs._Setup("run", ModelFiles(r"Q:\Müller", files), None))
    [timed] = jobs.read_reply(jobs.run_job(writer.for_task(lambda *_: model.load()(), PLAIN)([0])))
    assert timed.result == 7


def test_a_short_run_starts_no_worker(monkeypatch):
    monkeypatch.setattr(LocalPool, "submit", lambda self, job: pytest.fail("workers were started"))
    analyses = {"monte_carlo": {"samples": 300_000}, "form": {}}
    study = wallrisk.Study(inputs={"x": normal()}, limit_states={"g": "3 - x"}, analyses=analyses)
    assert wallrisk.run(study, workers=2).summary()["samples"] == 300_000


def test_a_script_needs_no_main_guard_and_no_file_in_the_working_folder_is_run(tmp_path):
    (working := tmp_path / "working").mkdir()
    for name in ("signal", "random", "loky"):
        (working / f"{name}.py").write_text("raise SystemExit('a file in the working folder was run')")
    (tmp_path / "script.py").write_text(
        "import os, time, wallrisk\n"
        "print('started', flush=True)\n"
        "home, seen = os.getpid(), os.path.join(os.path.dirname(__file__), 'seen')\n"
        "def pause():\n"
        "    if os.getpid() != home: open(seen, 'w').close()\n"
        "    if not os.path.exists(seen): time.sleep(0.1)\n"
        "model = {'python': lambda x: pause() or {'away': os.getpid() != home}, 'vectorized': False}\n"
        "inputs = {'x': {'distribution': 'normal', 'mean': 0, 'std': 1}}\n"
        "study = wallrisk.Study(model=model, inputs=inputs, analyses={'monte_carlo': {'samples': 1000}})\n"
        "print(0 < wallrisk.run(study, workers=2).summary()['outputs']['away']['mean'] < 1)\n"
    )
    run = subprocess.run(
        [sys.executable, tmp_path / "script.py"], cwd=working, capture_output=True, text=True, check=True
    )
    assert (run.stdout.split(), run.stderr) == (["started", "True"], "")


@pytest.mark.parametrize("options", ["--workers 0", "--workers 100000", "--workers 2 --scheduler unused"])
def test_unusable_options_are_refused(tmp_path, options):
    run = command(*Case(tmp_path, "form = {}").arguments(*options.split()))
    assert (run.status, "workers" in run.err) == (2, True)
