"""For every sample at once, the least value of several outputs over the unit box of a study's intervals.

All samples first try the same places: a grid, or the corners and a space-filling set. Where the best of
those is a corner and no small step inward improves on it, that is the answer, which is the usual case.
The rest are refined by `descent`.
A dip narrower than the spacing of the first places can be missed.
"""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import islice, product, repeat

import numpy as np

from wallrisk.descent import STEP_INWARD, Descent, Effort, Objective, better
from wallrisk.evaluation import Array

THOROUGH = Effort(
    grid=33, sections=22, sweeps=12, planes=20, tolerance=1e-6, starts=4, batch=8192, frugal=False
)
SPARING = Effort(grid=5, sections=12, sweeps=3, planes=8, tolerance=1e-4, starts=3, batch=8192, frugal=True)


@cache
def first_places(intervals: int, grid: int) -> tuple[Array, float]:
    """Places (intervals, count) that every sample tries, and how far apart they are."""
    side = grid if intervals == 1 else 9 if grid > 9 and intervals == 2 else 3
    if side**intervals <= (81 if grid > 9 else 9):
        return np.array(list(product(np.linspace(0, 1, side), repeat=intervals))).T, 1 / (side - 1)
    corners = np.array(list(product((0.0, 1.0), repeat=intervals))).T
    steps = np.sqrt([2, 3, 5, 7, 11, 13])[:intervals, None]
    return np.hstack([corners, (0.5 + steps * np.arange(2 * grid)) % 1]), 1.0


def least(objective: Objective, size: int, intervals: int, effort: Effort) -> Array:
    """The least defined value of each objective on each sample; NaN if none is defined."""
    places, spacing = first_places(intervals, effort.grid)
    corners = np.flatnonzero(np.all((places == 0) | (places == 1), axis=0))
    ways = np.eye(1) if intervals == 1 else np.hstack([np.eye(intervals), np.ones((intervals, 1))])
    inward = np.abs(places[:, corners, None] - STEP_INWARD * ways[:, None])
    # For few samples, the steps inward from every corner cost less than a second call for the right ones.
    at_once = size * inward[0].size < effort.overhead
    first = np.hstack([places, inward.reshape(intervals, -1)]) if at_once else places
    tried = _at_every_place(objective, first, size, effort.batch)
    best = worst = next(tried)
    where, kept = np.zeros(best.shape, int), [best]
    for index, values in enumerate(islice(tried, places.shape[1] - 1), 1):
        np.putmask(where, better(values, best), index)
        best = np.fmin(best, values)
        if intervals > 1:
            worst = np.fmax(worst, values)
            if effort.starts > 1:
                kept.append(values)

    steps = (
        zip(np.repeat(corners, ways.shape[1]), repeat(slice(None)), tried)
        if at_once
        else _steps_inward(objective, corners, inward, where, effort.batch)
    )
    unsettled = ~np.isin(where, corners, kind="table")
    for corner, some, values in steps:
        beside = [values, *(values for _, _, values in islice(steps, ways.shape[1] - 1))]
        unsettled[:, some] |= _leads_down(beside, best[:, some]) & (where[:, some] == corner)
    unsettled &= np.isfinite(best)

    starts = [(*np.nonzero(unsettled), where[unsettled], best[unsettled])]
    if len(kept) > 1:
        starts.append(_other_dips(kept, _neighbours(intervals, effort.grid), where, effort.starts - 1))
    which, samples, start, value = map(np.concatenate, zip(*starts, strict=True))
    if not len(which):
        return best
    descent = Descent(objective, which, samples, places[:, start], value, spacing, effort)
    if intervals == 1:
        best[unsettled] = descent.along_the_line()
    else:
        samples, values = descent.through_the_box(worst[which, samples])
        np.fmin.at(best.T, samples, values.T)
    return best


def _leads_down(beside: list[Array], best: Array) -> Array:
    """Whether there may be a way down from a corner, by a step along each axis and one along them all."""
    down = better(reduce(np.fmin, beside), best)
    if len(beside) == 1:
        return down
    # A valley can leave the corner between the axes. Where the function is convex, the last step then rises
    # by less than the others together, and the shortfall exceeds the least of them. Curvature gives far less.
    with np.errstate(invalid="ignore"):
        rises = np.array(beside[:-1]) - best
        total = rises.sum(axis=0)
        return down | better(beside[-1], best + total - np.maximum(rises.min(axis=0), 0.01 * total))


@cache
def _neighbours(intervals: int, grid: int) -> list[Array]:
    """For each of the first places, the nearest others: in a grid, those beside it along the axes."""
    places, spacing = first_places(intervals, grid)
    apart = np.linalg.norm(places[:, :, None] - places[:, None], axis=0)
    np.fill_diagonal(apart, np.inf)
    return [
        np.flatnonzero(row < 1.01 * (spacing if spacing < 1 else np.sort(row)[2 * intervals]))
        for row in apart
    ]


def _other_dips(
    values: list[Array], neighbours: list[Array], where: Array, count: int
) -> tuple[Array, Array, Array, Array]:
    """Objective, sample, place and value of the next few lowest places that no neighbour is below."""
    dips = []
    for place, (here, others) in enumerate(zip(values, neighbours, strict=True)):
        dip = np.isfinite(here) & (where != place)
        for other in others:  # Of a level stretch, only the first place counts.
            dip &= ~(values[other] <= here if other < place else values[other] < here)
        found = np.flatnonzero(dip)
        dips.append((found, np.full(len(found), place), here[dip]))
    pair, places, value = map(np.concatenate, zip(*dips, strict=True))
    order = np.lexsort((value, pair))
    lowest = order[np.arange(len(order)) - np.searchsorted(pair[order], pair[order]) < count]
    which, samples = np.divmod(pair[lowest], where.shape[1])
    return which, samples, places[lowest], value[lowest]


def _at_every_place(objective: Objective, places: Array, size: int, batch: int) -> Iterator[Array]:
    together = max(batch // max(size, 1), 1)
    for start in range(0, places.shape[1], together):
        some = places[:, start : start + together]
        samples = slice(None) if some.shape[1] == 1 else np.tile(np.arange(size), some.shape[1])
        yield from np.split(objective(samples, np.repeat(some, size, axis=1)), some.shape[1], axis=1)


def _steps_inward(
    objective: Objective, corners: Array, inward: Array, where: Array, batch: int
) -> Iterator[tuple[int, Array | slice, Array]]:
    """For each step `inward` (intervals, corner, way): its corner, the samples that are best there for some
    objective, and their values."""
    steps = []
    for number, corner in enumerate(corners):
        if len(samples := np.flatnonzero((where == corner).any(axis=0))):
            steps += [(corner, samples, place) for place in inward[:, number].T]
    together = max(batch // max((len(samples) for _, samples, _ in steps), default=1), 1)
    for start in range(0, len(steps), together):
        origins, chosen, at = zip(*steps[start : start + together], strict=True)
        counts = [len(samples) for samples in chosen]
        values = objective(np.concatenate(chosen), np.repeat(np.transpose(at), counts, axis=1))
        parts = np.split(values, np.cumsum(counts)[:-1], axis=1)
        for corner, samples, part in zip(origins, chosen, parts, strict=True):
            yield corner, slice(None) if len(samples) == where.shape[1] else samples, part
