"""Draw some inputs of a dependent group anew while keeping the others, whatever ties them.

The new point is taken from a large sample of the inputs alone, which costs no call of the model: it is the
one that is nearest in the kept inputs (after Broto, Bachoc and Depecker 2020).
"""

import numpy as np
from scipy.special import ndtri

from wallrisk.analyses.point_sets import normal_points
from wallrisk.common.quantities import Array
from wallrisk.function.evaluation import Function

MOST_INPUTS = 4
"""With more, the nearest neighbour is too far to count as keeping the inputs."""
_POOL = 2**14


def by_neighbours(
    function: Function, group: list[int], old: Array, new: Array, kept: Array, rng: np.random.Generator
) -> Array:
    """The group's axes (axes, trajectories, steps). `kept` is (trajectories, steps, axes)."""
    from scipy.spatial import KDTree

    pool = normal_points("random", rng, len(group), _POOL)
    both = np.zeros((len(function.variables), _POOL + old.shape[1]))
    both[group] = np.hstack([pool, old])
    physical = function.physical(both)
    scores = np.array([_scores(physical[function.variables[axis]], rng) for axis in group])
    u = np.where(kept.any(axis=2), old[..., None], new[..., None])
    for pattern in np.unique(kept.reshape(-1, len(group)), axis=0):
        if pattern.any() and not pattern.all():
            rows, steps = np.nonzero((kept == pattern).all(axis=2))
            tree = KDTree(scores[pattern, :_POOL].T, balanced_tree=False)
            u[:, rows, steps] = pool[:, tree.query(scores[pattern, _POOL:][:, rows].T)[1]]
    return u


def _scores(values: Array, rng: np.random.Generator) -> Array:
    """Normal scores. Equal values are spread at random, and stay apart from all others."""
    order = np.lexsort((rng.random(values.size), values))
    scores = np.empty(values.size)
    scores[order] = ndtri((np.arange(values.size) + 0.5) / values.size)
    levels, places = np.unique(values, return_inverse=True)
    return scores + places * (len(levels) < values.size / 100)
