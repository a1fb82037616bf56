"""The meter that reads a whole train's power, and whether the model has the losses that it sees."""

import math
import re
from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.notices import Code, Notice
from polytrain.studies.measured.plant.binding import Binding
from polytrain.studies.measured.readings import Row
from polytrain.studies.rating.sweep.timing import undriven

METER_WITHOUT_MOTOR = Code(
    "meter_without_motor", "A motor's meter is compared with a power that leaves out the motor's losses."
)

_TOTALS = ("total.shaft_power", "total.driver_power", "total.electric_power", "total.power")
_ELECTRIC = ("electric_power", "driver_power", "input_power")
_OF_A_UNIT = (*_ELECTRIC, "output_power", "shaft_power", "power")
_MOTOR_WORDS = re.compile(r"motor|electr|elektr|电机", re.IGNORECASE)


def metered_excess(binding: Binding, row: Row, result: Result) -> float | None:
    """Return measured less modelled power, by a total or else by a unit that carries the whole of one."""
    read = [p for p in binding.compared if p in row and p in result]
    read = [p for p in read if binding.readings.channels[p].quantity is q.POWER]
    whole = [path for path in _TOTALS if path in read] or [
        path
        for path in read
        if path.rpartition(".")[2] in _OF_A_UNIT
        and any(math.isclose(result[path], result[total]) for total in _TOTALS)
    ]
    return float(row[whole[0]] - result[whole[0]]) if whole else None


def meter_warnings(binding: Binding, result: Result) -> Iterator[Notice]:
    for path in binding.compared:
        name, _, key = path.rpartition(".")
        channel, inside = binding.readings.channels[path], name.removesuffix("total")
        if key in _ELECTRIC:
            bare = [
                n
                for n in undriven(result.flowsheet)
                if n == name or (inside != name and n.startswith(inside))
            ]
            if bare or (inside == name and result.get(f"{name}.shaft_power") == result[path]):
                yield METER_WITHOUT_MOTOR(
                    "the case has no motor on {units}, so {path} is compared with shaft power, and the "
                    "motor's losses count as excess; add a motor, or give the shaft a driver_efficiency",
                    units=", ".join(bare or [name]),
                    path=path,
                )
        elif (
            key in ("shaft_power", "power")
            and channel.heading != path
            and _MOTOR_WORDS.search(channel.heading)
        ):
            yield METER_WITHOUT_MOTOR(
                "{heading!r} looks like a motor's meter, but {path} leaves out the motor's losses; map it to "
                "total.electric_power, in a case with a motor",
                heading=channel.heading,
                path=path,
            )
