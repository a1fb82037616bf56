"""One known operating point, and the two factors that make the loss model pass through it."""

from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.kit.declarations import number
from polytrain.kit.stream import mass_flow_of
from polytrain.kit.suction import Suction
from polytrain.notices import Message
from polytrain.properties import polytrope_to_pressure
from polytrain.units.centrifugal import given_efficiency, loss_model
from polytrain.units.centrifugal.point import Conditions, Machine

_SWIRL_FACTORS, _LOSS_FACTORS = (0.6, 1.5), (0.05, 20.0)  # beyond these, the point is of another machine


class Anchor(Suction):
    """A design or test point of the stage. With no pressure rise given, it has that of its efficiency."""

    at_most_one_of = (*Suction.at_most_one_of, ("pressure_ratio", "polytropic_head"))  # type: ignore[assignment]

    flow: float = number(q.FLOW, "mass, standard or actual flow", above=0)
    speed: float = number(q.SPEED, "speed", above=0)
    guide_vane_angle: float = number(
        q.ANGLE, "its setting at this point", default=0.0, at_least=-30, at_most=80
    )
    polytropic_efficiency: float = number(q.RATIO, "known efficiency", at_least=0.2, below=1)
    pressure_ratio: float | None = number(q.RATIO, "known pressure ratio", default=None, above=1, at_most=100)
    polytropic_head: float | None = number(q.SPECIFIC_ENERGY, "known head", default=None, above=0)
    clearance: float | None = number(
        q.LENGTH, "of the eye seal or the open tips at that time; today's if unset", default=None, at_least=0
    )
    roughness: float | None = number(
        q.LENGTH, "at that time; today's if unset", default=None, at_least=0, at_most=5e-3
    )

    @cached_property
    def _last(self) -> list[Any]:
        """The latest geometry and its machine, since a solver that turns guide vanes rebuilds the stage."""
        return [(None, None)]

    def fitted(self, machine: Machine, geometry: tuple[Any, ...]) -> Machine:
        """The machine with its factors set. `geometry` holds the inputs that it was built from."""
        known, fitted = self._last[0]
        if known != geometry:
            try:
                fitted = self._fit(machine)
            except (InputError, SolveError) as error:
                raise InputError(Message("anchor: {cause}", cause=error)) from None
            self._last[0] = geometry, fitted
        return fitted  # type: ignore[no-any-return]

    def _work(self, at: Conditions, flow: float) -> float:
        suction, efficiency = at.gas.suction, self.polytropic_efficiency
        if self.pressure_ratio is not None:
            discharge = polytrope_to_pressure(suction, suction.pressure * self.pressure_ratio, efficiency)
            return discharge.enthalpy - suction.enthalpy
        if self.polytropic_head is not None:
            return self.polytropic_head / efficiency
        return given_efficiency.rate(at, efficiency, None, flow).work

    def _fit(self, machine: Machine) -> Machine:
        suction = self.suction_state()
        at = Conditions(machine, suction, self.speed, self.guide_vane_angle)
        flow = mass_flow_of(self.flow, suction)
        work, point = self._work(at, flow), loss_model.rate(at, flow)
        if point.load > 1:
            raise InputError(
                f"its flow is beyond choke, set by the {point.fullest}; check it and the geometry"
            )
        if not _SWIRL_FACTORS[0] < work / point.work < _SWIRL_FACTORS[1]:
            raise InputError(
                f"it takes {work / point.work:.3g} times the work that this impeller gives; check its speed "
                "and pressure rise, and that blade angles count from the tangential direction"
            )
        for _ in range(200):
            swirl, loss = at.machine.swirl_factor, at.machine.loss_factor
            # The losses of pressure that are wanted, over those that the model has.
            wanted = point.blade_work / point.work - self.polytropic_efficiency
            more_loss = wanted / (point.blade_work / point.work - point.efficiency)
            if max(abs(work / point.work - 1), abs(more_loss - 1)) < 1e-12 and point.load <= 1:
                return at.machine
            loss *= max(more_loss, 0.5)
            if not _LOSS_FACTORS[0] < loss < _LOSS_FACTORS[1]:
                break
            at.machine = machine._replace(swirl_factor=swirl * work / point.work, loss_factor=loss)
            point = loss_model.rate(at, flow)
        raise InputError(
            "no scaling of the losses gives its efficiency at this flow; check it and the geometry"
        )
