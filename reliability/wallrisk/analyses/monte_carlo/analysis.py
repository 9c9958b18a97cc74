"""Monte Carlo simulation: the distribution of every output, and pf by counting."""

import math
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from wallrisk.analyses.constancy import constant_outputs
from wallrisk.analyses.contract import NOTHING_RANDOM, Context, Estimate, Findings
from wallrisk.analyses.monte_carlo.blocks import KEPT, SamplingPlan, only_intervals, run_block
from wallrisk.analyses.monte_carlo.datasets import build_datasets
from wallrisk.analyses.monte_carlo.quantiles import exact_quantiles
from wallrisk.analyses.monte_carlo.totals import Totals
from wallrisk.analyses.point_sets import Rule
from wallrisk.analyses.records import OutputStatistics
from wallrisk.analyses.workload import point_cost, power_of_two, refuse_endless, round_count
from wallrisk.common.quantities import Array
from wallrisk.common.tables import Count, TomlTable
from wallrisk.common.warnings import WarningRecord
from wallrisk.function.evaluation import Function

_SECONDS = 2.0
_SECONDS_BESIDE_SEARCH, _SAMPLES_BESIDE_SEARCH = 0.5, (5_000, 50_000)
_BLOCK_SECONDS = 0.1
_CALLS_FOR_BOUNDS = (1, 15, 200, 600)  # roughly, for no interval, one, two and more
_REPLICATES = 16
_LEAST_BLOCKS = 16
_SKETCHED = 0.05  # The sketches of blocks serve between this probability and its complement.
_LEAST_BEYOND = 10


class Options(TomlTable):
    samples: Annotated[Count, Field(ge=2)] | None = None
    sampling: Rule = "random"
    quantiles: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], Field(max_length=100)] | None = None
    """Probabilities at which each output's quantiles are wanted, beside 5, 50 and 95 %."""


def run(context: Context, options: Options) -> Findings:
    function = context.function
    plan = _plan(context, options)
    totals = context.executor.fold(
        partial(run_block, plan),
        function,
        plan.blocks,
        Totals(plan),
        lambda totals: context.progress(totals.samples / plan.samples),
    )

    statistics = totals.statistics["outputs"]
    ranges = {
        name: (running.least, running.greatest) for name, running in statistics.items() if running.defined
    }
    if function.variables:  # one valid sample among many says nothing of the spread
        ranges = {name: ends for name, ends in ranges.items() if statistics[name].defined > 1}
    constant = constant_outputs(context, ranges)
    context.shared.constant_outputs = constant.copy
    context.shared.samples = partial(_first_samples, totals, len(function.variables))
    return Findings(
        outputs={name: _describe(totals, name, name in constant, options) for name in function.outputs},
        samples=plan.samples,
        sampling=plan.rule,
        estimates={name: {"monte_carlo": _estimate(function, totals, name)} for name in totals.failures},
        invalid=dict(totals.invalid),
        notes=dict(totals.notes),
        messages=totals.messages,
        warnings=_far_quantiles(options, plan.samples) if function.variables else (),
        datasets=partial(build_datasets, function, totals),
    )


def _first_samples(totals: Totals, dimension: int, most: int) -> tuple[Array, dict[str, Array]]:
    count = min(most, totals.samples, KEPT)
    u = np.hstack(list(totals.plan.first_points(dimension, count)))
    return u, {name: values[:count] for name, values in totals.kept.get("outputs", {}).items()}


def calls_per_sample(function: Function) -> int:
    return 1 if only_intervals(function) else _CALLS_FOR_BOUNDS[min(len(function.intervals), 3)]


def sample_count(function: Function, options: Options, *, pf_by_search: bool = False) -> int:
    cost = point_cost(function)
    calls_each = calls_per_sample(function)
    least = 1000 if calls_each == 1 else 100
    samples = options.samples or round_count(_SECONDS / (cost * calls_each), least, 10**6)
    if pf_by_search and function.built_in and not (options.samples or options.quantiles):
        # No verdict then rests on the count, and the outputs' distributions need far fewer samples.
        samples = min(
            samples, round_count(_SECONDS_BESIDE_SEARCH / (cost * calls_each), *_SAMPLES_BESIDE_SEARCH)
        )
    refuse_endless("samples", samples, calls_each, function)
    return samples if function.variables else 1


