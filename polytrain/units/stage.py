"""A compression with a given efficiency."""

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.compressor import COMPRESSOR_OUTPUTS, Compressor, adiabatic_results, isentropic_results
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Stream
from polytrain.numerics.searching import fixed_point
from polytrain.properties import (
    State,
    at_ph,
    equilibrium_hs,
    isentropic_head,
    polytrope_to_enthalpy,
    polytrope_to_pressure,
    polytropic_efficiency,
)

_LEAST_RATIO = 1 + 1e-6  # below it the two efficiencies are one, and their ratio is rounding noise


class Stage(Compressor):
    """An uncooled stage or section whose pressure rise and efficiency are given.

    Examples
    --------
    >>> from polytrain import Stage
    >>> unit = Stage(pressure_ratio=1.8, polytropic_efficiency="82 %")
    """

    type_name = "stage"
    outputs = COMPRESSOR_OUTPUTS
    exactly_one_of = (
        ("pressure_ratio", "outlet_pressure", "polytropic_head", "isentropic_head"),
        ("polytropic_efficiency", "isentropic_efficiency"),
    )

    pressure_ratio: float | None = number(
        q.RATIO, "outlet over inlet pressure", default=None, at_least=1, at_most=1000
    )
    outlet_pressure: float | None = number(q.PRESSURE, "discharge pressure", default=None, above=0)
    polytropic_head: float | None = number(q.SPECIFIC_ENERGY, "polytropic head", default=None, at_least=0)
    isentropic_head: float | None = number(q.SPECIFIC_ENERGY, "isentropic head", default=None, at_least=0)
    polytropic_efficiency: float | None = number(
        q.RATIO, "polytropic efficiency", default=None, at_least=0.05, at_most=1
    )
    isentropic_efficiency: float | None = number(
        q.RATIO, "isentropic efficiency", default=None, at_least=0.05, at_most=1
    )

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        suction = inlet.state
        discharge, efficiency = context.recall(Stage._compress, self, suction)
        results = adiabatic_results(inlet, discharge, efficiency)
        obstacle = None
        if self.outlet_pressure is not None and self.outlet_pressure < suction.pressure:
            obstacle = SolveError(
                "outlet_pressure {outlet} is below the inlet pressure {inlet}; raise it, or use a "
                "valve to let pressure down",
                outlet=q.show(self.outlet_pressure, q.PRESSURE),
                inlet=q.show(suction.pressure, q.PRESSURE),
            )
        return Outcome(
            (Stream(discharge, inlet.mass_flow),),
            results,
            power=results["power"],
            obstacle=obstacle,
            warnings=lambda: self.temperature_warnings(discharge),
            details=lambda: isentropic_results(suction, discharge),
            distance=lambda _: self.temperature_distance(discharge),
        )

    def _compress(self, suction: State) -> tuple[State, float]:
        """The discharge state and the polytropic efficiency."""
        if self.polytropic_head is not None:
            return self._by_polytropic_head(suction, self.polytropic_head)
        if self.pressure_ratio is not None:
            pressure = suction.pressure * self.pressure_ratio
        elif self.outlet_pressure is not None:
            pressure = max(float(self.outlet_pressure), suction.pressure)
        else:
            assert self.isentropic_head is not None
            pressure = equilibrium_hs(
                suction, suction.enthalpy + self.isentropic_head, suction.entropy
            ).pressure
        efficiency = float(self.polytropic_efficiency or self.isentropic_efficiency or 1)
        if self.polytropic_efficiency is not None or pressure < _LEAST_RATIO * suction.pressure:
            return polytrope_to_pressure(suction, pressure, efficiency), efficiency
        discharge = at_ph(
            suction, pressure, suction.enthalpy + isentropic_head(suction, pressure) / efficiency
        )
        return discharge, polytropic_efficiency(suction, discharge)

    def _by_polytropic_head(self, suction: State, head: float) -> tuple[State, float]:
        def discharge(efficiency: float) -> State:
            return polytrope_to_enthalpy(suction, suction.enthalpy + head / efficiency, efficiency)

        def implied(efficiency: float) -> float:
            if (pressure := discharge(efficiency).pressure) < _LEAST_RATIO * suction.pressure:
                return efficiency
            return given * head / isentropic_head(suction, pressure)

        efficiency = given = float(self.polytropic_efficiency or self.isentropic_efficiency or 1)
        if self.isentropic_efficiency is not None:
            efficiency, _, settled = fixed_point(implied, given, 1e-10)
            if not settled:
                raise SolveError(
                    "no path has this polytropic head and isentropic efficiency; give polytropic_efficiency"
                )
        return discharge(efficiency), efficiency
