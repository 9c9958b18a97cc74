"""The variational model: from the interval of solutions to the one asked for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wallmech.contract.call import Call
from wallmech.contract.declarations import Array
from wallmech.contract.model import model
from wallmech.errors import InputError
from wallmech.pressure.coefficients import seismic_angle
from wallmech.pressure.diagram import water_loads
from wallmech.pressure.earthquake import WATER_MOVES_WITH_SOIL, Kh, Kv
from wallmech.pressure.fill import stratify
from wallmech.pressure.profiles import GROUND_DETACHED, LoadFactor, check_profiles
from wallmech.pressure.variational import declarations as own
from wallmech.pressure.variational.declarations import (
    Ground,
    Load,
    Mode,
    PhiOrZero,
    VariationalResult,
    Xi,
)
from wallmech.pressure.variational.interval import AdmissibleInterval
from wallmech.pressure.variational.problem import Solution, solve_branch
from wallmech.pressure.variational.spiral import outline
from wallmech.pressure.variational.wedge import CurvePoints, progress_of
from wallmech.quantities import (
    SLIDES_ELSEWHERE,
    SLOPE_STABILITY,
    SLOPE_UNSTABLE,
    Alpha,
    Cohesion,
    Delta,
    Gamma,
    GammaSat,
    GammaW,
    Height,
    Slope,
    State,
    Surcharge,
    WaterDepth,
    capped_delta,
    verdict,
)

_ROUNDING = 1e-9
_SLIP_POINTS, _CURVE_POINTS, _GROUND_POINTS = 49, 25, 201


def _effort(keywords: Mapping[str, Any]) -> float:
    """A water table within the wall's height makes every step a search."""
    depth = keywords.get("water_depth")
    return 1.0 if depth is None else 15.0 if np.any(depth < keywords["height"]) else 4.0


@model(
    title="Variational limit equilibrium",
    source=(
        "Chen J., Zhang H., Xu M., Zhao X., Yang Z. (2017). Calculation of earth pressure on rigid retaining "
        "wall based on model indeterminacy. Chinese Journal of Geotechnical Engineering 39(4), 669-675. "
        "doi:10.11779/CJGE201704011."
    ),
    limits=(
        "A rigid wall and one soil, without wall adhesion.",
        "The water table is level and still. An earthquake shakes soil, pore water and loads as one rigid "
        "body. Both extend the source, which has neither.",
        "No tension crack: with cohesion the active thrust is below that of a method with one.",
        "It gives a resultant and its height, not a pressure profile.",
        "mode = 0 is the unsafe end: the least active thrust and moment, the greatest passive ones. "
        "For passive design give xi near 1/3.",
    ),
    checks=(SLOPE_STABILITY,),
    cost=6e-6,
    effort=_effort,
)
def variational(
    call: Call,
    *,
    height: Height,
    gamma: Gamma,
    phi: PhiOrZero,
    cohesion: Cohesion,
    delta: Delta,
    alpha: Alpha,
    slope: Slope,
    surcharge: Surcharge,
    load_factor: LoadFactor,
    water_depth: WaterDepth,
    gamma_sat: GammaSat,
    gamma_w: GammaW,
    kh: Kh,
    kv: Kv,
    mode: Mode,
    xi: Xi,
    state: State,
    ground: Ground,
    load: Load,
) -> VariationalResult:
    """The active or passive thrust at any admissible height of its resultant, and the interval of those.

    Each way in which a rigid wall can move puts the resultant at another height, with another thrust. The
    slip surface is a log spiral, which is Coulomb's plane at one end of the interval. Give the place in
    the interval as `mode`, or the height itself as `xi`; with neither, the plane end is taken.

    Examples
    --------
    >>> from wallmech import variational
    >>> result = variational(height=6, gamma=18, phi=30, delta=15, mode=0.5)
    >>> round(result.thrust, 1)
    99.1
    """
    if mode is not None and xi is not None:
        raise InputError("Give mode or xi, not both: each of them sets the height of the thrust.")
    check_profiles(call, ground, load, load_factor)
    sign = 1 if state == "active" else -1
    delta = capped_delta(call, delta, phi)
    soil = (height, gamma, phi, cohesion, delta, alpha, slope, surcharge, load_factor)
    quake = (kh, kv) if call.acts("kh") or call.acts("kv") else (None, None)
    water = (None, None, None) if water_depth is None else (water_depth, gamma_sat, gamma_w)
    (fill,) = stratify(
        call, height, surcharge, water_depth, None, gamma=gamma, gamma_sat=gamma_sat, gamma_w=gamma_w
    )
    if call.acts("kh"):
        call.mark(own.SEISMIC_HEIGHT, (kh > 0) & (sign > 0))
        call.mark(own.DEEP_SLIP, (kh > 0) & (cohesion > 0) & (phi < seismic_angle(kh, kv) + sign * slope))
        call.mark(WATER_MOVES_WITH_SOIL, water_depth is not None and (water_depth < height) & (kh > 0))
    shore = sign < 0 and water_depth is not None and (call.acts("slope") or ground is not None)
    solution = call.remember(solve_branch, *soil, *quake, *water, sign, ground, load, shore)
    interval = solution.interval

    first, last = interval.bounds()
    if xi is None:
        goal = first if mode is None else (1 - mode) * first + mode * last
    else:
        goal = np.clip(progress_of(xi, sign), first, last)
        call.mark(own.XI_MOVED, (np.abs(goal - progress_of(xi, sign)) > _ROUNDING) & ~interval.unsupported)
    point = interval.at(goal)
    _mark_conditions(call, solution, point, phi, cohesion, sign)

    force = gamma * height**2
    thrust, used_xi = force * point.thrust, progress_of(goal, sign)
    dip = np.tan(np.radians(90 - alpha + sign * delta))
    thrust_horizontal = thrust * np.sin(np.radians(alpha - sign * delta))
    ends_xi = progress_of(first, sign), progress_of(last, sign)
    ends_thrust = force * interval.plane_end.thrust, force * interval.curved_end.thrust
    sloping = any(map(call.acts, ("slope", "ground", "kh")))
    moment = thrust_horizontal * used_xi * height
    thrust_water, moment_water = water_loads(height, water_depth, None, gamma_w)
    return VariationalResult(
        thrust=thrust,
        thrust_horizontal=thrust_horizontal,
        thrust_vertical=thrust_horizontal * dip,
        moment=moment,
        xi=used_xi,
        thrust_water=thrust_water,
        moment_water=moment_water,
        thrust_total=thrust_horizontal + thrust_water,
        moment_total=moment + moment_water,
        K=thrust / (0.5 * force + surcharge * height if water_depth is None else fill.overburden_force),
        xi_min=np.minimum(*ends_xi),
        xi_max=np.maximum(*ends_xi),
        thrust_min=np.minimum(*ends_thrust),
        thrust_max=np.maximum(*ends_thrust),
        **(verdict("slope_stability", (phi, solution.phi_needed)) if sloping else {}),
        **(_curves(solution, point, height, force, sign) if call.profiles else {}),
    )


