"""Flow from an orifice plate, and the bore for a flow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.correlations import orifice as plates
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import choice, number, text
from polytrain.kit.parameters import Parameters
from polytrain.kit.stream import mass_flow_of
from polytrain.kit.suction import Suction
from polytrain.kit.trials import inferred
from polytrain.notices import Code, documented
from polytrain.numerics.searching import fixed_point, root_between
from polytrain.properties import State
from polytrain.quantities.measure import GaugePressure
from polytrain.studies.measured.guards import Idle, defaulted, ignored, property_warnings, unless

ORIFICE_OUT_OF_RANGE = Code("orifice_out_of_range", "An orifice is outside the range of its formula.")

ORIFICE_READINGS = {
    "orifice.pressure_drop": q.PRESSURE_DIFFERENCE,
    "orifice.pressure": q.PRESSURE,
    "orifice.temperature": q.TEMPERATURE,
}
_NO_RESULTS = ("warnings", "title", "assumptions")
_WIDEST = 0.95  # d/D beyond which no plate is sized
_INLET_UNCERTAINTY = 0.01  # assumed; Zhong gives none


@dataclass(frozen=True)
class Metering:
    """A plate at one flow."""

    bore: float
    diameter_ratio: float
    mass_flow: float
    pressure_drop: float
    flow_coefficient: float
    expansibility: float
    reynolds_number: float
    warnings: tuple[str, ...]
    title: str = ""
    assumptions: tuple[Assumption, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        results = {key: value for key, value in vars(self).items() if key not in _NO_RESULTS}
        return {"format": 1, "orifice": results, **documented(self.warnings), **listed(self.assumptions)}


class Plate(Parameters):
    """An orifice plate's place and pipe; dimensions are those at the flowing temperature."""

    type: str = choice(("iso5167", "inlet"), "in a pipe, or at its open mouth", default="iso5167")
    pipe_diameter: float = number(q.LENGTH, "inner diameter of the pipe", at_least=0.005, at_most=10)
    taps: str = choice(("corner", "flange", "D"), "of an ISO 5167 plate; D is D and D/2", default="corner")
    flow_coefficient: float | None = number(
        q.RATIO, "α = C/√(1 − β⁴) of a calibrated plate", default=None, at_least=0.3, at_most=1.5
    )

    def idle_keys(self) -> Idle:
        why = 'an inlet plate has none; set type = "iso5167"'
        why = why if self.type == "inlet" else "flow_coefficient takes the place of the standard's"
        return {"type": "", "taps": unless(self.type != "inlet" and self.flow_coefficient is None, why)}

    def metering(self, bore: float, upstream: State, drop: float) -> Metering:
        if not 0 < drop < upstream.pressure / 2:
            raise InputError(
                "the orifice's pressure drop is {drop}; it must be above zero and below half the "
                "pressure ahead of the plate",
                drop=q.show(drop, q.PRESSURE_DIFFERENCE),
            )
        pipe, share, exponent = self.pipe_diameter, drop / upstream.pressure, upstream.isentropic_exponent
        if self.type == "inlet":
            expansibility = plates.inlet_expansibility(share, exponent)
        else:
            expansibility = plates.iso_expansibility(bore / pipe, share, exponent)
        ideal = plates.orifice_flow(1.0, expansibility, bore, upstream.density, drop)
        ideal_reynolds = plates.pipe_reynolds(ideal, pipe, upstream.viscosity)
        coefficient = self.flow_coefficient or plates.inlet_coefficient(pipe)
        if self.flow_coefficient is None and self.type != "inlet":
            coefficient = fixed_point(
                lambda own: plates.iso_coefficient(pipe, bore, own * ideal_reynolds, self.taps), coefficient
            )[0]
        flow, reynolds = coefficient * ideal, coefficient * ideal_reynolds
        warnings = tuple(self._beyond_range(bore, reynolds, share))
        return Metering(bore, bore / pipe, flow, drop, coefficient, expansibility, reynolds, warnings)

    def _beyond_range(self, bore: float, reynolds: float, share: float) -> Iterator[str]:
        pipe = self.pipe_diameter
        if self.type == "inlet":
            source = "the inlet plate's formula"
            kept = {"a pipe of 250 mm or more": pipe >= 0.25, "d/D up to 0.85": bore <= 0.85 * pipe}
            least = 55e3
        else:
            source = "ISO 5167-2"
            kept = {
                "a pipe of 50 to 1000 mm": 0.05 <= pipe <= 1,
                "a bore of 12.5 mm or more": bore >= 0.0125,
                "d/D from 0.1 to 0.75": 0.1 <= round(bore / pipe, 9) <= 0.75,
            }
            least = plates.iso_least_reynolds(pipe, bore / pipe, self.taps)
        kept[f"a Reynolds number above {least:.0f}"] = reynolds >= least
        if self.flow_coefficient is not None:
            kept = {}
        kept["a drop of up to a quarter of the pressure"] = share <= 0.25
        return (
            ORIFICE_OUT_OF_RANGE("orifice: {source} holds only for {limit}", source=source, limit=limit)
            for limit, holds in kept.items()
            if not holds
        )


