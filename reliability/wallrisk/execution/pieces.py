"""Where a batch of points is cut.

The last digits of a result can depend on the size of its batch. So the cuts follow from the function and the
number of points alone, never from a clock or the number of workers.
"""

import math

from wallrisk.function.evaluation import Function, is_costly

_POINT_BY_POINT = 1e-2
"""The cost from which one point is worth sending on its own."""
_MOST_SINGLE_POINTS = 16
_PIECES = 32
_LEAST_SECONDS = 0.01
_LEAST_POINTS, _MOST_POINTS = 512, 2**16
_MOST_BLIND_PIECES = 16


def piece_size(function: Function, count: int) -> int:
    """The number of points in each piece but the last."""
    if is_costly(function):
        return 1
    if function.cost >= _POINT_BY_POINT:
        return min(max(count // _PIECES, 1), _MOST_SINGLE_POINTS)
    # Each call of an array function has a fixed price, which one worker pays for every piece. So the pieces
    # of a larger batch grow in size as well as in number.
    wanted = max(
        math.sqrt(2 * count / max(_LEAST_SECONDS / function.cost, _LEAST_POINTS)), count / _MOST_POINTS
    )
    if not function.cost_is_known:
        # It may be slow by the point or by the call, and the root keeps the loss small in either case.
        wanted = max(wanted, min(math.sqrt(count) / 2, _MOST_BLIND_PIECES))
    return count if wanted < 2 else -(-count // 2 ** int(math.log2(wanted)))
