"""One thread for linear algebra, here as on workers: a threaded sum can differ in its last digit."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

ENVIRONMENT = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def one_thread() -> AbstractContextManager[Any]:
    """Set the limit at once. Leaving the returned context lifts it."""
    return _libraries().limit(limits=1)


@cache
def _libraries() -> Any:
    """Finding the loaded libraries takes longer than a FORM analysis."""
    import scipy.linalg  # noqa: F401  (it may bring a library of its own)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
