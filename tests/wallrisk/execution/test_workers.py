import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

import wallrisk
from builders import SOIL, WALL, interval, normal
from long_runs import Case, numbers, until
from terminal import wallrisk_command as command
from wallrisk.execution import assembly, dispatch, parcels, processes
from wallrisk.execution.executor import Executor
from wallrisk.execution.processes import ProcessPool

PLAIN = wallrisk.Study(inputs={"x": normal()}).function()


@pytest.fixture(scope="module")
def pool():
    pool = ProcessPool(2)
    pool.start()
    until(lambda: pool.size() == 2)
    yield pool
    pool.close()


@pytest.fixture
def lent(pool, monkeypatch):
    """Runs with workers get the two that are running, and send them all that can be sent."""

    class Lent:
        trip_seconds, remote, start, size = 0, False, pool.start, pool.size
        sent = 0

        def submit(self, parcel):
            self.sent += 1
            return pool.submit(parcel)

        def close(self):
            pass

    lent = Lent()
    monkeypatch.setattr(processes, "ProcessPool", lambda count: lent)
    return lent


def mapped(task, items):
    with assembly.dispatching(PLAIN.definition, 2, None) as dispatcher:
        return list(Executor(dispatcher).map(task, PLAIN, items))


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


def test_a_crash_is_tried_again(lent, tmp_path):
    def crash_once(function, item):
        if item == 2 and not (tmp_path / "crashed").exists():
            (tmp_path / "crashed").touch()
            os._exit(1)
        return item

    assert mapped(crash_once, range(6)) == list(range(6))


def test_a_crash_that_comes_back_is_an_error(monkeypatch):
    monkeypatch.setattr(processes, "_ATTEMPTS", 2)
    pool = ProcessPool(1)
    pool.start()
    pack = parcels.Packer(PLAIN.definition, None, remote=False).packing(lambda *_: os._exit(7), PLAIN)
    with pytest.raises(wallrisk.InputError, match=r"crashed 2 times.*status 7"):
        pool.submit(pack([0])).result(timeout=90)
    pool.close()


def test_a_model_that_cannot_be_sent_is_named_as_such(lent):
    lock = threading.Lock()
    study = wallrisk.Study(model=lambda x: {"y": x + lock.locked()}, inputs={"x": normal()})
    with pytest.raises(wallrisk.InputError, match="cannot be sent to workers"):
        wallrisk.run(study, workers=2)


def test_work_in_flight_is_bounded_while_an_early_item_lags():
    with ThreadPoolExecutor(2) as threads:
        sent = []

        class Threads:
            trip_seconds, remote, start, size, close = 0, True, list, lambda self: 2, list

            def submit(self, parcel):
                sent.append(parcel)
                return threads.submit(parcels.perform, parcel)

        dispatcher = dispatch.Dispatcher(Threads(), parcels.Packer(PLAIN.definition, None, remote=True))
        results = dispatcher.map(lambda _, item: time.sleep(0 if item else 0.3), PLAIN, range(10**9))
        next(results)
        results.close()
    assert 4 < len(sent) <= 12


@given(st.integers(1, 2000), st.integers(1, 8), st.floats(0, 100))
def test_parcels_hold_each_item_once_and_load_the_workers_evenly(count, workers, per_trip):
    call = dispatch._Call(None, None, range(count), None, False, None)
    loads, taken = [0] * workers, []
    while call.left:
        items = call.take(workers, per_trip)
        loads[np.argmin(loads)] += len(items)
        taken += items
    assert taken == list(range(count))
    assert max(loads) == -(-count // workers)


def test_a_short_run_starts_no_process(monkeypatch):
    monkeypatch.setattr(ProcessPool, "start", lambda self: pytest.fail("workers were started"))
    analyses = {"monte_carlo": {"samples": 300_000}, "form": {}}
    study = wallrisk.Study(inputs={"x": normal()}, limit_states={"g": "3 - x"}, analyses=analyses)
    assert wallrisk.run(study, workers=2).summary()["samples"] == 300_000


def test_a_script_needs_no_main_guard(tmp_path):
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
    run = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True)
    assert (run.stdout.split(), run.stderr) == (["started", "True"], "")


@pytest.mark.parametrize("options", ["--workers 0", "--workers 100000", "--workers 2 --scheduler unused"])
def test_unusable_options_are_refused(tmp_path, options):
    run = command(*Case(tmp_path, "form = {}").arguments(*options.split()))
    assert (run.status, "workers" in run.err) == (2, True)
