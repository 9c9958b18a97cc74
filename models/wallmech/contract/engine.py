"""Run a kernel over any number of samples, in blocks, under the domain rules."""

import math
from collections.abc import Callable, ItemsView, Iterator, KeysView, Mapping, Set
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from wallmech.contract.arguments import Arguments, gather
from wallmech.contract.call import Call
from wallmech.contract.declarations import REQUIRED, Array, Condition, Declaration, Derived, Mask, Rows
from wallmech.contract.domain import screen
from wallmech.contract.memo import Memo

NO_RESULT = Condition(
    "no_result", "The method gives no number for these inputs; check their sizes and units.", "invalid"
)

Kernel = Callable[[Call], Mapping[str, Any]]


@dataclass(frozen=True)
class Outcome:
    """The outputs of one call, by name. Those that do not apply are absent."""

    values: dict[str, Any]
    found: dict[Condition, Any]
    """For each condition that occurred, the samples on which it did."""
    not_checked: dict[str, tuple[str, ...]]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)

    def keys(self) -> KeysView[str]:
        return self.values.keys()

    def items(self) -> ItemsView[str, Any]:
        return self.values.items()

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    @property
    def notes(self) -> dict[str, Mask]:
        return self._by_name(invalid=False)

    @property
    def invalid(self) -> dict[str, Mask]:
        return self._by_name(invalid=True)

    @property
    def messages(self) -> dict[str, str]:
        return {condition.name: condition.text for condition in self.found}

    def _by_name(self, *, invalid: bool) -> dict[str, Mask]:
        masks: dict[str, Mask] = {}
        for condition, mask in self.found.items():
            if (condition.effect == "invalid") == invalid:
                masks[condition.name] = mask | masks.get(condition.name, False)
        return masks


