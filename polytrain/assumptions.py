"""What was inferred or taken by default, as data."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from polytrain.notices import plain_value


class Assumption(NamedTuple):
    """A value that you did not give, and that was inferred or left at a default.

    Attributes
    ----------
    path : str
        The input that would replace it, or else the unit's name.
    value : float, str or tuple
        A number with a dimension is an SI float that has a `quantity`.
    why : str
        Where the value comes from.

    Examples
    --------
    >>> import polytrain
    >>> result = polytrain.load("datasheet-air.toml").solve()
    >>> [round(each.value) for each in result.assumptions if each.path == "MAC.rated.speed"]
    [1490]
    """

    path: str
    value: Any
    why: str

    def below(self, name: str) -> "Assumption":
        """Return it with the name of its unit or table before its path."""
        return self._replace(path=".".join(filter(None, (name, self.path))))

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON holds it: SI numbers, with their unit beside them."""
        several = isinstance(self.value, tuple)
        parts = [plain_value(part) for part in (self.value if several else [self.value])]
        values = [part if isinstance(part, str) else part["value"] for part in parts]
        unit = next((part["unit"] for part in parts if not isinstance(part, str)), "")
        return {"path": self.path, "value": values if several else values[0], "unit": unit, "why": self.why}


def distinct(assumptions: Iterable[Assumption]) -> tuple[Assumption, ...]:
    """Keep the first for each path and reason."""
    first: dict[tuple[str, str], Assumption] = {}
    for assumption in assumptions:
        first.setdefault((assumption.path, assumption.why), assumption)
    return tuple(first.values())


def listed(assumptions: Iterable[Assumption]) -> dict[str, list[Any]]:
    """Return the entry that assumptions have in a JSON document."""
    return {"assumptions": [assumption.to_dict() for assumption in assumptions]}
