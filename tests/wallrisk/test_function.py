import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import wallmech
import wallrisk
from builders import SOIL, interval, normal, refusal, summary_of, uniform

ISHIGAMI = {
    "inputs": {name: uniform(-np.pi, np.pi) for name in ("a", "b", "c")},
    "outputs": {"y": "sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a)"},
}


def test_plain_chaospy_drives_the_function():
    import chaospy

    function = wallrisk.Study(
        inputs={"a": normal(2, 3), "b": uniform(0, 1)}, outputs={"y": "a^2 + b"}
    ).function()
    nodes, weights = chaospy.generate_quadrature(3, function.joint, rule="gaussian")
    fit = chaospy.fit_quadrature(
        chaospy.generate_expansion(2, function.joint), nodes, weights, function(nodes)["y"]
    )
    assert chaospy.E(fit, function.joint) == pytest.approx(13.5)
    assert chaospy.Var(fit, function.joint) == pytest.approx(2 * 81 + 4 * 4 * 9 + 1 / 12)


def test_plain_salib_drives_the_function():
    from SALib.analyze import sobol as analysis
    from SALib.sample import sobol as design

    function = wallrisk.Study(**ISHIGAMI).function()
    y = function.on_unit_cube(design.sample(function.problem, 2048, calc_second_order=False, seed=1))["y"]
    indices = analysis.analyze(function.problem, y, calc_second_order=False, num_resamples=2, seed=1)
    assert indices["ST"] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.02)


def test_samples_the_wrong_way_round_are_refused():
    function = wallrisk.Study(**ISHIGAMI).function()
    with pytest.raises(wallrisk.InputError, match="on_unit_cube"):
        function(np.zeros((10, 3)))
    with pytest.raises(wallrisk.InputError, match="between 0 and 1"):
        function.on_unit_cube(np.full((10, 3), 2.0))


def test_the_function_is_the_model_and_survives_pickling():
    inputs = SOIL | {"phi": stats.norm(30, 2), "delta": "phi / 2"}
    function = pickle.loads(pickle.dumps(wallrisk.Study(model=wallmech.coulomb, inputs=inputs).function()))
    phi = np.array([25.0, 35.0])
    expected = wallmech.coulomb(height=6, gamma=18, phi=phi, delta=phi / 2).thrust
    assert function(phi=phi)["thrust"] == pytest.approx(expected)


def test_correlated_inputs_have_their_correlation_and_one_group():
    skewed = {"distribution": "lognormal", "mean": 1, "cov": 0.5}
    function = wallrisk.Study(
        inputs={"a": skewed, "b": normal(), "c": skewed},
        correlation=[{"between": ["c", "a"], "value": -0.45}],
    ).function()
    assert function.groups == {"a+c": (0, 2), "b": (1,)}
    x = function.physical(np.random.default_rng(0).standard_normal((3, 200_000)))
    assert np.corrcoef(x["a"], x["c"])[0, 1] == pytest.approx(-0.45, abs=0.01)


def test_constants_and_unused_inputs_change_nothing():
    tables = {"limit_states": {"g": "2 - x"}, "analyses": {"monte_carlo": {"samples": 2000}, "form": {}}}
    bare = summary_of(inputs={"x": normal()}, **tables)
    padded = summary_of(inputs={"unused": normal(), "still": normal(3, 0), "x": normal()}, **tables)
    assert padded["limit_states"] == bare["limit_states"]
    assert "unused" in padded["warnings"][0]


def test_each_invalid_sample_is_counted_under_the_first_cause():
    study = wallrisk.Study(
        model="rankine",
        inputs=SOIL | {"gamma": normal(18, 9), "x": normal(1), "surcharge": "sqrt(x)"},
        outputs={"y": "log(thrust - 100)", "twice": "2 * x"},
    )
    evaluation = study.function().evaluate(np.array([[0, -3, 0, -1], [0, 0, -2, 0.0]]), ["y", "twice"])
    assert {reason: mask.tolist() for reason, mask in evaluation.invalid.items()} == {
        "gamma_out_of_domain": [False, True, False, False],
        "surcharge_undefined": [False, False, True, False],
        "y_undefined": [False, False, False, True],
    }
    assert evaluation.values["twice"].tolist() == [2, 2, -2, 2]


