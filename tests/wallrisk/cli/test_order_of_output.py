"""The verdict comes first, and nothing is lost to a closed pipe, to copies that draw, or at the end."""

import subprocess
import sys
from contextlib import nullcontext

import pytest

from report_cases import result_of
from terminal import wallrisk_command
from wallrisk.cli.outputs import write_outputs

STUDY = """
inputs.x = { distribution = "normal", mean = 0, std = 1 }
limit_states.g = "3 - x"
target = 2
analyses = ["form"]
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    return tmp_path / "s.toml"


def test_the_verdict_comes_before_the_report(study, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "wallrisk.report.folder.drawing_report", lambda *_: print("drawing") or nullcontext(list)
    )
    out = wallrisk_command("run", study, "--out", tmp_path).out
    assert out.index("verdict") < out.index("drawing") < out.index("Wrote")


def test_a_closed_pipe_does_not_cost_the_result(study, tmp_path, monkeypatch):
    def closed(summary):
        raise BrokenPipeError

    monkeypatch.setattr("wallrisk.report.brief.overview.print_overview", closed)
    with pytest.raises(BrokenPipeError):
        wallrisk_command("run", study, "--out", tmp_path, "--no-report")
    assert (tmp_path / "result.nc").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_the_report_has_the_same_bytes_whoever_draws_it(tmp_path):
    files = []
    for copies in (0, 2):
        write_outputs(result_of("no_failure"), tmp_path / str(copies), with_report=True, copies=copies)
        files.append({path.name: path.read_bytes() for path in (tmp_path / str(copies)).rglob("*.*")})
    assert len(files[0]) > 3
    assert files[0] == files[1]


def test_a_file_that_an_own_model_leaves_open_is_written_out(study, tmp_path):
    (tmp_path / "m.py").write_text(
        "log = open('log', 'w')\ndef f(x):\n    log.write('.')\n    return {'y': x}"
    )
    study.write_text(STUDY + 'model.python = "m.py:f"')
    words = [sys.executable, "-m", "wallrisk", "run", study, "--allow-python", "--no-report"]
    assert subprocess.run(words, cwd=tmp_path, capture_output=True).returncode == 0
    assert (tmp_path / "log").read_text().startswith(".")
