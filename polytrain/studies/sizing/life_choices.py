"""What a duty says of the machine's life: its years, its loads, and the coolers that may be bought."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import count, number, series
from polytrain.kit.parameters import Parameters, group
from polytrain.units.cooler import Bundle

_MOST_LOADS = 100


class FinnedTubes(Parameters):
    """The tubes that bundles are made of. All defaults are assumed."""

    tube_diameter: float = number(q.LENGTH, "outside", default="16 mm", above=0)
    tube_wall: float = number(q.LENGTH, "thickness", default="1 mm", above=0)
    pitch: float = number(q.LENGTH, "between tubes, on equilateral triangles", default="38 mm", above=0)
    fin_height: float = number(q.LENGTH, "from the tube to the tip", default="9 mm", above=0)
    fin_thickness: float = number(q.LENGTH, "mean thickness", default="0.3 mm", above=0)
    fin_pitch: float = number(q.LENGTH, "from one fin to the next", default="2.5 mm", above=0)
    tube_conductivity: float = number(q.CONDUCTIVITY, "of the wall", default=50.0, above=0)
    fin_conductivity: float = number(q.CONDUCTIVITY, "of the fins", default=205.0, above=0)
    gas_fouling: float = number(q.FOULING_RESISTANCE, "mean over the life", default=0.0, at_least=0)
    coolant_fouling: float = number(q.FOULING_RESISTANCE, "mean over the life", default=2e-4, at_least=0)

    def check(self) -> None:
        self.bundle(2, 1, 1, 1.0)

    def bundle(self, rows: int, passes: int, tubes_per_row: int, tube_length: float) -> Bundle:
        tubes = {key: getattr(self, key) for key in self.declared}
        return Bundle(rows=rows, passes=passes, tubes_per_row=tubes_per_row, tube_length=tube_length, **tubes)


class LifeChoices(Parameters):
    """The life over which `staging` chooses coolers."""

    years: int = count("over which costs are summed", default=20, at_most=100)
    discount_rate: float = number(
        q.RATIO, "discount rate a year, net of inflation", default=0.08, at_least=0, at_most=0.5
    )
    loads: tuple[float, ...] | None = series(
        q.RATIO, "shares of the duty's flow; full load if unset", default=None, at_least=0.05, at_most=2
    )
    load_shares: tuple[float, ...] | None = series(
        q.RATIO, "of the running hours at each load; equal if unset", default=None, at_least=0, at_most=1
    )
    tubes: FinnedTubes = group(FinnedTubes, "the finned tubes of every bundle", default={})
    water_velocity: float = number(q.VELOCITY, "in the tubes", default=1.5, at_least=0.5, at_most=3)
    nozzle_drop_fraction: float = number(
        q.RATIO,
        "gas pressure lost in a cooler's nozzles and separator",
        default=0.005,
        at_least=0,
        at_most=0.1,
    )
    water_circuit_drop: float = number(
        q.PRESSURE_DIFFERENCE, "what the pumps make up beside the bundle's drop", default=0.0, at_least=0
    )
    pump_efficiency: float = number(
        q.RATIO, "efficiency of the water's pumps with their motors", default=0.7, at_least=0.1, at_most=1
    )
    recovery_temperature: float | None = number(
        q.TEMPERATURE, "at which a heating circuit's water arrives", default=None, at_least=275, at_most=400
    )
    recovery_temperature_rise: float | None = number(
        q.TEMPERATURE_DIFFERENCE,
        "warming of the heating circuit's water at the duty; 20 K if unset",
        default=None,
        above=1,
        at_most=80,
    )

    def check(self) -> None:
        if self.loads is not None and not 0 < len(self.loads) <= _MOST_LOADS:
            raise InputError(f"loads needs 1 to {_MOST_LOADS} values")
        if self.load_shares is not None:
            if len(self.load_shares) != len(self.loads or ()):
                raise InputError("load_shares needs one value for each of the loads")
            if abs(sum(self.load_shares) - 1) > 0.011:
                raise InputError(f"load_shares add up to {100 * sum(self.load_shares):.4g} %, not 100 %")
        if self.recovery_temperature_rise is not None and self.recovery_temperature is None:
            raise InputError("recovery_temperature_rise needs recovery_temperature")

    @property
    def profile(self) -> list[tuple[float, float]]:
        """Each load that occurs, with its share of the running hours."""
        loads = self.loads or (1.0,)
        shares = self.load_shares or [1.0] * len(loads)
        return [(float(load), part / sum(shares)) for load, part in zip(loads, shares, strict=True) if part]

    @property
    def recovery_rise(self) -> float:
        return float(self.recovery_temperature_rise or 20.0)

    @property
    def annuity(self) -> float:
        """The present value of 1 paid at the end of each year."""
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1))
