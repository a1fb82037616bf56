"""The buffered shaft seals of a machine that is known by its datasheet."""

from collections.abc import Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.correlations.sizing import seal_clearance
from polytrain.kit.declarations import count, number
from polytrain.kit.roles import Unit
from polytrain.kit.trials import as_assumed, defaults
from polytrain.units.buffered_seal import BufferedSeal, Buffering
from polytrain.units.datasheet.assumed import Assumed, setting, stating
from polytrain.units.datasheet.stack import Stack
from polytrain.units.product import Product

KEY, SEALS, VENT = "buffered_seals", "seals", "seal_vent"
_SHAFT_OVER_WHEEL = 0.25  # at the seals, over the mean impeller's diameter; assumed


class ShaftSeals(Buffering):
    """A buffered seal at each shaft end, all alike. Balance lines put them at the suction pressure."""

    diameter: float | None = number(
        q.LENGTH, "at the gap; a quarter of the impellers' if unset", default=None, above=0, at_most=10
    )
    clearance: float | None = number(
        q.LENGTH, "radial gap; 0.2 mm + 0.0004 D if unset", default=None, above=0
    )
    teeth: int = count("of each labyrinth", default=12, at_most=200)
    count: int | None = count(
        "of shaft ends; 2, or one for each impeller if geared", default=None, at_most=100
    )

    def _filled_in(self, stack: Stack) -> dict[str, Any]:
        wheels = [stage.diameter for stage in stack.stages.values()]
        diameter = self.diameter or round(_SHAFT_OVER_WHEEL * sum(wheels) / len(wheels), 3)
        ends = len(wheels) if len(stack.shafts) > 1 else 2
        usual = {"diameter": diameter, "clearance": seal_clearance(diameter), "count": ends}
        return {key: value for key, value in usual.items() if key not in self.given}

    def units(self, stack: Stack) -> dict[str, Unit]:
        """Return one unit for all of them, and their vent."""
        inputs = {"teeth": self.teeth} | self.given | self._filled_in(stack)
        return {SEALS: BufferedSeal(**inputs), VENT: Product()}

    def assumed(self, stack: Stack) -> Iterator[Assumed]:
        why = "the shaft seals are at the suction pressure, and what they vent comes off the rated flow"
        yield stating(KEY, "at suction", why)
        for key, value in self._filled_in(stack).items():
            yield setting(f"{KEY}.{key}", value, q.RATIO if key == "count" else q.LENGTH, "usual", 3)
        for each in map(as_assumed, defaults(self)):
            yield setting(
                f"{KEY}.{each.path}", each.value, getattr(each.value, "quantity", q.RATIO), each.why, 3
            )
