"""What an option costs to run and to buy, from the user's prices alone."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.declarations import Number
from polytrain.studies.rating.rerate.levers import NAMES
from polytrain.studies.rating.rerate.outcome import Option

_USUAL = {"hours": 8000.0, "years": 15.0, "discount_rate": 0.08}  # assumed
_DECLARED = {
    "hours": Number(quantity=q.RATIO, help="", above=0, at_most=8784),
    "years": Number(quantity=q.RATIO, help="", above=0, at_most=100),
    "discount_rate": Number(quantity=q.RATIO, help="", at_least=0, at_most=0.5),
}
_MONEY = Number(quantity=q.RATIO, help="", at_least=0, at_most=1e15)


def _read(declared: Number, value: object, name: str) -> float:
    with InputError.placed(name):
        return float(declared.read(value, False))


class Costs:
    def __init__(
        self,
        train: Flowsheet,
        prices: Mapping[str, float | str],
        electricity: float | str | None,
        terms: Mapping[str, float | str | None],
    ):
        self.prices = {}
        for name, price in prices.items():
            if (key := str(name).strip().replace(" ", "_").replace("-", "_")) not in NAMES:
                raise unknown_name("change", name, NAMES).within("prices")
            self.prices[key] = _read(_MONEY, price, f"price of {name}")
        self._electricity = None if electricity is None else _read(_MONEY, electricity, "electricity price")
        has_tariff = any("." not in name for name in train.layout.tariffs)
        if has_tariff and electricity is not None:
            raise InputError("the case has its own [prices]; set prices.electricity_per_kwh instead")
        if prices and not has_tariff and electricity is None:
            raise InputError(
                "a present value needs the price of energy: give an electricity price, or the case a "
                "table [prices]"
            )
        given = {key: _read(_DECLARED[key], value, key) for key, value in terms.items() if value is not None}
        if not prices and given.keys() - {"hours"}:
            raise InputError("years and a discount rate have no effect without the prices of the changes")
        self._terms, self._given = _USUAL | given, set(given)

    def assumptions(self) -> Iterator[Assumption]:
        whys = {"hours": "a year at the duty", "years": "of the present value", "discount_rate": "likewise"}
        for key in list(whys)[: 3 if self.prices else 1]:
            if key not in self._given:
                value = q.Measure(_USUAL[key], q.SHARE) if key == "discount_rate" else _USUAL[key]
                yield Assumption(key, value, whys[key])

    def priced(self, option: Option, result: Result) -> Option:
        hours, years, rate = (self._terms[key] for key in _USUAL)
        hourly = result.get("total.cost_per_hour")
        if self._electricity is not None:
            hourly = self._electricity * result["total.electric_power"] / 1e3
        yearly = None if hourly is None else hourly * hours
        option = replace(
            option, yearly_energy=result["total.driver_power"] * hours * 3600, yearly_cost=yearly
        )
        if yearly is None or not self.prices or not self.prices.keys() >= set(option.keys):
            return option
        price = sum((self.prices[key] for key in option.keys), 0.0)
        annuity = (1 - (1 + rate) ** -years) / rate if rate else years
        return replace(option, price=price, present_value=price + annuity * yearly)
