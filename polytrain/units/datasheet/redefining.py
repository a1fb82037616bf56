"""Which inputs describe the machine as it was sold, and which ones change it."""

_COOLERS = "to try other coolers set water_temperature, water_flow or fouling"
_WHEELS = "to try another wheel set its own input, such as K1.diameter, or head_factor"
_SPEED = "to run at another speed set speed, or a pinion's own, such as pinion1.gear_ratio"
_DAY = "to run on another day set the feed's {key}"
_DUTY = "to run at another pressure change the specification, or set speed or guide_vane_angle"
_WEAR = "to try a better or a worn machine set efficiency_factor or head_factor"
_BUILD = "to try another build, unfold the machine and edit that case"
_RANGE = "to move a stage's limits set its own inputs, such as K1.surge_ratio or K1.choke_ratio"
_ADVICE = {
    "cooled_temperature": _COOLERS + ", or a cooler's own input, such as {cooler}.outlet_temperature",
    "water_temperature": "to run on other water set water_temperature",
    "water_flow water_temperature_rise": "to run on more or less water set water_flow",
    "cooler_pressure_drop": "to try other coolers set their own input, such as {cooler}.pressure_drop",
    "diameters interstage_pressures": _WHEELS,
    "speed pinion_speeds": _SPEED,
    "gas pressure temperature flow relative_humidity dew_point frost_point wet_bulb_temperature": _DAY,
    "barometer": "to run on another day set ambient.pressure",
    "outlet_pressure pressure_ratio polytropic_head guide_vane_angle guide_vane_position": _DUTY,
    "shaft_power power polytropic_efficiency isothermal_efficiency outlet_temperature": _WEAR,
    "mechanical_loss": "to try other bearings or gears set main.mechanical_loss",
    "surge_flow choke_flow rise_to_surge turndown": _RANGE,
}
_BY_KEY = {key: advice for keys, advice in _ADVICE.items() for key in keys.split()}
_RECORDS = ("rated", "points", "sheets")
_OF_THE_BUILD = ("impellers", "intercoolers", "aftercooler", "geared", "diameters", "vaned_stages")


def redefinition(path: str, cooler: str) -> str | None:
    """Say what an override of this input does instead of changing the machine; None if it does change it."""
    first, *rest = path.split(".")
    if first not in (*_RECORDS, *_OF_THE_BUILD):
        return None
    key = next((part for part in rest if not part.isdigit()), first)
    advice = _BY_KEY.get(key, _BUILD if first in _OF_THE_BUILD else _WEAR)
    return (
        "redefines the datasheet: the machine is built anew to meet the same figures, so this shows no gain "
        f"or loss; {advice.format(key=key, cooler=cooler)}"
    )
