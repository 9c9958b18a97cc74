"""Gather what a study's analyses find into its summary."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from wallrisk.analyses.contract import Findings
from wallrisk.common.records import Record, without_none
from wallrisk.common.warnings import WarningRecord
from wallrisk.function.random_function import RandomFunction
from wallrisk.results import cautions, grounds
from wallrisk.results.code_check import CodeCase
from wallrisk.results.description import input_summary
from wallrisk.results.job import Job
from wallrisk.results.schedule import run_analyses
from wallrisk.results.summary import LimitStateResult, Sensitivity, Summary, TargetSummary
from wallrisk.results.verdicts import Estimates, conclude

if TYPE_CHECKING:
    import xarray as xr

Builder = Callable[[], Mapping[str, "xr.Dataset"]]
"""Gives some groups of the result tree, by path. It is called only if the tree is wanted."""


@dataclass(frozen=True)
class Assessment:
    summary: Summary
    messages: Mapping[str, str]
    """What each note and each reason for invalid samples means."""
    builders: Sequence[Builder]
    code_cases: Sequence[CodeCase] = ()
    """What a code check found, for each combination and each check that the wall itself makes."""

    def extended(
        self, *, warnings: Sequence[WarningRecord] = (), builders: Sequence[Builder] = (), **keys: object
    ) -> "Assessment":
        """This with a task's warnings, groups of the tree and keys of the summary."""
        summary = self.summary.updated(**keys).with_warnings([*self.summary.warning_details, *warnings])
        return replace(self, summary=summary, builders=[*self.builders, *builders])

    def timed(self, task: str, seconds: float) -> "Assessment":
        return self.extended(timing={**self.summary.timing, task: seconds})


def assess(function: RandomFunction, job: Job) -> Assessment:
    definition, median = function.definition, function.definition.calculation.median
    findings, timing = run_analyses(function, job)
    sampled = findings.get("monte_carlo", Findings())
    # Monte Carlo runs first, and its counts say how often a thing happens. The searches go far into the
    # tails, so theirs are kept only for reasons that it did not meet.
    invalid: dict[str, int] = {}
    messages: dict[str, str] = {}
    for found in findings.values():
        invalid, messages = {**found.invalid, **invalid}, {**found.messages, **messages}
    messages |= median.messages

    states, undecided = _limit_states(function, findings)
    outputs = {name: one.updated(unit=function.outputs[name].unit) for name, one in sampled.outputs.items()}
    target = definition.target
    keys = without_none(
        inputs=input_summary(function, job.seed, sample="monte_carlo" in findings),
        outputs=outputs if "monte_carlo" in findings else None,
        samples=sampled.samples,
        sampling=sampled.sampling,
        sensitivity=sensitivity_of(findings),
        limit_states=states or None,
        target=TargetSummary.model_validate(without_none(**asdict(target))) if target else None,
        not_checked=definition.not_checked or None,
        checks_off=grounds.checks_off(definition) or None,
        invalid=invalid,
        notes=dict.fromkeys(median.notes, 1) | dict(sampled.notes),
        timing=timing,
    )
    for found in findings.values():
        keys |= (found.part or Record()).given()
    summary = Summary.model_validate(keys)

    doubts = cautions.doubts(definition, states)
    notes, decisive_notes = cautions.notes(function, summary, sampled, messages)
    warnings = [*doubts, *undecided, *definition.warnings]
    of_analyses = [warning for found in findings.values() for warning in found.warnings]
    beside_verdict = [
        one.text for one in warnings + of_analyses if one.severity == "decisive"
    ] + decisive_notes
    warnings += [
        *cautions.invalid_samples(summary, sampled, messages),
        *notes,
        *of_analyses,
        *cautions.infinite_outputs(definition, summary),
        *cautions.not_run([name for name in job.analyses if name not in findings]),
    ]
    builders = [found.datasets for found in findings.values()]
    summary = summary.updated(beside_verdict=beside_verdict).with_warnings(warnings)
    if definition.observations:
        from wallrisk.results.updating.update import update

        summary, build = update(definition, job, summary)
        builders.append(build)
    return Assessment(summary, messages, builders)


def _limit_states(
    function: RandomFunction, findings: Mapping[str, Findings]
) -> tuple[dict[str, LimitStateResult], list[WarningRecord]]:
    answers: Estimates = {}
    routes: Estimates = {}
    for analysis, found in findings.items():
        for name, estimates in found.estimates.items():
            for method, estimate in estimates.items():
                (answers if method == analysis else routes).setdefault(name, {})[method] = estimate
    causes = {found.messages.get(reason, ""): None for found in findings.values() for reason in found.invalid}
    return conclude(
        function.limit_states,
        answers,
        routes,
        " ".join(causes),
        is_random=function.definition.is_random,
        grounds=grounds.by_limit_state(function),
    )


def sensitivity_of(findings: Mapping[str, Findings]) -> Sensitivity | None:
    tables: dict[str, object] = {}
    for analysis, found in findings.items():
        tables |= without_none(**{analysis: found.ranking}, **found.rankings, second_order=found.second_order)
    return Sensitivity.model_validate(tables) if tables else None
