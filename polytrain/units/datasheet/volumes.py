"""Where the gas of a datasheet's sections is held."""

from collections.abc import Mapping, Sequence

from polytrain.errors import InputError
from polytrain.kit.roles import InLine
from polytrain.units.cooler import Cooler
from polytrain.units.vessel import Vessel

DISCHARGE = "discharge"


def with_volumes(line: Mapping[str, InLine], volumes: Sequence[float]) -> dict[str, InLine]:
    """Return the line with each section's volume on the cooler that ends it, or else in a last vessel."""
    held = dict(line)
    ends = [name for name, unit in line.items() if isinstance(unit, Cooler)]
    ends += [DISCHARGE] * (list(line)[-1] not in ends)
    if len(volumes) != len(ends):
        raise InputError(
            f"volumes needs one value for each of the {len(ends)} sections, not {len(volumes)}; a section "
            "ends at a cooler or at the outlet"
        )
    for name, volume in zip(ends, volumes, strict=True):
        if name != DISCHARGE:
            held[name] = line[name].changed({"volume": float(volume)})
        elif volume:
            held[name] = Vessel(volume=float(volume))
    return held
