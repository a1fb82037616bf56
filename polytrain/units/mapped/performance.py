"""Any way of stating a point's performance, turned into polytropic head and efficiency."""

from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.numerics.searching import fixed_point
from polytrain.properties import (
    State,
    at_hs,
    at_ph,
    at_pt,
    isentropic_head,
    polytrope_to_enthalpy,
    polytrope_to_pressure,
    polytropic_efficiency,
)

_LEAST_EFFICIENCY = 0.05


class Basis(NamedTuple):
    """What a map's numbers mean."""

    suction: State | None
    path: str  # "polytropic" or "isentropic", for a head or efficiency that does not say
    mechanical_loss: float = 0.0

    def named(self, kind: str) -> str:
        return f"{self.path} {kind}" if kind in ("head", "efficiency") else kind


def compress(suction: State, head: float, efficiency: float) -> State:
    """The discharge state at a polytropic head and efficiency."""
    return polytrope_to_enthalpy(suction, suction.enthalpy + head / efficiency, efficiency)


def polytropic(
    basis: Basis, flow: float, rise_kind: str, rise: float, work_kind: str, work: float
) -> tuple[float, float]:
    """The head and efficiency of a point at a volume flow; the kinds are those of `columns`."""
    rise_kind, work_kind = basis.named(rise_kind), basis.named(work_kind)
    if "efficiency" in work_kind:
        _check(work, work_kind)
    if (rise_kind, work_kind) == ("polytropic head", "polytropic efficiency"):
        return rise, work
    suction = basis.suction
    if suction is None:
        raise InputError(
            f"curves of {rise_kind} and {work_kind} need the suction that they hold for; give reference"
        )
    if "power" in work_kind:
        work = (work - (basis.mechanical_loss if work_kind == "power" else 0.0)) / (flow * suction.density)
    try:
        if rise_kind == "polytropic head":
            head, efficiency = rise, _efficiency_at_head(suction, rise, work_kind, work)
        else:
            head, efficiency = _at_pressure(suction, _pressure(suction, rise_kind, rise), work_kind, work)
    except SolveError as error:
        raise InputError("{cause}; check the units of the curves, and reference", cause=error) from None
    _check(efficiency, f"efficiency that follows from {rise_kind} and {work_kind}")
    return head, efficiency


def _check(efficiency: float, name: str) -> None:
    if not _LEAST_EFFICIENCY <= efficiency <= 1:
        raise InputError(f"the {name} is {100 * efficiency:.4g} %, not between 5 and 100 %; check the units")


def _pressure(suction: State, kind: str, rise: float) -> float:
    if kind == "isentropic head":
        return at_hs(suction, suction.enthalpy + rise, suction.entropy).pressure
    pressure = rise * suction.pressure if kind == "pressure ratio" else rise
    if pressure <= suction.pressure * (1 + 1e-6):
        raise InputError(
            "the discharge pressure {pressure} is not above the reference suction's; remove the "
            "point, or check whether the pressures are gauge",
            pressure=q.show(pressure, q.PRESSURE),
        )
    return pressure


def _at_pressure(suction: State, pressure: float, kind: str, work: float) -> tuple[float, float]:
    if kind == "polytropic efficiency":
        return work * (polytrope_to_pressure(suction, pressure, work).enthalpy - suction.enthalpy), work
    if kind == "discharge temperature":
        discharge = at_pt(suction.gas, pressure, work)
    else:
        rise = isentropic_head(suction, pressure) / work if kind == "isentropic efficiency" else work
        discharge = at_ph(suction, pressure, suction.enthalpy + rise)
    efficiency = polytropic_efficiency(suction, discharge)
    return efficiency * (discharge.enthalpy - suction.enthalpy), efficiency


def _efficiency_at_head(suction: State, head: float, kind: str, work: float) -> float:
    if "power" in kind:
        return head / work if work > 0 else 0.0

    def implied(efficiency: float) -> float:
        own_head, own = _at_pressure(suction, compress(suction, head, efficiency).pressure, kind, work)
        return own * head / own_head

    efficiency, _, settled = fixed_point(implied, 0.8, 1e-9)
    if not settled:
        raise SolveError(f"no path has this head and {kind}")
    return efficiency
