"""The analyses, in the order in which they run.

Each is a module with `Options`, a `Table`, and `run(context, options) -> Findings`.
One that can refuse a size also has `sample_count(function, options)`, which is tried as a study is read.
One that works on another's samples names it in `NEEDS`.
"""

from importlib import import_module
from types import ModuleType

ANALYSES = {
    "monte_carlo": "monte_carlo.analysis",
    "pce": "pce.analysis",
    "sobol": "sensitivity.sobol",
    "morris": "sensitivity.morris",
    "shapley": "sensitivity.shapley",
    "given_data": "sensitivity.given_data",
    "form": "reliability.form",
    "sorm": "reliability.sorm",
    "importance_sampling": "reliability.importance_sampling.analysis",
    "subset": "reliability.subset_simulation.analysis",
    "reliability": "reliability.analysis",
    "active_learning": "active_learning.analysis",
}
DEFAULT = ("monte_carlo", "pce", "sobol", "reliability")
DEFAULT_FOR_SOME = ("shapley",)
"""Those that join the default ones where their `is_default_for(function)` says so."""
BY_TRUST = ("reliability", "importance_sampling", "subset", "active_learning", "monte_carlo", "sorm", "form")
"""The analyses that estimate pf, the most trusted first."""
SAMPLING_SEARCHES = ("reliability", "importance_sampling", "subset")
"""Those that reach a given precision however small pf is."""


def find_analysis(name: str) -> ModuleType:
    return import_module(f"wallrisk.analyses.{ANALYSES[name]}")
