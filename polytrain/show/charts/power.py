"""Power as useful head and losses, for the whole train and stage by stage."""

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SKY,
    WIDE,
    Axis,
    Chart,
    colour,
    short_names,
)
from polytrain.studies.rating import power_split
from polytrain.studies.rating.power_split import HEAD, stage_splits, train_split

_KINDS = {
    power_split.USEFUL: GREEN,
    power_split.TRAIN: SKY,
    power_split.STAGE: ORANGE,
    power_split.DRIVE: GREY,
}
# The loss model's many losses, gathered by a word of their names.
_PARTS = {
    "Diffuser": ("diffuser",),
    "Return channel or volute": ("return", "volute", "cone"),
    "Suction and guide vanes": ("suction", "guide"),
}
_ON_THEIR_OWN = ("leakage", "disc", "recirculation", "correction", "cylinder", "itemised")
# For the loss model's short names, which results and workbooks keep.
_SPOKEN = {
    "Correction": "Efficiency factors and hub leakage",
    "Suction": "Suction chamber",
    "Incidence": "Incidence on the blades",
    "Skin friction": "Friction in the impeller",
    "Blade loading": "Diffusion along the blades",
    "Clearance": "Blade-tip clearance",
    "Wake mixing": "Mixing of the blades' wakes",
    "Recirculation": "Backflow at the impeller's tip",
    "Volute radial": "Volute: radial velocity lost",
    "Volute circumferential": "Volute: mismatch of swirl",
    "Losses not itemised": "Stage losses, not itemised",
    "Drivers": "Losses in the drivers",
}


def train_power(result: Result, system: UnitSystem) -> Chart:
    parts, whole = train_split(result), result["total.driver_power"]
    power = Axis("Power", q.POWER, from_zero=True)
    chart = Chart(system, power, Axis("", kind="names"), width=WIDE, height=70 + 21 * len(parts))
    for kind, paint in _KINDS.items():
        if own := [part for part in parts if part.kind == kind]:
            texts = [
                f"{chart.number(part.power, q.POWER)}  ({100 * part.power / whole:.1f} %)" for part in own
            ]
            chart.bars(
                [_SPOKEN.get(part.name, part.name) for part in own],
                [part.power for part in own],
                kind,
                paint,
                texts=texts,
            )
    return chart


def stage_losses(result: Result, system: UnitSystem) -> Chart:
    splits = stage_splits(result)
    shares: dict[str, list[float]] = {}
    for index, split in enumerate(splits.values()):
        for loss, power in split.items():
            if loss != HEAD:
                shares.setdefault(_part_of(loss), [0.0] * len(splits))[index] += power / sum(split.values())
    lost = Axis("Share of the stage's power", kind="percent", from_zero=True)
    chart = Chart(system, lost, Axis("", kind="names"), width=WIDE, height=80 + 26 * len(splits))
    names = short_names(splits)
    chart.order(names)
    for index, (part, values) in enumerate(shares.items()):
        chart.bars(names, values, part, colour(index) if len(shares) > 1 else BLUE)
    return chart


def _part_of(loss: str) -> str:
    words = loss.lower().split()
    if set(words) & set(_ON_THEIR_OWN):
        return _SPOKEN.get(loss, loss)
    return next((part for part, marks in _PARTS.items() if set(words) & set(marks)), "Impeller")
