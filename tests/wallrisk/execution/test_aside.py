"""Analyses that run side by side in forked copies of the process."""

import os
import subprocess
import sys
import time

import pytest

import wallrisk
from builders import interval, normal
from long_runs import alive, until
from wallrisk.analyses.monte_carlo import analysis as monte_carlo
from wallrisk.api.run import running
from wallrisk.execution.aside import aside, shared_out
from wallrisk.results.schedule import _Schedule

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def test_the_work_is_done_elsewhere_and_a_failure_gives_nothing():
    with (
        aside(lambda _: os.getpid()) as pid,
        aside(lambda _: 1 / 0) as error,
        aside(lambda _: os._exit(1)) as crash,
    ):
        assert pid() not in (None, os.getpid())
        assert error() is None and crash() is None


def test_a_copy_ends_with_the_block(tmp_path):
    file = tmp_path / "pid"
    with aside(lambda _: (file.write_text(str(os.getpid())), time.sleep(600))):
        while not (file.exists() and file.read_text()):
            time.sleep(0.01)
    with pytest.raises(ProcessLookupError):
        os.kill(int(file.read_text()), 0)


def test_a_copy_ends_when_the_run_is_killed():
    program = (
        "import os, psutil, time\nfrom wallrisk.execution.aside import aside\n"
        "with aside(lambda _: time.sleep(600)):\n"
        "    print(psutil.Process().children()[0].pid, flush=True)\n"
        "    os._exit(1)"
    )
    pid = int(subprocess.run([sys.executable, "-c", program], capture_output=True).stdout)
    until(lambda: not alive(pid), patience=20)


def test_the_progress_of_a_copy_is_shown_while_it_is_awaited(tmp_path):
    def work(progress):
        progress(0.25)
        until((tmp_path / "0.25").exists)
        return "done"

    with aside(work, lambda fraction: (tmp_path / str(fraction)).touch()) as result:
        assert result() == "done"


def test_a_known_object_comes_back_as_itself_although_it_cannot_be_pickled():
    known = (x for x in ())
    with aside(lambda _: [known, 2], known=known) as result:
        assert result() == [known, 2]


@pytest.mark.parametrize("copies", [0, 1, 3, 9])
@pytest.mark.parametrize("count", [0, 1, 5])
def test_shared_work_comes_back_whole_and_in_order(copies, count):
    with shared_out(lambda x: x * x, range(count), copies) as finish:
        assert finish() == [x * x for x in range(count)]


def test_what_a_copy_has_taken_is_not_done_again(tmp_path):
    def work(name):
        (tmp_path / name).touch()
        return os.getpid()

    with shared_out(work, "abc", 1) as finish:
        until((tmp_path / "c").exists)
        assert os.getpid() not in finish()


def test_the_items_of_a_copy_that_dies_are_done_here(tmp_path):
    here = os.getpid()

    def work(name):
        (tmp_path / name).touch()
        return os._exit(1) if name == "b" and os.getpid() != here else name.upper()

    with shared_out(work, "abc", 1) as finish:
        until((tmp_path / "b").exists)
        assert finish() == list("ABC")


INPUTS = {"height": 6, "gamma": normal(18, 1), "phi": normal(30, 2), "surcharge": interval(0, 5)}
# `sobol` calls an output constant only once Monte Carlo has found it so, and must wait for that.
OUTPUTS = {"fixed": "2 * height"}


@pytest.fixture
def run_here(monkeypatch):
    """The analyses that this process runs itself."""
    names, run = [], _Schedule._run
    monkeypatch.setattr(
        _Schedule, "_run", lambda self, name, *rest: names.append(name) or run(self, name, *rest)
    )
    monkeypatch.setattr(monte_carlo, "_SECONDS", 0.1)
    return names


def same_side_by_side(run_here, **tables):
    study = wallrisk.Study(inputs=INPUTS, limit_states={"g": "160 - thrust"}, **tables)
    alone = wallrisk.run(study)
    run_here.clear()
    with running(study, 1, None, None, None, spare_cores=1) as together:
        assert together.summary() | {"timing": 0} == alone.summary() | {"timing": 0}
        assert together.tree.groups == alone.tree.groups
        for group in alone.tree.groups[1:]:
            assert together.tree[group].to_dataset().identical(alone.tree[group].to_dataset())


@pytest.mark.parametrize(
    ("analyses", "here"),
    [
        (None, ["sobol"]),
        (["monte_carlo", "pce", "sobol", "given_data"], ["sobol", "given_data"]),
        (["pce", "sobol"], ["sobol"]),
        ({"monte_carlo": {"samples": 999}, "sobol": {}, "reliability": {}}, ["monte_carlo", "sobol"]),
    ],
)
def test_the_result_is_the_same_side_by_side(run_here, analyses, here):
    same_side_by_side(run_here, model={"name": "rankine"}, outputs=OUTPUTS, analyses=analyses)
    assert run_here == here


def test_the_result_is_the_same_if_the_copies_fail(run_here, monkeypatch):
    monkeypatch.setattr("wallrisk.execution.aside._serve", lambda *_: os._exit(1))
    same_side_by_side(run_here, model={"name": "rankine"}, outputs=OUTPUTS)
    assert sorted(run_here) == ["monte_carlo", "pce", "reliability", "sobol"]


def test_compared_models_are_shared_out_and_give_the_same(run_here):
    models = ["coulomb", "rankine", "at_rest"]
    same_side_by_side(run_here, model={"name": "at_rest"}, compare={"models": models})
    assert run_here.count("monte_carlo") < 2


def test_of_two_errors_the_earlier_analysis_gives_its_own(monkeypatch):
    def refuse(context, options):
        raise wallrisk.InputError("no.")

    for module in ("pce.analysis", "sensitivity.sobol"):
        monkeypatch.setattr(f"wallrisk.analyses.{module}.run", refuse)
    monkeypatch.setattr(monte_carlo, "_SECONDS", 0.1)
    study = wallrisk.Study(model={"name": "rankine"}, inputs=INPUTS)
    with (
        pytest.raises(wallrisk.InputError, match="pce: no"),
        running(study, 1, None, None, None, spare_cores=1),
    ):
        pass
