"""A duty's sections and coolers as a function of the pressures between them."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.kit.liquids import parted
from polytrain.kit.marching import march
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import edge_between
from polytrain.properties import State, equilibrium_pt, polytrope_to_pressure, water
from polytrain.properties.species import WATER
from polytrain.properties.volatility import drops_heavy_ends
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.positional import at_position

_REACH_TOLERANCE = 1e-3

# A trial moves one pressure at a time, and the searches of all counts share one grid.
_compress = lru_cache(maxsize=4096)(polytrope_to_pressure)
_cool = lru_cache(maxsize=512)(water.cool)
_flash = lru_cache(maxsize=512)(equilibrium_pt)


class Link(NamedTuple):
    """One section."""

    suction: Stream
    discharge: State
    efficiency: float

    @property
    def power(self) -> float:
        return self.suction.mass_flow * (self.discharge.enthalpy - self.suction.state.enthalpy)

    @property
    def head(self) -> float:
        return self.efficiency * (self.discharge.enthalpy - self.suction.state.enthalpy)

    @property
    def ratio(self) -> float:
        return self.discharge.pressure / self.suction.pressure


class Chain:
    """What a flowsheet of stages and coolers would give, without building one for each trial."""

    def __init__(self, duty: Duty, sections: int):
        self.duty, self.sections = duty, sections
        self._marched: dict[tuple[float, ...], list[Link]] = {}  # a search asks for power and limits apart

    def efficiency(self, index: int) -> float:
        return float(at_position(self.duty.staging.polytropic_efficiency, index))

    def discharge_pressure(self, index: int, next_pressure: float) -> float:
        """What a section must give for the next one, or the user, to get this pressure."""
        cooling = self.duty.cooling
        is_cooled = index < self.sections - 1 or cooling.aftercooler
        return cooling.pressure_before(index, next_pressure) if is_cooled else next_pressure

    def link(self, index: int, suction: Stream, next_pressure: float) -> Link:
        pressure, efficiency = self.discharge_pressure(index, next_pressure), self.efficiency(index)
        return Link(suction, _compress(suction.state, pressure, efficiency), efficiency)

    def cooled(self, index: int, upstream: Stream, pressure: float) -> Stream:
        """What leaves a cooler, of the gas that entered the section before it."""
        first, temperature = self.duty.suction, self.duty.cooling.gas_temperature(index)
        if drops_heavy_ends(first.gas, min(map(self.duty.cooling.gas_temperature, range(index + 1)))):
            gas, _, emptied = parted(_flash(upstream.gas, pressure, temperature), upstream.mass_flow)
            if emptied:
                raise emptied
            return gas
        # Saturated gas is the same whatever came before, so cooling the first suction's gas finds it.
        cooled = _cool(first.gas, pressure, temperature)
        if cooled.vapour.gas.mole_fraction(WATER) <= upstream.gas.mole_fraction(WATER):
            return Stream(cooled.vapour, first.mass_flow * (1 - cooled.liquid_fraction))
        return Stream(_cool(upstream.gas, pressure, temperature).vapour, upstream.mass_flow)

    def links(self, pressures: Sequence[float]) -> list[Link]:
        """The sections, given the suction pressures of all but the first."""
        ends, links = (*pressures, float(self.duty.outlet.pressure)), list[Link]()

        def section(index: int, suction: Stream) -> Stream:
            links.append(self.link(index, suction, ends[index]))
            return self.cooled(index, suction, ends[index]) if index < len(pressures) else suction

        if ends not in self._marched:
            line = ((f"K{index + 1}", partial(section, index)) for index in range(len(ends)))
            list(march(line, self.duty.suction))
            self._marched[ends] = links
        return self._marched[ends]

    def can_stay_below(self, temperature: float) -> bool:
        """False if no split keeps all discharges this cool. It lets each section in turn do all it may."""
        suction, delivery = self.duty.suction, float(self.duty.outlet.pressure)

        def is_cool(index: int, pressure: float) -> bool:
            try:
                return self.link(index, suction, pressure).discharge.temperature <= temperature
            except SolveError:  # beyond the range of the gas's properties
                return False

        def may_reach(index: int, log_share: float) -> bool:
            pressure = delivery * math.exp(log_share)
            return self.discharge_pressure(index, pressure) <= suction.pressure or is_cool(index, pressure)

        for index in range(self.sections - 1):
            if suction.temperature >= temperature:
                return False
            ends = math.log(suction.pressure / 2 / delivery), 0.0
            high = delivery * math.exp(edge_between(partial(may_reach, index), *ends, _REACH_TOLERANCE)[1])
            try:
                suction = self.cooled(index, suction, high)
            except SolveError:  # the gas condenses, which is for the search to get round
                return True
            if high == delivery:
                return True
        return is_cool(self.sections - 1, delivery)

    def pressures_for(self, ratios: Sequence[float]) -> list[float]:
        """The suction pressures that follow from the ratios of all sections but the last."""
        pressure, pressures = float(self.duty.inlet.pressure), []
        for index, ratio in enumerate(ratios):
            pressure = self.duty.cooling.pressure_after(index, pressure * ratio)
            if pressure <= 0:
                raise SolveError(f"cooler {index + 1} would lose all the pressure; lower its pressure_drop")
            pressures.append(pressure)
        return pressures
