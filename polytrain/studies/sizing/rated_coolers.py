"""A designed machine's coolers, rated by what they do at its design point."""

from contextlib import suppress

from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.marching import element
from polytrain.units.cooler import Cooler

_SAME_OUTLET = 1e-3  # K


def with_rated_coolers(train: Flowsheet, result: Result) -> Flowsheet:
    """Return the train with each cooler's point in this result as its `design`, so that fouling can be tried.

    A cooler that no surface rates to the same outlet, as one that drops heavy ends, keeps its outlet.
    """
    for name, cooler in train.units.items():
        if not isinstance(cooler, Cooler) or result.get(f"{name}.ua") is None:
            continue
        inlet, leaving = result.stream(f"{name}.inlet"), result[f"{name}.outlet.temperature"]
        if result[f"{name}.condensate"] > result[f"{name}.water_condensate"]:
            continue
        design = {
            "gas": inlet.gas,
            "pressure": f"{inlet.pressure / 1e3:.10g} kPa",
            "temperature": f"{inlet.temperature:.10g} K",
            "flow": f"{inlet.mass_flow:.10g} kg/s",
            "outlet_temperature": f"{leaving:.10g} K",
            "coolant_temperature": cooler.water_temperature,
            "coolant_temperature_rise": cooler.water_temperature_rise,
        }
        changes = {"design": design, "water_temperature_rise": None}
        with suppress(PolytrainError):
            outcome = element(cooler.changed(changes), train.ambient)(inlet)
            if abs(outcome.outlets[0].temperature - leaving) < _SAME_OUTLET:  # type: ignore[union-attr]
                train = train.changed({f"{name}.{key}": value for key, value in changes.items()})
    return train
