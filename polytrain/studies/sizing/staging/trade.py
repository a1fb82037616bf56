"""What a closer approach gains, against the surface and pressure drop that it costs."""

from dataclasses import dataclass

from polytrain.errors import PolytrainError
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.chain import Chain
from polytrain.studies.sizing.staging.option import Option, best_option

_APPROACHES = (3.0, 5.0, 8.0, 12.0, 16.0, 22.0, 30.0)
_STEP_KELVIN, _STEP_SHARE = 0.05, 1e-4


@dataclass(frozen=True)
class Trade:
    """Every cooler at one approach, with the split found anew.

    A cooler of the same cross-section gets its UA from its length, so its pressure drop is taken in
    proportion to UA. `power_at_same_drop` is for coolers widened to keep the duty's drops.
    """

    approach: float
    ua: float
    area: float | None
    pressure_drop: float  # of all coolers together
    power: float
    power_at_same_drop: float
    hottest_discharge: float
    yearly_cost: float | None
    meets_limits: bool


@dataclass(frozen=True)
class CoolerWorth:
    """What one intercooler's outlet temperature and pressure drop cost, at fixed suction pressures."""

    cooler: str
    power_per_kelvin: float
    power_per_pascal: float
    drop_per_kelvin: float  # the pressure drop that undoes one kelvin of cooling


def _coolers(option: Option) -> list[tuple[float, float]]:
    """The pressure drop and UA of each cooler."""
    return [
        (s.cooler_pressure_drop, s.ua or 0.0) for s in option.details if s.cooler_pressure_drop is not None
    ]


def approach_trades(duty: Duty, base: Option) -> tuple[Trade, ...]:
    """The base option over a range of approaches; those at which it has no solution are left out."""
    if not base.ua or base.sections == 1:
        return ()
    trades = []
    for approach in _APPROACHES:
        try:
            closer = duty.changed({"cooling.approach": approach})
            wide = best_option(closer, base.sections, like=base)
            pairs = zip(_coolers(base), _coolers(wide), strict=True)
            drops = [drop * new_ua / ua for (drop, ua), (_, new_ua) in pairs]
            long = best_option(closer.changed({"cooling.pressure_drop": drops}), base.sections, like=wide)
        except PolytrainError:
            continue
        if wide.ua and long.ua:
            trades.append(
                Trade(
                    approach=approach,
                    ua=long.ua,
                    area=long.area,
                    pressure_drop=sum(drops),
                    power=long.power,
                    power_at_same_drop=wide.power,
                    hottest_discharge=long.hottest_discharge,
                    yearly_cost=long.yearly_cost,
                    meets_limits=not long.broken_limits,
                )
            )
    return tuple(trades)


def cooler_worths(duty: Duty, base: Option) -> tuple[CoolerWorth, ...]:
    pressures = base.interstage_pressures
    drops = [drop for drop, _ in _coolers(base)]
    temperatures = [duty.cooling.gas_temperature(index) for index in range(len(drops))]

    def power(index: int, warmer: float, more_drop: float) -> float:
        changes = {
            "cooling.outlet_temperature": [t + warmer * (i == index) for i, t in enumerate(temperatures)],
            "cooling.pressure_drop": [drop + more_drop * (i == index) for i, drop in enumerate(drops)],
        }
        return sum(link.power for link in Chain(duty.changed(changes), base.sections).links(pressures))

    worths = []
    for index, pressure in enumerate(pressures):
        reference, step = power(index, 0.0, 0.0), _STEP_SHARE * pressure
        per_kelvin = (power(index, _STEP_KELVIN, 0.0) - reference) / _STEP_KELVIN
        per_pascal = (power(index, 0.0, step) - reference) / step
        worths.append(CoolerWorth(f"E{index + 1}", per_kelvin, per_pascal, per_kelvin / per_pascal))
    return tuple(worths)