def _mark_conditions(
    call: Call, solution: Solution, point: CurvePoints, phi: Array, cohesion: Array, sign: int
) -> None:
    """Give each sample without an answer its one reason, and the others their notes."""
    interval = solution.interval
    unsolved = np.isnan(point.thrust + interval.plane_end.thrust + interval.curved_end.thrust)
    sound = np.full(call.size, True)
    for reason, mask in (
        (own.NO_STRENGTH, (phi == 0) & (cohesion == 0)),
        (GROUND_DETACHED, solution.detached),
        (own.NO_WEDGE, ~solution.enclosed),
        (own.BEYOND_REACH, solution.runs_off),
        (own.NO_WEDGE if sign > 0 else own.PASSIVE_UNBOUNDED, interval.locked),
        (own.NOT_CONVERGED, unsolved),
    ):
        call.mark(reason, sound & mask)
        sound &= np.logical_not(mask)
    for note, mask in (
        (SLOPE_UNSTABLE, solution.flattened),
        (SLIDES_ELSEWHERE, solution.phi_needed > phi + _ROUNDING),
        (own.NO_THRUST, interval.unsupported),
        (own.OUTSIDE_WALL, interval.outside),
        (own.RIVAL_SURFACE, interval.rivals),
        (own.SLIP_IN_AIR, solution.crosses_air(point)),
        (own.TENSION_AT_EXIT, point.exit_stress < -_ROUNDING),
    ):
        call.mark(note, sound & mask)


def _curves(solution: Solution, point: CurvePoints, height: Array, force: Array, sign: int) -> dict[str, Any]:
    """The slip surface, the thrust across the interval, and the ground as far as any surface reaches."""
    interval: AdmissibleInterval = solution.interval
    first, last = interval.bounds()
    mode = np.linspace(0, 1, _CURVE_POINTS)
    goals = (1 - mode) * first[:, None] + mode * last[:, None]
    along = interval.take(np.repeat(np.arange(len(goals)), _CURVE_POINTS)).at(goals.ravel())
    slip = height[:, None] * outline(point.exit, point.sweep, solution.wedges.friction, _SLIP_POINTS)
    exits = [one.exit.real - solution.top for one in (point, interval.plane_end, interval.curved_end)]
    extent = np.fmax(1.25 * np.fmax.reduce(exits), 1.0)
    x = solution.top[:, None] + extent[:, None] * np.linspace(0, 1, _GROUND_POINTS)
    return {
        "slip_x": slip.real,
        "slip_y": slip.imag,
        "curve_xi": progress_of(goals, sign),
        "curve_thrust": force[:, None] * along.thrust.reshape(goals.shape),
        "ground_x": height[:, None] * x,
        "ground_y": height[:, None] * solution.level(x),
    }
