"""A tree as the bytes of a netCDF file, and back.

The netCDF library never sees a path. It cannot open one with a non-ASCII folder on Windows, it needs file
locks, and it does not say why a write failed.
"""

import json
import signal
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import xarray as xr

T = TypeVar("T")

_LOCK = threading.Lock()  # netCDF4 crashes the interpreter if two threads use it at once.
_ORDER = "wallrisk_order"
"""A file made in memory loses the order of groups and variables, so this attribute of the root lists it."""


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Keep other threads out, and put off Ctrl-C, which could leave xarray waiting for a lock of its own."""
    caught: list[int] = []
    handler = (
        signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None
    )
    with _LOCK:
        if handler:
            signal.signal(signal.SIGINT, lambda number, frame: caught.append(number))
        try:
            yield
        finally:
            if handler:
                signal.signal(signal.SIGINT, handler)
    if caught:
        signal.raise_signal(signal.SIGINT)


def to_bytes(tree: "xr.DataTree") -> memoryview:
    tree = tree.copy()
    tree.attrs[_ORDER] = json.dumps({node.path: list(node.data_vars) for node in tree.subtree})
    with _undisturbed():
        return tree.to_netcdf(engine="netcdf4")


def from_bytes(content: bytes) -> "xr.DataTree":
    import xarray as xr

    with (
        _undisturbed(),
        xr.open_datatree(content, engine="netcdf4", decode_times=False, decode_timedelta=False) as tree,
    ):
        # Group by group, because `load_datatree` leaves out a variable that is named like a group.
        stored = {node.path: node.to_dataset(inherit=False).load() for node in tree.subtree}
    order = json.loads(stored["/"].attrs.pop(_ORDER, "{}"))
    groups = {}
    for path in _in_order(stored, order):
        groups[path] = stored[path][_in_order(stored[path].variables, order.get(path, ()))]
    return xr.DataTree.from_dict(groups)


def _in_order(names: Collection[T], order: Iterable[T]) -> list[T]:
    return list(dict.fromkeys([*(name for name in order if name in names), *names]))