def bounds_of(inputs, expression, u):
    function = wallrisk.Study(inputs=inputs, outputs={"y": expression}).function()
    full = np.zeros((len(function.variables), len(u)))
    full[0] = u
    return [side.values["y"] for side in function.bounds(full, ["y"])]


@given(st.lists(st.floats(-2, 2), min_size=1, max_size=6), st.floats(0, 0.9))
def test_the_least_of_a_tilted_bowl_is_found_wherever_it_lies(centres, tilt):
    from scipy.optimize import lsq_linear

    count = len(centres)
    shape = np.eye(count) + tilt * np.eye(count, k=1) / 2
    rows = [" + ".join(f"{w} * (a{j} - {centres[j]:.6f} * x)" for j, w in enumerate(row)) for row in shape]
    inputs = {"x": normal()} | {f"a{j}": interval(-1, 1) for j in range(count)}
    lower, _ = bounds_of(inputs, " + ".join(f"({row})^2" for row in rows), [0.7])
    exact = lsq_linear(shape, shape @ (0.7 * np.round(centres, 6)), bounds=(-1, 1), method="bvls")
    assert lower[0] == pytest.approx(2 * exact.cost, abs=1e-4)


def test_the_highest_of_several_peaks_and_a_kink_are_found():
    x = np.linspace(-2, 2, 9)
    a = np.linspace(0, 1, 200_001)[:, None]
    for text, exact in {
        "a * sin(20 * a + x)": a * np.sin(20 * a + x),
        "abs(a - 0.37 - 0.1 * x)": np.abs(a - 0.37 - 0.1 * x),
    }.items():
        lower, upper = bounds_of({"x": normal(), "a": interval(0, 1)}, text, x)
        assert lower == pytest.approx(exact.min(axis=0), abs=1e-4)
        assert upper == pytest.approx(exact.max(axis=0), abs=1e-4)


@pytest.mark.parametrize(
    "method", ["monte_carlo", "form", "sorm", "importance_sampling", "subset", "reliability"]
)
@pytest.mark.parametrize(
    ("inputs", "margin", "expected"),
    [
        ({"x": normal(), "a": interval(0, 1)}, "3 - x - 4 * a * (1 - a)", [0.00135, 0.02275]),
        ({"x": normal(interval(-0.5, 0.5))}, "3 - x", [0.000233, 0.00621]),
    ],
)
def test_every_method_gives_the_bounds_of_pf(method, inputs, margin, expected):
    options = {"samples": 200_000, "sampling": "sobol"} if method == "monte_carlo" else {}
    state = summary_of(inputs=inputs, limit_states={"g": margin}, analyses={method: options})["limit_states"][
        "g"
    ]
    assert state["pf_bounds"] == pytest.approx(expected, rel=0.005 if method in ("form", "sorm") else 0.2)
    assert state["pf"] == state["pf_bounds"][1]


def test_a_system_that_fails_one_way_or_the_other_has_that_as_its_lower_bound():
    # Either member is safe at one end of the interval, but above x = 2 no one value saves both.
    states = summary_of(
        inputs={"x": normal(), "a": interval(-1, 1)},
        limit_states={"left": "2 - x + a", "right": "2 - x - a"},
        analyses=["reliability"],
    )["limit_states"]
    assert states["left"]["pf_bounds"] == pytest.approx(stats.norm.sf([3, 1]), rel=0.2)
    assert states["system"]["pf_bounds"] == pytest.approx(stats.norm.sf([2, 1]), rel=0.2)


def test_fixed_soil_gives_the_variational_interval():
    inputs = {"height": 6, "gamma": 18, "phi": 32, "delta": 20, "surcharge": 10, "mode": interval(0, 1)}
    outputs = summary_of(model="variational", inputs=inputs, analyses={"monte_carlo": {"samples": 50}})[
        "outputs"
    ]
    assert outputs["thrust"]["bounds"]["mean"] == pytest.approx([105.807, 115.169], rel=1e-5)
    assert outputs["xi"]["bounds"]["q50"] == pytest.approx([0.2756, 0.5130], abs=1e-4)


def test_any_distribution_of_mode_lies_inside_the_bounds():
    def pf(mode):
        return summary_of(
            model="variational",
            inputs=SOIL | {"phi": normal(32, 3), "mode": mode},
            limit_states={"g": "250 - moment"},
            analyses={"monte_carlo": {"samples": 2000}},
        )["limit_states"]["g"]

    low, high = pf(interval(0, 1))["pf_bounds"]
    beta = {"distribution": "beta", "mean": 0.8, "std": 0.1, "lower": 0, "upper": 1}
    assert low < pf(uniform(0, 1))["pf"] < pf(beta)["pf"] < high


