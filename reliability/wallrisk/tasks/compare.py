"""`[compare]`: several models on the same samples."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from wallmech.registry import find_model
from wallrisk.common.tables import TomlTable
from wallrisk.common.warnings import WarningRecord
from wallrisk.errors import InputError, Problems
from wallrisk.execution.aside import shared_out
from wallrisk.function.random_function import RandomFunction
from wallrisk.results.assessment import Assessment, assess
from wallrisk.results.job import Job
from wallrisk.results.schedule import are_short
from wallrisk.results.summary import ComparedModel, Summary
from wallrisk.study.definition import Definition, Source
from wallrisk.tasks.variants import essentials, without_ranking

if TYPE_CHECKING:
    import xarray as xr

_KEPT = 10_000
_OTHER_TASKS = {"design": "sizing", "sweep": "sweep", "code": "code check", "eurocode7": "code check"}


class Options(TomlTable):
    models: list[str] = Field(min_length=2)


TABLE = Options


def read(table: Any, folder: Path) -> Options:
    models = [name.strip().lower() for name in Options.read(table).models]
    for name in models:
        find_model(name)
    if len(set(models)) < len(models):
        raise InputError("models names one model twice.")
    return Options(models=models)


def prepare(options: Options, source: Source) -> Source:
    """The rest of the result describes the model of `[model]`, or else the first of these."""
    model = dict(source.model or {})
    if "python" not in model:
        model["name"] = str(model.get("name", options.models[0])).strip().lower()
    compared = dict.fromkeys([model.get("name", options.models[0]), *options.models])
    return replace(source, model=model, compared=tuple(compared))


def check(options: Options, definition: Definition) -> None:
    problems = Problems()
    for name in options.models:
        with problems.at(f"under {name}"):
            _under(name, definition)
    problems.raise_any()


def run(options: Options, definition: Definition, job: Job, main: Assessment) -> Assessment:
    functions = {name: RandomFunction(_under(name, definition)) for name in options.models}
    each = replace(without_ranking(job), progress=lambda name, fraction: None)
    short = all(are_short(function, each, each.analyses) for function in functions.values())
    copies = job.spare_cores if short else 0

    def assess_under(name: str) -> tuple[Summary, dict[str, "xr.Dataset"]]:
        if functions[name].definition is definition and "monte_carlo" in job.analyses:
            one = main
        else:
            one = assess(functions[name], each.for_a_copy() if copies else each)
        return one.summary, _datasets(name, one.builders[0]())  # Monte Carlo's builder comes first.

    with shared_out(assess_under, options.models, copies, partial(job.progress, "compare")) as finish:
        found = dict(zip(options.models, finish(), strict=True))

    comparison, builders, beside = {}, [], list(main.summary.beside_verdict)
    warnings: list[WarningRecord] = []
    for name, (summary, groups) in found.items():
        comparison[name] = ComparedModel(
            **essentials(summary), unused=list(functions[name].definition.unused)
        )
        warnings += [
            warning.prefixed(f"{name}: ")
            for warning in summary.warning_details
            if warning.text not in main.summary.warnings
        ]
        beside += [
            f"{name}: {text}" for text in summary.beside_verdict if text not in main.summary.beside_verdict
        ]
        builders.append(groups.copy)
    return main.extended(comparison=comparison, beside_verdict=beside, warnings=warnings, builders=builders)


def main_model_only(definition: Definition, tasks: Collection[str]) -> list[WarningRecord]:
    """What the other tasks leave out, since a size or a code's pass may not hold under another model."""
    others = list(dict.fromkeys(_OTHER_TASKS[name] for name in tasks if name in _OTHER_TASKS))
    if not (others and definition.source.compared):
        return []
    text = (
        f"Only the main model, {definition.source.compared[0]}, is used in the {' and the '.join(others)}. "
        "To use another, give its name in [model]."
    )
    return [WarningRecord("main_model_only", "compare", text, "decisive")]


def _under(name: str, definition: Definition) -> Definition:
    model = definition.source.model or {}
    return definition if model["name"] == name else definition.variant(model={**model, "name": name})


def _datasets(name: str, groups: Mapping[str, "xr.Dataset"]) -> dict[str, "xr.Dataset"]:
    return {
        f"/comparison/{name}/{part}": groups[path].isel(sample=slice(_KEPT), missing_dims="ignore")
        for part in ("outputs", "lower", "upper", "profiles")
        if (path := f"/monte_carlo/{part}") in groups and groups[path].data_vars
    }
