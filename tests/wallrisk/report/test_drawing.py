"""The cross-section's geometry, and the figures as Python gets them."""

import io
import math
import sys
import warnings

import matplotlib
import numpy as np
import pytest
from PIL import Image

import wallrisk
from builders import SOIL, WALL
from report_cases import HOSTILE, result_of
from wallrisk.common.warnings import WarningRecord
from wallrisk.report.blocks import Chart
from wallrisk.report.figures import canvas, wall
from wallrisk.report.scene import Scene
from wallrisk.report.sections import code
from wallrisk.report.sections.front import front

CANTILEVER = {"toe": 1, "heel": 3, "stem_top": 0.3, "stem_base": 0.5, "base_thickness": 0.5, "gamma_wall": 25}


def scene_of(model, kind=None, **inputs):
    study = wallrisk.Study(model=model, wall=kind, inputs=SOIL | inputs, analyses=["form"])
    return Scene(wallrisk.run(study).contents)


def inclination(line):
    run, rise = line[-1] - line[0]
    return math.degrees(math.atan2(rise, run))


@pytest.mark.parametrize(("state", "angle"), [("active", 60), ("passive", 30)])
def test_rankine_planes_lie_at_45_degrees_and_half_phi(state, angle):
    assert inclination(scene_of({"name": "rankine", "state": state}).slip) == pytest.approx(angle, abs=0.05)


def test_the_seismic_plane_is_zarrabi_kashanis():
    phi, delta, slope, psi = *np.radians([30, 15, 5]), math.atan(0.2)
    t, cot, d = math.tan(phi - psi - slope), 1 / math.tan(phi - psi), math.tan(delta + psi)
    expected = phi - psi + math.atan((math.sqrt(t * (t + cot) * (1 + d * cot)) - t) / (1 + d * (t + cot)))
    slip = scene_of("mononobe_okabe", delta=15, slope=5, kh=0.2).slip
    assert inclination(slip) == pytest.approx(math.degrees(expected), abs=0.05)


def test_the_plane_behind_a_leaning_wall_is_the_variational_models_plane_end():
    inputs = {**WALL, "alpha": 78, "delta": 20, "slope": 12}
    plane, curve = (
        scene_of("coulomb", "gravity", **inputs),
        scene_of("variational", "gravity", **inputs, mode=0),
    )
    assert plane.slip[[0, -1]] == pytest.approx(curve.slip[[0, -1]], abs=0.03)
    assert plane.back[::-1] == pytest.approx(plane.outline[2:4])


@pytest.mark.parametrize(
    ("model", "kind", "inputs", "foot", "labels"),
    [
        ("coulomb", "gravity", WALL, 3, {"H = 6 m", "B = 3 m", "P = 108 kN/m", "V = 259 kN/m"}),
        ("rankine", "cantilever", {**CANTILEVER, "surcharge": 10}, 4.5, {"B = 4.5 m", "q = 10 kPa"}),
        (
            "grs_active",
            "reinforced",
            {"spacing": 1, "length": 5, "tensile_strength": 50},
            0,
            {"B = 5 m", "reinforcement"},
        ),
        ("rankine", "sheet_pile", {"embedment": 9, "water_depth": 4}, None, {"D = 9 m", "water level"}),
    ],
)
def test_each_wall_is_drawn_to_scale_with_its_loads(model, kind, inputs, foot, labels):
    scene = scene_of(model, kind, **inputs)
    assert scene.slip[0] == pytest.approx([scene.outline[:, 0].max() if foot is None else foot, 0])
    assert scene.slip[-1, 1] == pytest.approx(scene.top, abs=0.05)
    with canvas.house_style():
        figure = wall.draw(scene)
    assert figure.axes[0].get_aspect() == 1
    assert labels <= {text.get_text() for text in figure.findobj(matplotlib.text.Text)}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("always_fails", {"reliability", "distribution_g_margin"}),
        ("p_box", {"wall", "bounds_thrust", "bounds_xi", "thrust_against_height", "distribution_moment"}),
        ("no_pf", {"ranking_g_margin"}),
        ("layers", {"layers", "profile_load"}),
        ("comparison", {"comparison_reliability", "comparison_profile_pressure", "comparison_thrust"}),
        ("sweep", {"sweep_index", "sweep_pf", "sweep_fragility"}),
        ("infeasible", {"design", "importance"}),
        ("eurocode7", {"eurocode7"}),
    ],
)
def test_figures_hold_their_labels_and_leave_matplotlib_as_it_was(name, expected):
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        before = dict(matplotlib.rcParams)
        figures = result_of(name).figures()
        assert dict(matplotlib.rcParams) == before
    assert expected <= figures.keys()
    assert "matplotlib.pyplot" not in sys.modules or not sys.modules["matplotlib.pyplot"].get_fignums()
    for key in expected:
        figure = figures[key]
        inside, frame = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
        assert frame.contains(*inside.p0) and frame.contains(*inside.p1), key


