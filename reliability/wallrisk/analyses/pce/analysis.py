"""Polynomial chaos: moments and Sobol indices read off a fitted expansion."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from math import comb
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from wallrisk.analyses.contract import Context, Findings, generator
from wallrisk.analyses.monte_carlo.blocks import KEPT
from wallrisk.analyses.monte_carlo.datasets import profile_samples
from wallrisk.analyses.pce.basis import Basis
from wallrisk.analyses.pce.expansion import Expansion
from wallrisk.analyses.pce.findings import POOR_FIT, chaos_findings, describe
from wallrisk.analyses.pce.fitting import error_at, fit_outputs, standardise
from wallrisk.analyses.pce.profiles import profile_dataset
from wallrisk.analyses.pce.quadrature import QuadratureGrid, choose_grid
from wallrisk.analyses.pce.regression import MOST_TERMS, TERMS_PER_POINT
from wallrisk.analyses.pce.variables import (
    MOST_DEGREE,
    StandardVariables,
    choices,
    laws_of,
    mixing_of,
    own_values,
)
from wallrisk.analyses.point_sets import normal_points
from wallrisk.analyses.records import PceFit, PceMethod
from wallrisk.analyses.sensitivity.groups import GroupOptions, Groups, ranked_groups
from wallrisk.analyses.sensitivity.indices import (
    OutputRanges,
    SelectedOutputs,
    listing,
    nothing_to_rank,
    ranking_warning,
    select_outputs,
)
from wallrisk.analyses.workload import point_cost, round_count
from wallrisk.common.quantities import Array
from wallrisk.common.tables import Count
from wallrisk.errors import InputError
from wallrisk.function.evaluation import Evaluation, Function

if TYPE_CHECKING:
    import xarray as xr

_SECONDS = 0.5
_MOST_COORDINATES = 10**6
_MOST_SAMPLES = 100_000
_CHECK_SECONDS = 0.05  # of the model
_CHECK_PRODUCTS = 10**7  # of terms and points, which take about as long
_LEAST_CHECK = 1000
_USUAL_NODES = 10_000
_BESIDE_GRID = 100  # scattered points, without which a quadrature would have no error


class Options(GroupOptions):
    degree: Annotated[Count, Field(ge=1, le=MOST_DEGREE)] | None = None
    samples: Annotated[Count, Field(ge=10, le=_MOST_SAMPLES)] | None = None
    method: PceMethod | None = None
    """By default a full regression where that is accurate, and otherwise the sparse search."""
    sparse_grid: bool | None = None
    """For quadrature: Smolyak's grid in place of the full one. By default the one with fewer points."""


