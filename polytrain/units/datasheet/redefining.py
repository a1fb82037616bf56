"""Which inputs describe the machine as it was sold, where a user may hope to change it."""

_COOLERS = (
    "to try other coolers set water_temperature, water_flow or fouling, or one cooler's own input, such as "
)
_WHEELS = "to try another wheel set its own input, such as K1.diameter, or head_factor"
_BUILD = "to try another build, unfold the machine and edit that case"
_ADVICE = {
    "rated.cooled_temperature": _COOLERS + "{cooler}.outlet_temperature",
    "rated.cooler_pressure_drop": _COOLERS + "{cooler}.pressure_drop",
    "rated.water_temperature": "to run on other water set water_temperature",
    "rated.water_flow rated.water_temperature_rise": "to run on more or less water set water_flow",
    "diameters rated.interstage_pressures": _WHEELS,
    "rated.speed": "to run at another speed set speed",
    "rated.pinion_speeds": "to try other gears set a pinion's own input, such as pinion1.gear_ratio",
    "rated.mechanical_loss": "to try other bearings or gears set main.mechanical_loss",
    "impellers intercoolers aftercooler geared": _BUILD,
}
_BY_PATH = {path: advice for paths, advice in _ADVICE.items() for path in paths.split()}


def redefinition(path: str, cooler: str) -> str | None:
    """Say, as a clause after the path, what to set instead; None unless the input looks like hardware."""
    first, _, key = path.rpartition(".")
    advice = _BY_PATH.get(f"rated.{key}" if first.startswith("sheets.") else path)
    if advice is None:
        return None
    clause = (
        "redefines the datasheet: the machine is built anew to give the same figures, so it saves nothing"
    )
    return f"{clause}; {advice.format(cooler=cooler)}"
