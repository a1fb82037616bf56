"""One column of a table."""

from typing import NamedTuple

from polytrain.quantities.headings import trailing_unit

Cell = float | str  # text where it is not a plain number: "", "Bad", "30 degC", a date


class Column(NamedTuple):
    """A column as it was written. `aliases` are its other headings, such as a tag above a description."""

    name: str
    unit: str | None
    cells: tuple[Cell, ...]
    aliases: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        return self.name if self.unit is None else f"{self.name} [{self.unit}]"

    @property
    def spellings(self) -> tuple[str, ...]:
        """Each of its headings, then its name together with each other one, as "Isentropic" above "Head"."""
        joined = (both for other in self.aliases for both in (f"{other} {self.name}", f"{self.name} {other}"))
        return self.name, *self.aliases, *joined

    @property
    def stem(self) -> str:
        """Its name without a unit at the end, as in inlet.temperature_degC."""
        return self.name if self.unit else trailing_unit(self.name)[0]

    @property
    def spelt_unit(self) -> str:
        """The unit of its heading, or the one that its name ends in."""
        return self.unit or trailing_unit(self.name)[1] or ""
