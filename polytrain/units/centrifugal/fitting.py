"""The corrections that take the loss model through an anchor's points and limits."""

from math import exp, log
from typing import Final, NamedTuple

from polytrain.correlations.scattered import Factor, Place, least_distance
from polytrain.errors import InputError, SolveError
from polytrain.kit.characteristic import DEEP_SURGE
from polytrain.kit.stream import mass_flow_of
from polytrain.numerics.estimator import Parameter, estimate
from polytrain.numerics.searching import root_between
from polytrain.properties import polytrope_to_pressure
from polytrain.units.centrifugal import given_efficiency, loss_model
from polytrain.units.centrifugal.anchor import Anchor, Known, Readings
from polytrain.units.centrifugal.point import Conditions, Corrections, Machine

# Beyond these, the readings are of another machine; assumed.
_SWIRL_FACTORS: Final = (0.6, 1.5)
_ANY_SWIRL_FACTORS: Final = (0.3, 3.0)  # for the search, since the losses move the work too
_LOSS_FACTORS: Final = (0.05, 20.0)
_THROAT_FACTORS: Final = (0.5, 1.5)
_SURGE_FACTORS: Final = (0.2, 3.0)
_LEAST_APART: Final = 0.003  # two points' places, so about 0.3 % in flow or 1 % in speed; assumed
_SPARE_THROAT: Final = 1.001  # keeps the throat that does not choke just clear of it
_WIDEST: Final = 1.3  # of a sonic throat, where its losses have died away
_MOST_ROUNDS: Final = 200
_SETTLED: Final = 1e-11
_MET: Final = 1e-9


class Target(NamedTuple):
    """One point of an anchor, with mass flows; zero where it gives none."""

    name: str
    readings: Readings
    at: Conditions
    flow: float
    surge_flow: float
    choke_flow: float

    def error(self, cause: str) -> InputError:
        return InputError(self.name + cause)


def fitted(anchor: Anchor, machine: Machine) -> Corrections:
    """For the machine as it was when anchored."""
    try:
        return _fit([_target(index, known, machine) for index, known in enumerate(anchor.known())])
    except (InputError, SolveError) as error:
        raise InputError("anchor: {cause}", cause=error) from None


def _target(index: int, known: Known, machine: Machine) -> Target:
    readings, suction = known.readings, known.suction
    flow, surge, choke = (
        0.0 if given is None else mass_flow_of(given, suction)
        for given in (readings.flow, readings.surge_flow, readings.choke_flow)
    )
    at = Conditions(machine, suction, known.speed, known.guide_vane_angle)
    target = Target(f"points.{index}: " if index else "", readings, at, flow, surge, choke)
    if choke and max(flow, surge) >= choke:
        raise target.error("choke_flow must be above its flow and its surge_flow")
    if flow and flow < surge:
        raise target.error("its flow is below its surge_flow")
    return target


def _fit(targets: list[Target]) -> Corrections:
    points = [target for target in targets if target.flow]
    chokes = [target for target in targets if target.choke_flow]
    surges = [target for target in targets if target.surge_flow]
    places = _apart([target.at.place(target.flow) for target in points], "operating points")
    lines = _apart([target.at.line for target in chokes], "choke flows")
    predicted = [loss_model.choke_limit(target.at) for target in chokes]
    found, last = Corrections(), [(1.0, 1.0) for _ in chokes]
    # A throat's size moves the losses, and the losses ahead of a throat move its choking flow.
    for _ in range(_MOST_ROUNDS):
        throats = [_throats(target, found, *limit) for target, limit in zip(chokes, predicted, strict=True)]
        impeller, diffuser = _factors(throats, lines)
        found = found._replace(impeller_throat=impeller, diffuser_throat=diffuser)
        swirl, loss = _factors([_through_point(target, found) for target in points], places)
        found = found._replace(swirl=swirl, loss=loss)
        if all(abs(a[0] - b[0]) + abs(a[1] - b[1]) < _SETTLED for a, b in zip(throats, last, strict=True)):
            break
        last = throats
    for target in chokes:
        target.at.correct(found)
        point = loss_model.rate(target.at, target.choke_flow)
        if abs(point.load - 1) > 1e-6:
            raise target.error(
                f"the {point.fullest} ends the curve before its choke_flow; check the geometry"
            )
    lines = _apart([target.at.line for target in surges], "surge flows")
    found = found._replace(surge=Factor([_surge_factor(target, found) for target in surges], lines))
    for target in points:
        target.at.correct(found)
        if target.flow < DEEP_SURGE * loss_model.stall_limit(target.at)[0]:
            raise target.error("its flow is far below the predicted surge flow; check it, or give surge_flow")
    return found