@dataclass
class _Sample:
    """Scattered points, and the outputs there."""

    function: Function
    u: Array
    values: Mapping[str, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._x = own_values(self.function, self.u)
        self._standard: dict[StandardVariables, Array] = {}

    def standard(self, variables: StandardVariables) -> Array:
        if variables not in self._standard:
            self._standard[variables] = variables.at(self.u, self._x)
        return self._standard[variables]

    def error(self, name: str, expansion: Expansion) -> float:
        return error_at(expansion, self.standard(expansion.variables), self.values[name])


def sample_count(function: Function, options: Options) -> int:
    ranked_groups(function, options)
    if options.sparse_grid is not None and options.method != "quadrature":
        raise InputError('sparse_grid is an option of method = "quadrature". Add that, or remove it.')
    dimension = len(function.variables)
    most = max(_MOST_COORDINATES // dimension, 10 * dimension)
    if options.samples and options.samples > most:
        raise InputError(
            f"samples = {options.samples:,} is too many for {dimension} inputs. Ask for at most {most:,}."
        )
    usual = round_count(_SECONDS / point_cost(function), max(200, 5 * dimension), max(2000, 10 * dimension))
    if options.method == "quadrature":
        _grid(function, _choices(function)[0], options, usual)
        return usual
    if options.method != "regression":
        return options.samples or usual
    terms = comb(dimension + (options.degree or 1), dimension)
    samples = options.samples or max(usual, 2 * terms)
    if terms > min(MOST_TERMS, TERMS_PER_POINT * samples):
        room = f"the {MOST_TERMS:,} allowed" if terms > MOST_TERMS else f"{samples:,} samples can fit"
        raise InputError(
            f"a full expansion of degree {options.degree or 1} in {dimension} inputs has {terms:,} terms, "
            f"more than {room}. Lower degree{' or raise samples' * (terms <= MOST_TERMS)}, or use "
            'method = "sparse".'
        )
    return samples


def _choices(function: Function) -> list[StandardVariables]:
    laws = laws_of(function)
    return choices(laws, list(function.groups.values()), mixing_of(function, laws))


def _grid(function: Function, variables: StandardVariables, options: Options, usual: int) -> QuadratureGrid:
    if function.cost_is_known:
        usual = max(usual, min(int(_SECONDS / point_cost(function)), _USUAL_NODES))
    points = options.samples or (_MOST_SAMPLES if options.degree else usual)
    return choose_grid(variables, options.degree, options.sparse_grid, points)


def run(context: Context, options: Options) -> Findings:
    function = context.function
    if nothing_to_rank(function) and not (function.variables and function.profiles):
        return Findings()
    samples, groups, tried = (
        sample_count(function, options),
        ranked_groups(function, options),
        _choices(function),
    )
    grid = _grid(function, tried[0], options, samples) if options.method == "quadrature" else None
    if grid and not function.cost_is_known:
        samples = _BESIDE_GRID
    u = normal_points("sobol", generator(context.seed, "pce"), len(function.variables), samples)
    # An own model gives its profiles in the same call. A built-in one's are left until the tree is wanted.
    evaluation = context.draw(u, [*function.ranked, *(() if function.cost_is_known else function.profiles)])
    sample = _Sample(function, u, evaluation.values)
    outputs = select_outputs(context, "pce", OutputRanges.of(evaluation, function.ranked))

    if grid:
        expansions, samples = _project(context, grid, sample, outputs)
    else:
        bases = [Basis(one, sample.standard(one)) for one in tried]
        values = [sample.values[name] for name in outputs.rankable]
        fitted = fit_outputs(bases, values, options.method, options.degree, context.progress)
        expansions = dict(zip(outputs.rankable, fitted, strict=True))
    invertible = {one: _is_invertible(one, sample) for one in {one.variables for one in expansions.values()}}
    expansions = {
        name: replace(one, takes_physical=invertible[one.variables]) for name, one in expansions.items()
    }

    fresh = _fresh_sample(context, expansions)
    fits = {
        name: describe(one, fresh.error(name, one) if fresh else None) for name, one in expansions.items()
    }
    for name in outputs.constant:
        value = float(np.sort(sample.values[name])[u.shape[1] // 2])
        fits[name] = PceFit(mean=value, std=0.0, error=0.0, terms=1, degree=0, constant=True)
    if not outputs.warnings and all(fit.worst_error < POOR_FIT / 4 for fit in fits.values()):
        context.shared.surrogate = partial(_by_expansions, function, expansions, fits)

    sizes = {"samples": samples, "fresh_samples": fresh.u.shape[1] if fresh else u.shape[1] if grid else 0}
    advice = f"Rely on sobol there, or give pce more than samples = {samples}"
    advice += " and leave its degree free." if options.degree else "."
    found = chaos_findings(expansions, fits, groups, sizes, advice)
    return replace(
        found,
        warnings=[*outputs.warnings, *found.warnings],
        datasets=partial(_with_profiles, found.datasets, sample, tried[0], groups),
    )


def _project(
    context: Context, grid: QuadratureGrid, sample: _Sample, outputs: SelectedOutputs
) -> tuple[dict[str, Expansion], int]:
    """The expansions by quadrature, with their errors on the scattered points, and the grid's size."""
    nodes, weights = grid.rule()
    # Nodes lie far into the tails, which chaospy's distributions clip, so they take the direct map.
    values = context.evaluate(grid.variables.to_normal(nodes), context.function.ranked).values
    names = [name for name in outputs.rankable if np.isfinite(values[name]).all()]
    if broken := [name for name in outputs.rankable if name not in names]:
        text = (
            f"pce gives no indices for {listing(broken)}: quadrature needs every node, and some are invalid "
            'or infinite. Its nodes lie far into the tails, so lower degree, or use method = "regression".'
        )
        outputs.warnings.append(ranking_warning("no_indices", "pce", text))
    scales = {name: standardise(sample.values[name])[1:] for name in names}
    y = np.array([(values[name] - centre) / scale for name, (centre, scale) in scales.items()])
    expansions = {}
    for name, projected in zip(names, grid.project(nodes, weights, y) if names else (), strict=True):
        expansion = projected.scaled(*scales[name])
        expansions[name] = replace(expansion, error=sample.error(name, expansion))
    return expansions, len(weights)


def _is_invertible(variables: StandardVariables, sample: _Sample) -> bool:
    """Whether physical values lead back to the standard variables, as tried on some of the points."""
    physical = sample.function.physical(sample.u[:, :64])
    found = variables.from_physical(np.array([physical[law.name] for law in variables.laws]))
    return np.allclose(found, sample.standard(variables)[:, :64], atol=1e-3)


def _fresh_sample(context: Context, expansions: Mapping[str, Expansion]) -> _Sample | None:
    """Monte Carlo's samples, which cost no call, and more where the model is cheap."""
    function = context.function
    if not expansions:
        return None
    work = sum(len(one.terms) + 5 * len(function.variables) for one in expansions.values())
    most = min(max(_CHECK_PRODUCTS // work, 4 * _LEAST_CHECK), KEPT)
    count = min(most, int(_CHECK_SECONDS / point_cost(function))) if function.cost_is_known else 0
    parts = [context.shared.samples(most)] if context.shared.samples else []
    if count >= _LEAST_CHECK and (missing := count - sum(u.shape[1] for u, _ in parts)) > 0:
        u = normal_points("random", generator(context.seed, "pce", "check"), len(function.variables), missing)
        parts.append((u, context.draw(u, list(expansions)).values))
    if sum(u.shape[1] for u, _ in parts) < _BESIDE_GRID:
        return None
    values = {name: np.concatenate([one[name] for _, one in parts]) for name in expansions}
    return _Sample(function, np.hstack([u for u, _ in parts]), values)


def _by_expansions(
    function: Function, expansions: Mapping[str, Expansion], fits: Mapping[str, PceFit], u: Array
) -> Evaluation:
    points = _Sample(function, u)
    constants = {name: np.full(u.shape[1], fit.mean) for name, fit in fits.items() if fit.constant}
    return Evaluation(
        constants | {name: one.at(points.standard(one.variables)) for name, one in expansions.items()}
    )


def _with_profiles(
    build: Callable[[], Mapping[str, "xr.Dataset"]],
    sample: _Sample,
    variables: StandardVariables,
    groups: Groups,
) -> Mapping[str, "xr.Dataset"]:
    function, values, standard = sample.function, sample.values, sample.standard(variables)
    if not function.profiles:
        return build()
    if function.cost_is_known:
        standard = standard[:, : profile_samples(function)]
        values = function.evaluate(sample.u[:, : standard.shape[1]], list(function.profiles)).values
    profiles = profile_dataset(Basis(variables, standard), values, function.profiles, groups)
    return {**build(), "/pce/profiles": profiles}
