"""The data that describes a model: its inputs, options, outputs, checks and conditions.

A kernel attaches these to its parameters and to its result's fields with `typing.Annotated`, so each
name is written once and the command line, study validation, report and manual all read the same facts.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, Literal, Self

from wallmech.contract.roles import MEAN, Kind, Role
from wallmech.numerics.arrays import Array as Array
from wallmech.numerics.arrays import Mask as Mask


class Missing(Enum):
    REQUIRED = "required"


REQUIRED = Missing.REQUIRED


@dataclass(frozen=True)
class Domain:
    """An interval in the usual notation, such as "(0, 60]"."""

    text: str = "(-inf, inf)"

    @cached_property
    def lower(self) -> float:
        return float(self.text[1:-1].split(",")[0])

    @cached_property
    def upper(self) -> float:
        return float(self.text[1:-1].split(",")[1])

    @property
    def lower_closed(self) -> bool:
        return self.text[0] == "["

    @property
    def upper_closed(self) -> bool:
        return self.text[-1] == "]"

    def contains(self, values: Any) -> Any:
        above = values >= self.lower if self.lower_closed else values > self.lower
        below = values <= self.upper if self.upper_closed else values < self.upper
        return above & below

    def __str__(self) -> str:
        parts = []
        if math.isfinite(self.lower):
            parts.append(f"{'at least' if self.lower_closed else 'above'} {self.lower:g}")
        if math.isfinite(self.upper):
            parts.append(f"{'at most' if self.upper_closed else 'below'} {self.upper:g}")
        return " and ".join(parts) or "any finite number"


POSITIVE = Domain("(0, inf)")
NON_NEGATIVE = Domain("[0, inf)")
FRACTION = Domain("[0, 1]")
FINITE = Domain()


@dataclass(frozen=True)
class Condition:
    """Something that a kernel can find about a sample; `text` gives the meaning and the fix.

    The `effect` follows the domain rules:

    - "note": the result stands, and the note is counted.
    - "continued": an error for fixed inputs; a sample keeps the kernel's continuation, with a note.
    - "invalid": an error for fixed inputs; a sample's outputs become NaN.
    """

    name: str
    text: str
    effect: Literal["note", "continued", "invalid"] = "note"
    inputs: tuple[str, ...] = ()
    """Inputs whose values the error quotes."""
    decisive: bool = False
    """The note tells of a default or an assumption that can decide a verdict, so it is shown beside it."""
    slowdown: float = 1.0
    """How many times its declared cost the calculation takes where this holds."""


@dataclass(frozen=True)
class Derived:
    """A default worked out from inputs declared before it, which `rule` names as its parameters."""

    text: str
    rule: Callable[..., Array | None]
    note: Condition | None = None
    """Marked whenever the default is used, for defaults that decide the answer."""

    @cached_property
    def needs(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.rule).parameters)


@dataclass(frozen=True)
class Input:
    """A number that may be random. The kernel gets an array along the samples, or None if it is absent.

    The `shape` says what the caller may give and what the kernel gets, for n samples:

    - "number": a number or an array of samples; (n,).
    - "layers": the same, or a list with an entry for each layer; (n, 1) or (n, layers).
    - "list": a sequence, or an array (samples, entries); (n, entries).
    """

    symbol: str
    unit: str
    meaning: str
    domain: Domain = FINITE
    default: float | Derived | Missing | None = REQUIRED
    usual: tuple[float, float] | None = None
    """The customary range: it guides warnings and tests, and is never enforced."""
    shape: Literal["number", "layers", "list"] = "number"
    required_unless: str | None = None
    """Another input or option that can stand in for this required one."""
    only_with: str | None = None
    """An input without which this one has no effect; giving it alone then earns a note."""
    is_load: bool = False
    role: Role = field(kw_only=True)
    """What a code check does with it. There is no default, since a strength taken at its mean is unsafe."""

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def quote(self, name: str, value: float) -> str:
        return f"{name} = {value:g}" + ("" if self.unit == "-" else f" {self.unit}")


@dataclass(frozen=True)
class Option:
    """Whatever is not a number that may be random: text, a switch, a count, a list of points.

    Choices, switches and counts are validated from this declaration; anything else by the kernel.
    """

    meaning: str
    default: Any = None
    choices: tuple[Any, ...] = ()
    role: Role = MEAN


@dataclass(frozen=True)
class Rows:
    """An option that is a list of tables of inputs. The kernel gets a list of dicts of arrays, or None."""

    meaning: str
    columns: Mapping[str, Input]
    role: Role = MEAN
    positional: bool = False
    """A row is written as a list of its columns in order, such as the point [x, y]."""
    or_function: bool = False
    """From Python, a function may stand in for the rows; the kernel then gets that."""
    labels: Mapping[str, Option] = field(default_factory=dict)
    """Further keys of a row, which hold a text or a switch."""
    variable_loads: tuple[str, ...] = ()
    """The columns that are a variable load in a row whose label `variable` is true."""

    def column(self, row: Mapping[str, Any], key: str) -> Input:
        """The declaration of one number in this row."""
        declared = self.columns[key]
        if key in self.variable_loads and row.get("variable"):
            return declared.but(role=declared.role.of_kind("variable_load"))
        return declared

    @property
    def form(self) -> str:
        if self.positional:
            return f"points [{', '.join(self.columns)}]"
        return f"tables with the keys {', '.join([*self.labels, *self.columns])}"


@dataclass(frozen=True)
class Output:
    """A result. It is (n,), or (n, points) with an `axis`, or None where it does not apply."""

    symbol: str
    unit: str
    meaning: str
    main: bool = False
    """Whether sensitivity analyses rank the inputs for it."""
    axis: Literal["depth", "layer", "stage", "curve"] | None = None
    """Only those along "layer" are always computed. Along "stage" lie the depths of each stage in turn."""

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)


@dataclass(frozen=True)
class Check:
    """A limit state, whose margin is the output `<name>_margin`; failure is a margin below zero."""

    name: str
    meaning: str
    ultimate: bool = True
    in_system: bool = True
    """False for an ultimate limit state that no change to the wall can fix."""
    effects: tuple[str, ...] = ()
    """Outputs that come from the load case that governs this check; the first is its demand."""
    sides: tuple[str, str] = ("resistance", "demand")
    """What the check compares, in the words of a calculation."""
    convention: str = ""
    """What the check assumes where engineers differ."""


@dataclass(frozen=True, kw_only=True)
class ModelResult:
    """What every result carries besides its outputs."""

    notes: Mapping[str, Any] = field(default_factory=dict)
    """For each note that occurred, the samples on which it did."""
    invalid: Mapping[str, Any] = field(default_factory=dict)
    """For each reason, the samples whose outputs are NaN because of it."""
    messages: Mapping[str, str] = field(default_factory=dict)
    """What each note and reason means."""


def no_slip_angles(keywords: Mapping[str, Any], outputs: Mapping[str, Any]) -> list[float]:
    return []


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """All that is known about a model or a wall without running it."""

    name: str
    title: str
    source: str
    limits: tuple[str, ...]
    inputs: Mapping[str, Input]
    options: Mapping[str, Option | Rows]
    outputs: Mapping[str, Output]
    checks: tuple[Check, ...] = ()
    service_only: bool = False
    """The loads are those in service, too low for an ultimate check."""
    block: int = 8192
    """About how many samples the kernel gets at a time."""
    effort: Callable[[Mapping[str, Any]], float] = lambda keywords: 1.0
    """From nominal inputs and options, how many times `cost` a sample takes."""
    pin: Callable[[Mapping[str, Any]], Mapping[str, Any]] | None = None
    """From nominal inputs and options, the options that must not change from sample to sample."""
    wall: str | None = None
    """The type of wall that a model has been joined to."""
    cost: float = 0.0
    """Seconds a sample, from which default sample sizes follow. A wall's adds to its model's."""
    slip_angles: Callable[[Mapping[str, Any], Mapping[str, Any]], list[float]] = no_slip_angles
    """From one sample's keywords and outputs, the slip plane's inclination in each soil, from the top.

    It is for a model that implies a slip surface but does not give one among its outputs.
    """
    nets_water: bool = False
    """The water's thrust is that behind less that in front."""
    shape: Literal["block", "heeled", "pile"] = "block"
    """How a wall stands. Behind a "heeled" one, the model acts on a virtual back."""

    def takes(self, name: str) -> bool:
        return name in self.inputs or name in self.options

    def of_kind(self, *kinds: Kind) -> list[str]:
        """The inputs and options whose role is of one of these kinds."""
        declared: dict[str, Input | Option | Rows] = {**self.inputs, **self.options}
        return [name for name, one in declared.items() if one.role.kind in kinds]