def _apart(places: list[Place], what: str) -> list[Place]:
    if len(places) > 1 and least_distance(places) < _LEAST_APART:
        raise InputError(f"two of its {what} are for almost the same conditions; keep one, or their mean")
    return places


def _factors(pairs: list[tuple[float, float]], places: list[Place]) -> tuple[Factor, Factor]:
    return Factor([pair[0] for pair in pairs], places), Factor([pair[1] for pair in pairs], places)


def _throats(target: Target, found: Corrections, predicted: float, part: str) -> tuple[float, float]:
    """Factors on both throats. The one that chokes first is sized; the other only ever widens."""
    at, name = target.at, target.at.machine.diffuser.name
    ratio = target.choke_flow / predicted
    if not _THROAT_FACTORS[0] < ratio < _THROAT_FACTORS[1]:
        raise target.error(
            f"its choke_flow is {ratio:.3g} times the predicted one; check it and the geometry"
        )
    at.correct(found)
    loads = loss_model.rate(at, target.choke_flow).loads
    impeller, diffuser = loads["impeller"] * at.impeller_throat, loads[name] * at.diffuser_throat
    vanes = at.machine.diffuser.vanes
    if vanes and part == name:
        return max(1.0, ratio, _SPARE_THROAT * impeller), diffuser
    diffuser = max(1.0, ratio, _SPARE_THROAT * diffuser) if vanes else 1.0

    def excess(throat: float) -> float:
        at.correct(found._replace(impeller_throat=Factor([throat]), diffuser_throat=Factor([diffuser])))
        return loss_model.rate(at, target.choke_flow).load - 1

    if excess(impeller) > _SETTLED:  # the throat's losses end the curve before it is sonic
        impeller = root_between(excess, impeller, _WIDEST * impeller)
    return impeller, diffuser


def _surge_factor(target: Target, found: Corrections) -> float:
    target.at.correct(found)
    factor = target.surge_flow / loss_model.stall_limit(target.at)[0]
    if not _SURGE_FACTORS[0] < factor < _SURGE_FACTORS[1]:
        raise target.error(
            f"its surge_flow is {factor:.3g} times the predicted one; check it and the geometry"
        )
    if loss_model.rate(target.at, target.surge_flow).load > 1:
        raise target.error("its surge_flow is beyond the predicted choke; check it, or give choke_flow")
    return factor


def _work(target: Target, efficiency: float) -> float:
    suction, readings = target.at.gas.suction, target.readings
    if readings.pressure_ratio is not None:
        discharge = polytrope_to_pressure(suction, suction.pressure * readings.pressure_ratio, efficiency)
        return discharge.enthalpy - suction.enthalpy
    if readings.polytropic_head is not None:
        return readings.polytropic_head / efficiency
    return given_efficiency.rate(target.at, efficiency, None, target.flow).work


def _through_point(target: Target, found: Corrections) -> tuple[float, float]:
    """The factors on the exit swirl and on the losses of pressure."""
    at, flow, efficiency = target.at, target.flow, target.readings.polytropic_efficiency or 0.0
    at.correct(found._replace(swirl=Factor(), loss=Factor()))
    work, point = _work(target, efficiency), loss_model.rate(at, flow)
    if point.loads["impeller"] > 1 or (point.load > 1 and at.diffuser_throat == 1):
        raise target.error(
            f"its flow is beyond choke, set by the {point.fullest}; check it and the geometry, or give "
            "choke_flow"
        )
    if not _SWIRL_FACTORS[0] < work / point.work < _SWIRL_FACTORS[1]:
        raise target.error(
            f"it takes {work / point.work:.3g} times the work that this impeller gives; check its speed "
            "and pressure rise, and that blade angles count from the tangential direction"
        )

    def rated(logarithms: list[float]) -> tuple[float, float]:
        swirl, loss = (Factor([exp(each)]) for each in logarithms)
        at.correct(found._replace(swirl=swirl, loss=loss))
        point = loss_model.rate(at, flow)
        return point.work / work, point.efficiency

    factors = [Parameter(0.0, *map(log, ends)) for ends in (_ANY_SWIRL_FACTORS, _LOSS_FACTORS)]
    fit = estimate(rated, [1.0, efficiency], [1.0, 1.0], factors, tolerance=1e-12)
    rated(fit.values)
    if abs(fit.residuals).max() > _MET or loss_model.rate(at, flow).load > 1:
        raise target.error(
            "no scaling of the losses gives its efficiency at this flow; check it and the geometry"
        )
    return exp(fit.values[0]), exp(fit.values[1])
