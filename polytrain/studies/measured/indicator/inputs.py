"""What describes the indicator diagrams of a piston compressor."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import choice, number, text
from polytrain.kit.parameters import Parameters, groups
from polytrain.kit.table_input import table_input
from polytrain.quantities.table import Table
from polytrain.units.reciprocating.cylinder import CRANK, HEAD

MOST_DIAGRAMS = 200


class Diagram(Parameters):
    """The pressure in one end of one cylinder, over at least one turn."""

    at_most_one_of = (("angle", "volume"),)

    stage: str = text("name of the reciprocating unit in the case")
    end: str | None = choice((HEAD, CRANK), "needed for a double-acting cylinder", default=None)
    data: Table | None = table_input("its own table, in place of the file's", default=None)
    pressure: str | None = text("heading of the cylinder's pressure, if there are several", default=None)
    angle: str | None = text("heading of the crank angle", default=None)
    volume: str | None = text("heading of the volume, the piston's travel or its per cent", default=None)
    dead_centre: float = number(
        q.ANGLE,
        "the angle that the table has at the outer dead centre, where the head end is smallest",
        default="0 deg",
        at_least=-360,
        at_most=360,
    )
    speed: float | None = number(q.SPEED, "as measured; the case's if unset", default=None, above=0)
    suction_pressure: float | None = number(
        q.PRESSURE, "mean in the suction line; the model's if unset", default=None, above=0
    )
    discharge_pressure: float | None = number(
        q.PRESSURE, "mean in the discharge line; the model's if unset", default=None, above=0
    )


class Diagrams(Parameters):
    """Indicator diagrams of the stages of one case."""

    title: str = text("shown above the results", default="")
    data: Table | None = table_input("the table of all diagrams that have none of their own", default=None)
    diagrams: tuple[Diagram, ...] = groups(Diagram, "one for each measured end of a cylinder")

    def check(self) -> None:
        if not 0 < len(self.diagrams or ()) <= MOST_DIAGRAMS:
            raise InputError(f"give from 1 to {MOST_DIAGRAMS} tables headed [[diagrams]]")