def test_a_p_box_contains_the_uniform_case():
    axes = result_of("p_box").figures()["distribution_moment"].axes[0]
    band, uniform = axes.collections[0].get_paths()[0], axes.lines[0].get_xydata()
    assert band.contains_points(uniform[1:-1]).all()


@pytest.mark.parametrize("fonts", [canvas._fonts(), ["DejaVu Sans"]], ids=["this machine's", "no CJK font"])
def test_a_users_text_stays_text_in_figures(fonts, monkeypatch, caplog):
    monkeypatch.setattr(canvas, "_fonts", lambda: fonts)
    with warnings.catch_warnings(action="error"):
        with canvas.house_style():
            axes = canvas.panel()
            axes.plot([0, 1], **canvas.series(0, "_$a_{$"))
            axes.set_xlabel(HOSTILE)
            figure = canvas.finish(axes)
        svg = canvas.encode(figure, "svg", "test").decode()
        assert canvas.encode(figure, "png", "test").startswith(b"\x89PNG")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $a_{$ [bold]挡土墙" in svg and "_$a_{$</text>" in svg
    assert not caplog.records


@pytest.mark.parametrize("slope", [{}, {"slope": 10}])
def test_a_check_of_the_backfills_slope_is_told_apart_from_overall_stability(slope):
    study = wallrisk.Study(model="coulomb", wall="gravity", inputs=SOIL | WALL | slope, analyses=["form"])
    left_out = dict(front(wallrisk.run(study).contents).left_out.items)
    assert ("slope_stability covers only" in left_out["Overall stability"]) == bool(slope)


def test_a_compared_models_note_comes_after_the_warnings():
    record = wallrisk.run(wallrisk.Study(model="rankine", inputs=SOIL, analyses=["form"])).contents
    note, warning = "a: Note unused (5 of 5 samples): no effect.", "b: The loads are those in service."
    record.summary.warning_details[:] = [
        WarningRecord("note", "model", note, "note"),
        WarningRecord("service_loads", "study", warning),
    ]
    assert [text for _, text in front(record).warnings.items] == [warning, note]


@pytest.mark.parametrize(
    ("others", "shown"),
    [([], True), (["sobol"], True), (["monte_carlo"], True), (["sobol", "monte_carlo"], False)],
    ids=["both tables", "the mean", "the ranking", "neither"],
)
def test_a_chaos_warning_is_on_the_first_screen_if_its_figures_are(others, shown):
    inputs = {"x": {"distribution": "normal", "mean": 0, "std": 1}}
    analyses = {"pce": {"degree": 1}} | {name: {"samples": 1024} for name in others}
    record = wallrisk.run(
        wallrisk.Study(inputs=inputs, outputs={"y": "x + x^2 / 4"}, analyses=analyses)
    ).contents
    assert any("poor fit" in text for _, text in front(record).warnings.items) == shown


@pytest.mark.parametrize("platform", [2, 8])
def test_a_wharfs_surcharge_acts_behind_its_platform_and_spreads_at_phi_and_along_the_slip_plane(platform):
    moved = {"s_top": 0.05, "s_base": 0.05}
    scene = scene_of("sheet_pile_wharf", delta=0, surcharge=30, platform_width=platform, **moved)
    assert [inclination(line[::-1]) for line in scene.shielding] == pytest.approx([30, 60])
    for line in scene.shielding:
        assert line[0] == pytest.approx([platform, 6]) and line[1].min() == pytest.approx(0)
    with canvas.house_style():
        axes = wall.draw(scene).axes[0]
    (arrows,) = (line.get_xdata() for line in axes.lines if line.get_marker() == 7)
    assert arrows.min() == pytest.approx(platform) and arrows.max() > platform + 1


def test_a_check_with_no_resistance_is_named_under_the_chart_that_cannot_show_it():
    inputs = SOIL | WALL | {"base_width": 1, "phi_foundation": 30, "gamma_foundation": 18}
    study = wallrisk.Study(
        model="rankine", wall="gravity", inputs=inputs, eurocode7={"approaches": ["DA2"]}, analyses=["form"]
    )
    charts = [one for one in code.eurocode7_blocks(wallrisk.run(study).contents) if isinstance(one, Chart)]
    assert "missing for bearing" in charts[0].caption


def labels_of(scene, draw=wall.draw):
    with canvas.house_style():
        return {text.get_text() for text in draw(scene).findobj(matplotlib.text.Text)}


def test_a_stepped_section_is_drawn_with_its_soils_forces_and_passive_force():
    section = [[0, 0], [4, 0], [4, 2], [2, 2], [2, 6], [1, 6], [0, 1.5]]
    forces = [{"name": "$a_{$", "horizontal": 8, "x": 1.5, "y": 6}]
    ground = {"phi_foundation": 30, "gamma_foundation": 20, "front_depth": 1, "delta_base": 25}
    model = {"name": "trial_wedge", "ground": [[0, 0], [4, 1], [9, 1]], "load": [[3, 40], [5, 40]]}
    scene = scene_of(model, {"type": "gravity", "section": section, "forces": forces}, **ground)
    assert scene.back.tolist() == section[1:5] and (scene.heel, scene.model_height) == (4, 6.5)
    assert scene.strips[0].tolist() == [[5, 40], [7, 40]]
    assert labels_of(scene) >= {
        "Pp = 30 kN/m",  # 3 × 20 × 1² / 2
        "(I) fill: γ = 18 kN/m³, φ = 30°",
        "(II) foundation: γ = 20 kN/m³, φ = 30°",
        "(1) $a_{$: H = 8 kN/m, x = 1.5 m, y = 6 m",
        "strip 40 kPa",
        "virtual back",
    }


def test_the_critical_circle_runs_from_ground_to_ground_under_a_tilted_base_and_its_key():
    inputs = {"base_tilt": 5, "key_depth": 0.5, "key_width": 0.5, "slope_front": 10, "slope_front_length": 4}
    inputs |= WALL | {"phi_foundation": 30, "gamma_foundation": 20}
    scene = scene_of("rankine", {"type": "gravity", "overall": True}, **inputs)
    lowest = -3 * math.tan(math.radians(5)) - 0.5
    assert scene.outline[:, 1].min() == pytest.approx(lowest) and scene.circle[:, 1].min() <= lowest + 1e-3
    fall = min(-scene.circle[0, 0], 4) * math.tan(math.radians(10))
    assert scene.circle[[0, -1], 1] == pytest.approx([-fall, 6], abs=0.05)
    assert "critical circle" in labels_of(scene, wall.overall)


def test_an_embedded_wall_shows_its_supports_and_digs_and_no_thrust():
    inputs = {"embedment": 5, "bending_stiffness": 6e4, "subgrade_modulus": 1e4}
    scene = scene_of(
        "rankine", "embedded", **inputs, support_depths=[1], support_stiffness=[3e4], stage_depths=[2]
    )
    labels = labels_of(scene)
    assert {"dig 1: 2 m", f"A = {scene.found['anchor_force']:.3g} kN/m at 1 m"} <= labels
    assert not [text for text in labels if text.startswith("P =")] and scene.slip is None


def test_a_png_holds_what_matplotlib_itself_would_save():
    figure, reference = result_of("p_box").figures()["distribution_moment"], io.BytesIO()
    ours = Image.open(io.BytesIO(canvas.encode(figure, "png", "test")))
    with canvas.house_style():
        figure.savefig(reference, format="png")
    theirs = Image.open(reference)
    assert np.array_equal(np.asarray(ours), np.asarray(theirs))
    assert ours.info == theirs.info | {"Software": "test"}


def test_axis_labels_stand_where_matplotlib_would_put_them():
    with canvas.house_style():
        ours, plain = (canvas.panel("thrust", "depth") for _ in range(2))
        for axes in (ours, plain):
            canvas.rows(axes, ["a rather long name", "b"])
        figure = canvas.finish(ours)
        plain.set_position(ours.get_position())
        for one in (figure, plain.figure):
            one.canvas.draw()
        for axis in ("xaxis", "yaxis"):
            found, expected = (getattr(axes, axis).label.get_window_extent() for axes in (ours, plain))
            assert found.extents == pytest.approx(expected.extents, abs=0.01)
