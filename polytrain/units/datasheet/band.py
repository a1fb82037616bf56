"""How far a datasheet machine's results may be off, by how far it runs from its rated point."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from polytrain import quantities as q
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.units.generic_stage import GenericStage

BAND_OUTPUTS = {
    "power_band": Output(q.RATIO, "± share of the power, at this flow and head"),
    "speed_band": Output(q.RATIO, "± share of the speed that gives this head; twice that of the head"),
    "surge_flow_band": Output(q.RATIO, "± share of the surge flow"),
}

# Per unit of distance. They hold nine in ten of the errors of validation/datasheet.py.
_POWER, _SPEED, _SURGE = 0.15, 0.095, 0.75
_SURGE_UNSTATED, _SURGE_BY_TURNDOWN = 0.2, 0.06  # the first from that validation, the second assumed
_PER_RADIAN = 0.3  # the distance that the vanes add; assumed


def bands(
    stages: Mapping[str, GenericStage], read: Callable[[str], Any], stated: Mapping[str, Any]
) -> Results:
    """`stated` holds the inputs of the rated point."""

    def departure(key: str) -> float:
        ratios = (read(f"{name}.{key}") / getattr(stage, f"design_{key}") for name, stage in stages.items())
        return max(abs(math.log(max(ratio, 1e-3))) for ratio in ratios)

    vanes = _PER_RADIAN * max(abs(math.radians(stage.guide_vane_angle)) for stage in stages.values())
    from_line = math.hypot(departure("tip_mach"), vanes)
    distance = math.hypot(departure("flow_coefficient"), from_line)
    unknown = (
        0.0 if "surge_flow" in stated else _SURGE_BY_TURNDOWN if "turndown" in stated else _SURGE_UNSTATED
    )
    return {
        "power_band": _POWER * distance,
        "speed_band": _SPEED * distance,
        "surge_flow_band": math.hypot(unknown, _SURGE * from_line),
    }
