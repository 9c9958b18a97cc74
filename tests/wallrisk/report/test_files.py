"""The files that a report and an export leave in a folder."""

import csv
from contextlib import nullcontext

import numpy as np
import openpyxl
import pytest

import wallrisk
from builders import normal
from report_cases import HOSTILE, result_of
from terminal import wallrisk_command
from wallrisk.cli.folder import publishing
from wallrisk.cli.outputs import write_outputs

FORMULAS = ("=1+1", "+1+1", "-1+1", "@SUM(1)", " =1+1", "\t=1+1", "a;=1+1")


def names_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def publish(result, folder, *, with_report):
    with publishing(folder) as stage:
        return write_outputs(result, stage, with_report=with_report)


def test_stale_figures_go_and_a_users_files_stay(tmp_path, capsys):
    figures = tmp_path / "figures"
    publish(result_of("form_only"), tmp_path, with_report=True)
    (figures / "my_copy.svg").write_bytes((figures / "importance.svg").read_bytes())
    (figures / "ranking_moment.png").write_bytes(b"a photograph")

    publish(result_of("own_model"), tmp_path, with_report=True)
    assert names_in(figures) == ["my_copy.svg", "ranking_moment.png", "ranking_moment.svg"]
    assert (figures / "ranking_moment.png").read_bytes() == b"a photograph"
    assert "ranking_moment.png is not a figure that wallrisk wrote" in capsys.readouterr().err

    assert publish(result_of("own_model"), tmp_path, with_report=False) == ["summary.json"]
    assert names_in(tmp_path) == ["figures/my_copy.svg", "figures/ranking_moment.png", "summary.json"]


def test_a_page_that_is_not_ours_outlives_no_report(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    publish(result_of("own_model"), tmp_path, with_report=False)
    assert (tmp_path / "report.html").read_text() == "mine"


def test_the_result_file_alone_gives_the_same_page(tmp_path):
    result = result_of("form_only")
    assert wallrisk_command("report", result.save(tmp_path)).status == 0
    assert result.report(tmp_path / "direct.html").read_bytes() == (tmp_path / "report.html").read_bytes()


def test_a_users_text_stays_text_in_a_notebook_and_a_terminal(capsys):
    from wallrisk.report.brief.overview import print_overview

    html = result_of("main")._repr_html_()
    assert "<script" not in html and "&lt;script&gt;" in html and "sliding" in html
    print_overview(result_of("main").typed_summary)
    assert HOSTILE in capsys.readouterr().out


@pytest.fixture(scope="module")
def risky():
    inputs = {f"x{k}": {**normal(), "source": text} for k, text in enumerate(FORMULAS)}
    outputs = {"root": "sqrt(x0)", "total": "-" + "-".join(inputs)}
    study = wallrisk.Study(
        title="=HYPERLINK(1)\x07挡土墙",
        inputs=inputs,
        outputs=outputs,
        limit_states={"g": "1 - x0"},
        analyses={"monte_carlo": {"samples": 50}},
    )
    return wallrisk.run(study)


def test_a_workbook_holds_the_numbers_and_no_formula(risky, tmp_path):
    (path,) = risky.export(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "=1+1" in [cell.value for cell in cells] and "f" not in {cell.data_type for cell in cells}
    state = dict(zip(*book["limit_states"].values, strict=True))
    summary = risky.summary()["limit_states"]["g"]
    assert [state["pf"], state["pf_ci_upper"]] == pytest.approx([summary["pf"], summary["pf_ci"][1]], 1e-14)
    header, *rows = book["samples"].values
    root = np.array([row[header.index("root")] for row in rows], float)
    np.testing.assert_allclose(root, risky.tree["monte_carlo/outputs"]["root"], rtol=1e-14)
    assert np.isnan(root).any()


def test_csv_holds_the_samples_exactly_and_no_formula(risky, tmp_path):
    samples, tables = risky.export(tmp_path / "out.csv")
    with samples.open(encoding="utf-8-sig", newline="") as file:
        total = [float(row["total"]) for row in csv.DictReader(file)]
    assert total == risky.tree["monte_carlo/outputs"]["total"].values.tolist()
    for delimiter in ",;":
        with tables.open(encoding="utf-8-sig", newline="") as file:
            cells = [cell.strip() for row in csv.reader(file, delimiter=delimiter) for cell in row]
        assert any("挡土墙" in cell for cell in cells)
        for cell in cells:
            if cell.startswith(tuple("=+-@")):
                assert float(cell) < 0


@pytest.mark.parametrize(("name", "sheet"), [("sweep", "sweep_limit_states"), ("infeasible", "design")])
def test_the_command_exports_a_tasks_tables(name, sheet, tmp_path, monkeypatch):
    monkeypatch.setattr("wallrisk.report.folder.drawing_report", lambda *_: nullcontext(list))
    run = wallrisk_command("report", result_of(name).save(tmp_path), "--export", tmp_path / "t.xlsx")
    assert run.status == 0 and "t.xlsx" in run.out
    assert sheet in openpyxl.load_workbook(tmp_path / "t.xlsx", read_only=True).sheetnames


def test_an_unknown_format_is_refused_before_anything_is_written(risky, tmp_path):
    run = wallrisk_command("report", risky.save(tmp_path), "--export", tmp_path / "out.xls")
    assert run.status == 2 and ".xlsx or .csv" in run.err
    assert names_in(tmp_path) == ["result.nc"]


def test_a_second_export_replaces_the_first_but_never_a_users_file(risky, tmp_path):
    assert risky.export(tmp_path / "a.csv") == risky.export(tmp_path / "a.csv")
    (tmp_path / "b_tables.csv").write_text("mine")
    with pytest.raises(wallrisk.InputError, match="not an export"):
        risky.export(tmp_path / "b.csv")
    assert (tmp_path / "b_tables.csv").read_text() == "mine"
