"""What cannot be done in the few hundred calls that a costly model can spare."""

from collections.abc import Container

from wallrisk.errors import Problems
from wallrisk.function.evaluation import is_costly
from wallrisk.function.random_function import RandomFunction

_ANYWAY = "To spend those calls all the same, ask for reliability in place of active_learning in [analyses]."


def check_costly(
    function: RandomFunction, analyses: Container[str], tasks: Container[str], problems: Problems
) -> None:
    if not is_costly(function) or "active_learning" not in analyses:
        return
    if function.intervals:
        problems.add(
            f"[inputs] {function.intervals[0]}",
            "an interval is searched at every point, which multiplies the calls of a costly model. "
            f"Give it a distribution, or run the study at each of its ends. {_ANYWAY}",
        )
    for key, asked in (
        ("[design]", "design" in tasks),
        ("[sweep]", "sweep" in tasks),
        ("[[observation]]", function.definition.observations),
    ):
        if asked:
            problems.add(key, f"this takes thousands of calls, and the model is costly. {_ANYWAY}")