def _plan(context: Context, options: Options) -> SamplingPlan:
    function, seed = context.function, context.seed
    cost, samples = point_cost(function), sample_count(function, options, pf_by_search=context.pf_by_search)
    size = power_of_two(_BLOCK_SECONDS / cost, 16, 2**17)
    if not function.cost_is_known:  # It may be slow, and workers and checkpoints need several blocks.
        size = power_of_two(samples / _LEAST_BLOCKS, 1, size)
    if options.sampling != "random":
        # Each block is a design of its own, so that the scatter between blocks measures the error.
        size = power_of_two(samples / _REPLICATES, 64, max(size, 64))
    marks = np.geomspace(min(samples, 100), samples, 60).round().astype(np.int64)
    outer = [min(p, 1 - p) for p in options.quantiles or () if min(p, 1 - p) < _SKETCHED]
    tail = min(int(max(outer) * samples) + 2, KEPT) if outer and samples > KEPT else 0
    return SamplingPlan(seed, options.sampling, samples, size, tuple(np.unique(marks).tolist()), tail)


def _far_quantiles(options: Options, samples: int) -> list[WarningRecord]:
    if not (far := [p for p in options.quantiles or () if min(p, 1 - p) * samples < _LEAST_BEYOND - 1e-6]):
        return []
    needed = round(_LEAST_BEYOND / min(min(p, 1 - p) for p in far))
    text = (
        f"Fewer than {_LEAST_BEYOND} samples lie beyond the quantiles at {', '.join(map(str, far))}, so they "
        f"are rough, and may be far too near the median. Give monte_carlo samples = {needed} or more."
    )
    return [WarningRecord("far_quantile", "monte_carlo", text)]


def _quantile(totals: Totals, name: str, p: float) -> float:
    running = totals.statistics["outputs"][name]
    if (exact := running.tails.quantile(p, running.defined)) is not None:
        return exact
    if totals.samples > KEPT and _SKETCHED <= p <= 1 - _SKETCHED:
        return running.stream.quantiles({"": p})[""]
    return exact_quantiles(totals.kept["outputs"][name], {"": p})[""]


def _location(totals: Totals, side: str, name: str) -> dict[str, float]:
    running, all_kept = totals.statistics[side][name], totals.samples <= KEPT
    quantiles = exact_quantiles(totals.kept[side][name]) if all_kept else running.stream.quantiles()
    return {"mean": running.mean, **quantiles}


def _describe(totals: Totals, name: str, constant: bool, options: Options) -> OutputStatistics:
    running, location = totals.statistics["outputs"][name], _location(totals, "outputs", name)
    # A field that does not apply is not given, so that the summary leaves it out.
    fields: dict[str, object] = {"std": running.std, **location}
    if constant:
        fields |= dict.fromkeys(location, location["q50"]) | {"std": 0.0, "constant": True}
    else:
        fields["skewness"] = running.skewness
    if options.quantiles:
        fields["quantiles"] = {str(p): _quantile(totals, name, p) for p in options.quantiles}
    if running.undefined:
        fields["invalid"] = running.undefined
    if running.infinite:
        fields["infinite"] = running.infinite
    if name in totals.spans:
        lower, upper = _location(totals, "lower", name), _location(totals, "upper", name)
        fields["bounds"] = {key: (lower[key], upper[key]) for key in location}
        if not constant:
            fields["ignorance_share"] = _ignorance_share(totals, name)
    return OutputStatistics.model_validate(fields)


def _ignorance_share(totals: Totals, name: str) -> float:
    """With each sample spread evenly between its bounds, the part of the variance that lies within them."""
    centre, width = totals.spans[name]
    if (
        centre.count < 2
        or totals.statistics["lower"][name].infinite
        or totals.statistics["upper"][name].infinite
    ):
        return math.nan
    within = math.hypot(width.mean, width.scatter / math.sqrt(width.count)) / math.sqrt(12)
    return (within / math.hypot(within, centre.std)) ** 2 if within else 0.0


def _estimate(function: Function, totals: Totals, name: str) -> Estimate:
    count, samples, exact = totals.failures[name], totals.samples, only_intervals(function)
    pf, least, undefined = (
        n / samples for n in (count.failures, totals.certain[name], totals.undefined[name])
    )
    if exact:  # the samples differ in their intervals' values alone, so one of them speaks for all
        pf, least, undefined = float(pf > 0), float(least == 1), float(undefined > 0)
    return Estimate(
        method="monte_carlo",
        status="converged" if count.failures or exact else "no_failure_found",
        calls=samples,
        pf=pf,
        pf_ci=(pf, pf) if exact else count.interval(),
        pf_invalid=undefined,
        message=NOTHING_RANDOM if exact else "",
        pf_by_layer=(totals.by_layer[name] / samples).tolist() if name in totals.by_layer else None,
        pf_bounds=(least, pf) if function.intervals else None,
        pf_uniform=totals.uniform[name] / samples if function.intervals else None,
    )