def run(
    declaration: Declaration,
    kernel: Kernel,
    keywords: Mapping[str, Any],
    *,
    profiles: bool = False,
    memo: Memo | None = None,
    within: Call | None = None,
    wanted: Set[str] | None = None,
) -> Outcome:
    """Evaluate `kernel`. Fixed inputs give plain numbers; samples give arrays of their shape.

    With `within`, this is a step of another kernel's call: the outputs lie along that call's samples,
    and conditions are passed on to it.
    """
    arguments, shape = gather(declaration, keywords)
    strict = within.strict if within else not shape
    if within:
        arguments, memo = replace(arguments, size=within.size), within.memo
    arguments, found = screen(arguments, strict=strict)
    if declaration.pin:
        arguments = replace(arguments, options={**declaration.pin(_Nominal(arguments)), **arguments.options})

    size = arguments.size
    usable = ~_lost(found, size)
    values: dict[str, Array] = {}
    not_checked: dict[str, tuple[str, ...]] = {}
    # At least one pass, so that the outputs exist even when no sample is usable.
    # The blocks are equal, since a small remainder would pay the whole fixed cost of a pass.
    blocks = max(round(size / declaration.block), 1)
    for start, stop in pairwise(size * number // blocks for number in range(blocks + 1)):
        count = int(np.count_nonzero(usable[start:stop]))
        index = slice(start, stop) if count == stop - start else start + np.flatnonzero(usable[start:stop])
        if count == 0 and (values or usable[stop:].any()):
            continue
        block = arguments.take(index, count) if count else _stand_in(arguments)
        call = Call(block, strict, profiles, memo, wanted)
        # Branches that np.where discards may overflow; a NaN that survives is counted just below.
        with np.errstate(all="ignore"):
            outputs = {name: np.asarray(x) for name, x in kernel(call).items() if x is not None}
        call.mark(NO_RESULT, _undefined(declaration, outputs, call))
        not_checked |= call.not_checked
        values = values or _allocate(declaration, outputs, size)
        for name, output in outputs.items() if count else ():
            values[name] = _filled(values[name], index, output)
        for condition, mask in call.found.items() if count else ():
            found.setdefault(condition, np.zeros(size, bool))[index] |= mask

    lost = _lost(found, size)
    if lost.any():
        for name, output in values.items():
            values[name] = np.require(output, requirements="W")
            values[name][lost] = False if output.dtype == bool else np.nan
    if within:
        for condition, mask in found.items():
            within.mark(condition, mask)
        within.not_checked |= not_checked
        return Outcome(values, found, not_checked)
    return Outcome(
        {name: _shaped(x, shape) for name, x in values.items()},
        {condition: _shaped(mask, shape) for condition, mask in found.items()},
        not_checked,
    )


def parameters(declaration: Declaration, call: Call) -> dict[str, Any]:
    """The keywords for a kernel: every declared input and option, with defaults filled in."""
    given = call.arguments
    values: dict[str, Any] = {}
    for name, declared in declaration.inputs.items():
        default = declared.default
        if name in given.declared:
            values[name] = given.spread(name)
            if declared.only_with and not call.gave(declared.only_with) and call.acts(name):
                call.note_unused(f"without {declared.only_with}", name)
            continue
        if isinstance(default, Derived):
            value = default.rule(*(values[need] for need in default.needs))
            if default.note:
                call.mark(default.note)
        else:
            value = None if default is None or default is REQUIRED else _constant(float(default), call.size)
        by_layer = value is not None and declared.shape == "layers" and value.ndim == 1
        values[name] = value[:, None] if value is not None and by_layer else value
    for name, option in declaration.options.items():
        if isinstance(option, Rows):
            values[name] = given.table(name) if name in given.rows else given.options.get(name)
        else:
            values[name] = given.options.get(name, option.default)
    return values


@lru_cache(maxsize=64)
def _constant(value: float, size: int) -> Array:
    """A default along the samples; read-only, since every block of this size shares it."""
    values = np.full(size, value)
    values.flags.writeable = False
    return values


class _Nominal(Mapping[str, Any]):
    """The keywords of `Arguments.nominal`, with a median taken only of the inputs that are looked up."""

    def __init__(self, arguments: Arguments) -> None:
        self._arguments, self._keywords = arguments, arguments.keywords()

    def __getitem__(self, name: str) -> Any:
        given = self._arguments
        if name in given.sampled:
            return replace(given, sampled={name: given.sampled[name]}, rows={}).nominal()[name]
        return given.nominal()[name] if name in given.rows else self._keywords[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keywords)

    def __len__(self) -> int:
        return len(self._keywords)


def _allocate(declaration: Declaration, outputs: Mapping[str, Array], size: int) -> dict[str, Array]:
    """Room for all samples of each output, in its own memory order so that blocks copy without transposing.

    An output by layer that repeats one row, as the depths of a fixed wall do, is a read-only view of it.
    The others share one allocation, since for a cheap model fresh pages cost more than the arithmetic.
    """
    rooms, pooled = {}, []
    for name, output in outputs.items():
        shape, by_layer = (size, *output.shape[1:]), declaration.outputs[name].axis == "layer"
        by_point = output.ndim == 2 and (output.strides[0] <= output.strides[1] or not output.strides[1])
        if output.dtype == bool or not by_layer:
            rooms[name] = np.empty(shape, bool if output.dtype == bool else float, "F" if by_point else "C")
        elif size > declaration.block and not output.strides[0]:
            rooms[name] = np.broadcast_to(output[0].astype(float), shape)
        else:
            pooled.append(name)
    if pooled:
        pool = np.empty((len(pooled), outputs[pooled[0]].shape[1], size))
        rooms |= {name: room.T for name, room in zip(pooled, pool, strict=True)}
    return {name: rooms[name] for name in outputs}


def _filled(room: Array, index: slice | Array, output: Array) -> Array:
    if not room.flags.writeable:
        if np.all((output if output.strides[0] else output[0]) == room[0]):
            return room
        room = room.copy(order="F")
    room[index] = output
    return room


def _lost(found: Mapping[Condition, Mask], size: int) -> Mask:
    lost = np.zeros(size, bool)
    for condition, mask in found.items():
        if condition.effect == "invalid":
            lost |= mask
    return lost


def _undefined(declaration: Declaration, outputs: Mapping[str, Array], call: Call) -> Mask:
    """Samples with a NaN for which the kernel named no reason. Curves are for plots and may have gaps."""
    undefined = np.zeros(call.size, bool)
    for name, output in outputs.items():
        if output.dtype != bool and declaration.outputs[name].axis != "curve" and _has_nan(output):
            gaps = np.isnan(output)
            undefined |= gaps.any(axis=1) if gaps.ndim > 1 else gaps
    return undefined & ~_lost(call.found, call.size)


def _has_nan(output: Array) -> bool:
    # The minimum is NaN if any entry is, and costs far less than a mask; a broadcast axis needs one look.
    if 0 in output.strides:
        output = output[tuple(slice(None if stride else 1) for stride in output.strides)]
    return output.size > 0 and math.isnan(output.min())


def _stand_in(arguments: Arguments) -> Arguments:
    """One sample inside every domain, run only to learn which outputs there are."""
    sampled = {}
    for name, values in arguments.sampled.items():
        declared = arguments.declared[name]
        low, high = declared.usual or (max(declared.domain.lower, 0.0), min(declared.domain.upper, 2.0))
        first = values[:1] if len(values) else np.full((1, *values.shape[1:]), np.nan)
        sampled[name] = np.where(declared.domain.contains(first), first, (low + high) / 2)
    return replace(arguments, sampled=sampled, size=1)


def _shaped(values: Array, shape: tuple[int, ...]) -> Any:
    shaped = values.reshape(shape + values.shape[1:])
    return shaped if shaped.ndim else shaped.item()
