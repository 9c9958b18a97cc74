"""A block's result with the time that it took, which decides whether to share it and whether to save it."""

import time
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from wallrisk.function.evaluation import Function

T = TypeVar("T")
Task = Callable[[Function, Any], T]


class Timed(NamedTuple, Generic[T]):
    result: T
    seconds: float


Keep = Callable[[Any, Timed[Any]], None]
"""Is given each item and its result once that is finished, which may be long before its turn."""


def run_timed(task: Task[T], function: Function, item: object, keep: Keep | None = None) -> Timed[T]:
    start = time.perf_counter()
    timed = Timed(task(function, item), time.perf_counter() - start)
    if keep:
        keep(item, timed)
    return timed
