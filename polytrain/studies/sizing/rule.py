"""A design rule, as the designs of all kinds of machine report it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.notices import Code

RULE_BROKEN = Code("rule_broken", "A design is outside one of its rules.")

TEMPERATURE = "discharge temperature"


class Rule(NamedTuple):
    """A value of the rated machine and its range; None is an open end."""

    place: str
    name: str
    value: float
    minimum: float | None
    maximum: float | None
    quantity: q.Quantity = q.RATIO

    @property
    def met(self) -> bool:
        slack = 1e-9 * abs(self.value)
        above = self.minimum is None or self.value + slack >= self.minimum
        return above and (self.maximum is None or self.value - slack <= self.maximum)

    def breach(self) -> str:
        low = self.minimum is not None and self.value < self.minimum
        limit = q.show((self.minimum if low else self.maximum) or 0.0, self.quantity, 4)
        value = q.show(self.value, self.quantity, 4)
        return RULE_BROKEN(
            "{place}: {rule} is {value}, {side} the rule's {limit}",
            place=self.place,
            rule=self.name,
            value=value,
            side="below" if low else "above",
            limit=limit,
        )

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"quantity": self.quantity.name, "met": self.met}


def breaches(rules: Iterable[Rule]) -> list[str]:
    """A warning for each broken rule but that on temperature, of which the stages warn themselves."""
    return [rule.breach() for rule in rules if not rule.met and rule.name != TEMPERATURE]
