"""Disks that are full, lack file locks, or have folder names that netCDF cannot open; all simulated."""

import errno
import io
import os
import signal
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import wallrisk
from builders import ROOT, normal
from terminal import wallrisk_command as command
from wallrisk.execution import checkpoints
from wallrisk.results import netcdf

STUDY = """
[inputs]
x = { distribution = "normal", mean = 0, std = 1 }
[limit_states]
g = "2 - x"
[analyses]
monte_carlo = { samples = 200 }
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(STUDY)
    return "s.toml"


@pytest.fixture
def drawn(monkeypatch):
    """A report of one figure, without the time that drawing takes."""

    class Document:
        def __init__(self, tree):
            self.charts = ["wall"]

        def files(self, name):
            return {"svg": b"<svg></svg>", "png": b"a picture"}

    monkeypatch.setattr("wallrisk.report.document.Document", Document)
    monkeypatch.setattr("wallrisk.report.page.page", lambda document: "<html></html>")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def fill_disk(monkeypatch, suffix, skip=0):
    """Files with this suffix take two bytes and no more, after `skip` of them have been written."""
    opened, real_open = [], Path.open

    class Full(io.FileIO):
        def write(self, data):
            super().write(bytes(data)[:2])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def open_file(path, mode="r", *arguments, **keywords):
        if "w" in mode and path.name.endswith(suffix):
            opened.append(path)
            if len(opened) > skip:
                return Full(path, "w") if "b" in mode else io.TextIOWrapper(Full(path, "w"), "utf-8")
        return real_open(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", open_file)


@pytest.mark.parametrize(
    ("line", "suffix", "skip", "named"),
    [
        ("run s.toml --out out", ".partial", 0, "to the folder out"),
        ("run s.toml --out out", ".nc", 0, "out/result.nc"),
        ("run s.toml --out out", ".json", 0, "out/summary.json"),
        ("run s.toml --out out", ".html", 0, "out/report.html"),
        ("run s.toml --out out", ".svg", 0, "out/figures/wall.svg"),
        ("report out", ".png", 0, "out/figures/wall.png"),
        ("report out --export t.xlsx", ".xlsx", 0, "t.xlsx"),
        ("report out --export t.csv", ".csv", 0, "t.csv"),
        ("report out --export t.csv", ".csv", 1, "t_tables.csv"),
        ("new lab_data", ".csv", 0, "lab_data.csv"),
        ("fit lab.csv --plot p.svg", ".svg", 0, "p.svg"),
    ],
)
def test_a_full_disk_is_named_and_changes_no_file(study, drawn, monkeypatch, line, suffix, skip, named):
    Path("lab.csv").write_text("phi\n30\n31\n33\n34\n")
    assert command("run", study, "--out", "out", "--no-report").status == 0
    before = contents()
    fill_disk(monkeypatch, suffix, skip)
    run = command(*line.split())
    assert run.status == 2
    assert f"Cannot write {named}: the disk is full. Free some space" in run.err.replace("\\", "/")
    assert contents() == before


def test_a_disk_too_full_for_checkpoints_does_not_end_the_run(study, monkeypatch, capsys):
    monkeypatch.setattr(checkpoints, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(checkpoints, "_LEAST_SECONDS", 0)
    fill_disk(monkeypatch, ".partial")
    assert wallrisk.run(study, checkpoints="kept").summary()["samples"] == 200
    assert capsys.readouterr().err.count("the disk is full") == 1
    assert not Path("kept").exists()


def test_standard_output_on_a_full_disk_is_named(monkeypatch):
    def refuse(*arguments, **keywords):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("wallrisk.cli.new.say", refuse)
    run = command("new")
    assert (run.status, "the disk is full" in run.err) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="simulates through fcntl")
@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def test_a_disk_without_locks_keeps_results_and_checkpoints(study, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(getattr(errno, code), "no locks")

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("fcntl.flock", refuse)
    monkeypatch.setattr(checkpoints, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(checkpoints, "_LEAST_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr(wallrisk.Result, "save", interrupt)
        assert command("run", study, "--out", "out").status == 130
    run = command("run", study, "--out", "out", "--no-report")
    assert (run.status, "Resuming" in run.err) == (0, True)
    assert sorted(os.listdir("out")) == ["result.nc", "summary.json"]


def test_netcdf_is_never_given_a_path(study, monkeypatch):
    real_dataset = netCDF4.Dataset

    class OnlyInMemory(type):
        def __call__(cls, name, *arguments, **keywords):
            if "memory" not in keywords:
                raise PermissionError(name)
            return real_dataset(name, *arguments, **keywords)

        def __instancecheck__(cls, instance):
            return isinstance(instance, real_dataset)

    monkeypatch.setattr(netCDF4, "Dataset", OnlyInMemory("Dataset", (), {}))
    result = wallrisk.run(study)
    assert wallrisk.load(result.save("Müller 挡土墙/result.nc")).summary() == result.summary()


def order_of(tree):
    return [(node.path, list(node.data_vars)) for node in tree.subtree]


def test_groups_and_variables_keep_their_order():
    columns = {name: ("row", [1.0, 2.0], {"units": "m"}) for name in "zqφbmaykcx"}
    dataset = xr.Dataset(columns, {"row": ["b", "a"], "unused": [1]}, {"note": "text"})
    tree = xr.DataTree.from_dict(dict.fromkeys(["/z/y", "/z/b", "/a", "/m"], dataset))
    loaded = netcdf.from_bytes(bytes(netcdf.to_bytes(tree)))
    assert order_of(loaded) == order_of(tree)
    assert loaded.identical(tree)


def test_a_file_of_the_first_release_keeps_its_order():
    path = ROOT / "tests/fixtures/format_1/result.nc"
    assert order_of(netcdf.from_bytes(path.read_bytes())) == order_of(xr.load_datatree(path))


@pytest.mark.parametrize("unit", ["years since construction", "days since 2020-01-01", "days", "seconds"])
def test_a_unit_of_time_leaves_numbers_as_numbers(tmp_path, unit):
    result = wallrisk.run(
        wallrisk.Study(
            inputs={"age": normal(20) | {"unit": unit}},
            outputs={"y": "2 * age"},
            analyses={"monte_carlo": {"samples": 20}},
            sweep={"age": [10, 30]},
        )
    )
    path = result.save(tmp_path)
    expected = result.tree["monte_carlo/inputs"]["age"]
    assert expected.attrs["unit_label"] == unit
    assert wallrisk.load(path).tree.identical(result.tree)
    np.testing.assert_array_equal(xr.load_datatree(path)["monte_carlo/inputs"]["age"], expected)

    expected.attrs["units"] = unit  # as release 0.1 wrote it
    result.tree.to_netcdf(path)
    np.testing.assert_array_equal(wallrisk.load(path).tree["monte_carlo/inputs"]["age"], expected)


def test_ctrl_c_waits_until_the_netcdf_library_has_finished(monkeypatch):
    steps = []

    def interrupted_write(tree, engine):
        signal.raise_signal(signal.SIGINT)
        steps.append("written")

    monkeypatch.setattr(xr.DataTree, "to_netcdf", interrupted_write)
    before = signal.signal(signal.SIGINT, lambda number, frame: steps.append("interrupted"))
    try:
        netcdf.to_bytes(xr.DataTree())
    finally:
        signal.signal(signal.SIGINT, before)
    assert steps == ["written", "interrupted"]