class Orifice(Plate):
    """A plate that measures the flow."""

    bore: float = number(q.LENGTH, "diameter of the hole", above=0)
    uncertainty: float | None = number(
        q.RATIO, "of α at 95 %; ISO 5167's, or 1 % at an inlet, if unset", default=None, at_least=0, below=0.2
    )

    def check(self) -> None:
        if self.bore > _WIDEST * self.pipe_diameter:
            raise InputError("bore must be less than 0.95 of pipe_diameter; check the units of both")

    @property
    def coefficient_uncertainty(self) -> float:
        if self.uncertainty is not None:
            return self.uncertainty
        ratio = self.bore / self.pipe_diameter
        return _INLET_UNCERTAINTY if self.type == "inlet" else plates.iso_uncertainty(ratio)


class OrificeDuty(Suction, Plate):
    """A plate to be sized; the gas, pressure and temperature are those ahead of it."""

    title: str = text("shown above the results", default="")
    flow: float = number(q.FLOW, "mass, standard or actual flow", above=0)
    pressure_drop: float = number(
        q.PRESSURE_DIFFERENCE, "wanted at that flow; 2.5 to 5 kPa is usual", above=0
    )

    def sized(self) -> Metering:
        """The plate that gives the pressure drop at the flow."""
        state = self.suction_state()
        doubts = property_warnings([state])
        flow, drop = mass_flow_of(self.flow, state), float(self.pressure_drop)

        def excess(bore: float) -> float:
            return self.metering(bore, state, drop).mass_flow - flow

        least, most = 0.01 * self.pipe_diameter, _WIDEST * self.pipe_diameter
        if excess(most) < 0:
            raise SolveError("no plate in this pipe passes the flow; raise pressure_drop or pipe_diameter")
        if excess(least) > 0:
            raise SolveError("the flow is too small for a plate in this pipe; lower pipe_diameter")
        found = self.metering(root_between(excess, least, most), state, drop)
        warnings = (*found.warnings, *doubts, *ignored(self, self.idle_keys()))
        return replace(found, title=self.title, warnings=warnings, assumptions=tuple(self._assumed(found)))

    def _assumed(self, found: Metering) -> Iterator[Assumption]:
        yield from (*inferred(self), *defaulted(self, self.idle_keys()))
        if self.flow_coefficient is None:
            source = "Zhong's formula for an inlet plate" if self.type == "inlet" else "ISO 5167-2"
            yield Assumption("flow_coefficient", found.flow_coefficient, f"from {source}")
        if isinstance(self.pressure, GaugePressure):
            why = "a gauge pressure, taken above the standard atmosphere"
            yield Assumption("pressure", q.Measure(float(self.pressure), q.PRESSURE), why)