def test_a_margin_undefined_somewhere_in_the_interval_fails_the_upper_bound_only():
    state = summary_of(
        inputs={"x": normal(2), "a": interval(0, 1)},
        limit_states={"g": "1 + sqrt(x - a)"},
        analyses={"monte_carlo": {"samples": 20_000}},
    )["limit_states"]["g"]
    assert state["pf_bounds"] == pytest.approx(stats.norm.sf([2, 1]), rel=0.15)
    assert state["pf_invalid"] == state["pf"]


class TestOwnModel:
    ANALYSES = {"monte_carlo": {"samples": 2000}, "form": {}}  # noqa: RUF012

    @pytest.mark.parametrize("vectorized", [True, False])
    def test_a_sample_that_raises_is_invalid_and_spoils_no_other(self, vectorized):
        def model(x, k):
            if np.any(x < -2):
                raise ValueError("too low")
            x *= k
            return {"y": x, "fixed": 1.0}

        result = wallrisk.run(
            wallrisk.Study(
                model={"python": model, "vectorized": vectorized},
                inputs={"x": normal(), "k": 2},
                outputs={"ratio": "y / x"},
                limit_states={"g": "3 - y"},
                analyses=self.ANALYSES,
            )
        )
        summary, x = result.summary(), result.tree["monte_carlo/inputs"]["x"].values
        assert summary["invalid"] == {"model_raised_ValueError": np.sum(x < -2)}
        assert summary["limit_states"]["g"]["pf"] == np.mean((x < -2) | (x > 1.5))
        assert summary["outputs"]["ratio"]["mean"] == pytest.approx(2)
        assert any("too low, for instance at x = -2." in text for text in summary["warnings"])

    def test_a_maximum_over_the_batch_is_refused(self):
        study = wallrisk.Study(
            model=lambda x: {"y": np.max(x)}, inputs={"x": normal()}, analyses=self.ANALYSES
        )
        with pytest.raises(wallrisk.InputError, match="one number for y"):
            wallrisk.run(study)

    def test_a_scalar_function_is_told_to_say_so(self):
        assert "vectorized = false" in refusal(model=lambda x: {"y": max(x, 0)}, inputs={"x": normal()})

    def test_a_file_is_not_run_without_permission(self, tmp_path):
        (tmp_path / "m.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\ndef f(x): return dict(y=x)")
        tables = {"model": {"python": "m.py:f"}, "inputs": {"x": normal()}, "folder": tmp_path}
        assert "--allow-python" in refusal(**tables)
        assert not (tmp_path / "ran").exists()
        assert wallrisk.Study(**tables, allow_python=True).function()(x=2)["y"] == 2


def test_a_crease_across_two_intervals_is_followed_to_its_end():
    inputs = {"x": normal(), "a": interval(0, 1), "b": interval(0, 1)}
    lower, _ = bounds_of(inputs, "x + 20 * abs(a - 0.21 - 0.53 * b) - b", [0.0])
    assert lower == pytest.approx(-1, abs=2e-3)


@pytest.mark.parametrize("phi", [normal(32, 2), normal(interval(30, 34), 2)], ids=["plain", "interval_mean"])
def test_crossed_samples_give_what_their_points_give_one_by_one(phi):
    inputs = {"gamma": normal(18), "surcharge": uniform(0, 20), "height": normal(6, 0.1), "phi": phi}
    function = wallrisk.Study(
        model="variational",
        inputs=inputs | {"delta": 20, "mode": interval(0, 1)},
        correlation={"between": ["gamma", "height"], "value": 0.5},
    ).function()
    pair = np.random.default_rng(1).standard_normal((len(function.variables), 2, 5))
    choice, points = [], []
    for axes in ((), *function.groups.values()):
        choice.append([int(axis in axes) for axis in range(len(pair))])
        points.append([pair[axis, which] for axis, which in enumerate(choice[-1])])
    found = function.crossed(pair, np.array_split(np.transpose(choice), 2, axis=1), ["thrust"])
    expected = [function.evaluate(np.array(u), ["thrust"]).values["thrust"] for u in points]
    assert np.hstack([part.values["thrust"] for part in found]) == pytest.approx(np.hstack(expected))
