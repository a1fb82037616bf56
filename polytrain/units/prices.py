"""What a plant pays for what it uses."""

from collections.abc import Mapping, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.kit.declarations import number
from polytrain.kit.roles import Tariff

_ENERGY_PRICES = {
    "electric_power": "electricity_per_kwh",
    "steam_flow": "steam_per_tonne",
    "fuel_power": "fuel_per_gj",
}


def _price(help: str) -> Any:
    return number(q.RATIO, help, default=0.0)


class Prices(Tariff):
    """Prices in any one currency, which give `total.cost_per_hour`. In a case file: `[prices]`.

    Examples
    --------
    >>> from polytrain import Prices
    >>> unit = Prices(electricity_per_kwh=0.1, water_per_m3=0.03)
    """

    type_name = "prices"

    electricity_per_kwh: float = _price("price of a kWh of electricity; generated power earns the same")
    steam_per_tonne: float = _price("of steam turbines")
    fuel_per_gj: float = _price("of gas turbines, by the lower heating value")
    co2_per_tonne: float = _price("from that fuel")
    water_per_m3: float = _price("cooling water")
    heat_per_kwh: float = _price("what heat earns in coolers that recover it")

    def unpriced(self, used: Mapping[str, float]) -> Sequence[str]:
        return [key for usage, key in _ENERGY_PRICES.items() if used.get(usage) and key not in self.given]

    def cost_per_hour(self, used: Mapping[str, float]) -> float:
        per_tonne = (
            self.steam_per_tonne * used["steam_flow"]
            + self.co2_per_tonne * used["co2_flow"]
            + self.water_per_m3 * used["water_flow"]
        )
        return (
            self.electricity_per_kwh * used["electric_power"] / 1e3
            + 3.6 * per_tonne
            + 3.6e-6 * self.fuel_per_gj * used["fuel_power"]
            - self.heat_per_kwh * used.get("recovered_heat", 0.0) / 1e3
        )
