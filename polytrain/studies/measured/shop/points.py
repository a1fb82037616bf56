"""The rows of a shop test as points: which sections each tests, and what stands in for a missing reading."""

import math
from collections.abc import Callable, Collection, Iterator
from statistics import fmean

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.properties.species import components_of
from polytrain.studies.measured.readings import Blank, Readings, Row
from polytrain.studies.measured.shop.inputs import STATE_READINGS, ShopTest

LOSS_EXPONENT = 2.5  # of mechanical losses on speed (ASME PTC 10)
# With separate runs these are read only in some, though they bear on the section of any.
_OCCASIONAL = ("balance_line_flow", "discharge_flow", "seal_loss", "seal_gas_flow", "seal_gas_temperature")


def check_channels(test: ShopTest, readings: Readings) -> None:
    """Raise unless the readings are enough for every section and every leak."""
    have = readings.channels
    needed = [f"{name}.{key}" for name in test.sections for key in STATE_READINGS]
    needed += [] if all(f"{name}.speed" in have for name in test.sections) else ["speed"]
    for name, section in test.sections.items():
        needed += [f"{name}.casing_temperature"] if section.casing_area else []
        needed += [f"{name}.seal_gas_temperature"] if f"{name}.seal_gas_flow" in have else []
        if f"{name}.casing_temperature" in have and not section.casing_area:
            raise InputError(f"{name}.casing_temperature is measured, so give the casing_area of {name}")
        for path in (f"{name}.flow", f"{name}.discharge_flow"):
            if path in have and test.flow_at == "discharge":
                raise InputError(f"with {path}, measure the train's flow at the suction")
    needed += _flow_readings(test, have)
    if missing := [path for path in needed if path not in have]:
        raise test.data.error(
            f"no column gives {', '.join(missing)}; head one so, or name its heading under [columns]"
        )
    for path in needed:
        if have[path].optional and not (test.separate_runs or path.endswith("seal_gas_temperature")):
            raise InputError(f"columns: {path} is needed for every point, so it cannot be optional")
    for leak in test.leaks_with(have):
        gauges = [f"{name}.discharge_flow" for name in test.sections if leak.gain(name)]
        if have.keys().isdisjoint((leak.reading, *gauges)):
            others = f", or {' or '.join(gauges)} to find it by the mass balance" if gauges else ""
            raise test.data.error(f"no column gives {leak.reading}{others}")
    analysed = [components_of(path[4:]) for path in have if path.startswith("gas.")]
    if (test.gas is None) == (not analysed):
        raise InputError("give the test gas either as gas, or as a column gas.NAME for each component")


def _flow_readings(test: ShopTest, have: Collection[str]) -> list[str]:
    own = [f"{name}.flow" for name in test.sections]
    flows = [path for path in ("flow", own[0], "orifice.pressure_drop") if path in have]
    if len(flows) > 1:
        raise InputError(f"{' and '.join(flows)} both give the flow; keep one")
    if test.separate_runs:
        return own
    if test.orifice is not None:
        state = [] if test.orifice.type == "inlet" else ["orifice.pressure", "orifice.temperature"]
        return ["orifice.pressure_drop", *state]
    if flows == ["orifice.pressure_drop"]:
        raise InputError("orifice.pressure_drop is measured, so describe the plate in a table [orifice]")
    return flows or ["flow"]


def tested_sections(test: ShopTest, row: Row) -> list[str]:
    return [name for name in test.sections if not test.separate_runs or f"{name}.flow" in row]


def faults(test: ShopTest, readings: Readings, index: int) -> list[str]:
    """List what a row lacks. A separate run may leave the cells of other sections and of leaks empty."""
    if not test.separate_runs:
        return readings.faults(index)
    tested = tested_sections(test, readings.rows[index])

    def is_spared(path: str, gap: str) -> bool:
        owner, _, key = path.partition(".")
        if owner in tested and key in STATE_READINGS:
            return False
        is_aside = owner in test.leaks or (owner in test.sections and owner not in tested)
        return readings.channels[path].optional or (
            isinstance(gap, Blank) and (is_aside or key in _OCCASIONAL)
        )

    found = [gap for path, gap in readings.gaps[index].items() if not is_spared(path, gap)]
    return found or ([] if tested else ["no section's flow is read"])


class PointReadings(Row):
    """A row that answers for each of the table's readings. One that it lacks is scaled from the others.

    `as_read` holds what the row itself has, and `stand_ins` what has been asked for beyond that.
    """

    def __init__(self, test: ShopTest, readings: Readings, index: int, good: Collection[int]):
        self._test, self._readings, self._index, self._good = test, readings, index, good
        self.as_read, self.stand_ins = readings.rows[index], dict[str, tuple[float, str]]()

    def __contains__(self, path: object) -> bool:
        return path in self._readings.channels or path in self.as_read

    def __iter__(self) -> Iterator[str]:
        return iter({**self._readings.channels, **self.as_read})

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, path: str) -> float:
        if path in self.as_read:
            return self.as_read[path]
        if path not in self.stand_ins:
            self.stand_ins[path] = self._scaled(path, self._readings.channels[path].quantity)
        return self.stand_ins[path][0]

    def lacks(self, path: str, cause: str) -> InputError:
        """Return the error for a reading that the row needs."""
        gap = self._readings.gaps[self._index].get(path, f"no column gives {path}")
        return InputError(f"{gap}, and {cause}")

    def _scaled(self, path: str, quantity: q.Quantity) -> tuple[float, str]:
        reference, how = self._reference(path)
        rows = [self._readings.rows[index] for index in self._good]
        shares = [float(row[path]) / size for row in rows if path in row and (size := reference(row)) > 0]
        if not shares or not reference(self.as_read) > 0:
            raise self.lacks(path, "no other point has a reading to scale it from")
        return q.Measure(fmean(shares) * reference(self.as_read), quantity), how

    def _reference(self, path: str) -> tuple[Callable[[Row], float], str]:
        """Return what a reading is proportional to, and that in words."""
        first = next(iter(self._test.sections))

        def speed(row: Row) -> float:
            paths = ["speed", *(f"{name}.speed" for name in tested_sections(self._test, row))]
            return next((row[other] for other in paths if other != path and other in row), 0.0)

        def flow(row: Row) -> float:
            drop = max(row.get("orifice.pressure_drop", 0.0), 0.0)
            return float(row.get("flow") or row.get(f"{first}.flow") or math.sqrt(drop))

        if path == "mechanical_loss":
            return (
                lambda row: max(speed(row), 0.0) ** LOSS_EXPONENT,
                "scaled with speed from the other points",
            )
        if path.rpartition(".")[2] == "speed":
            return speed, "geared as at the other points"
        if path.endswith(".flow") and path.partition(".")[0] in self._test.sections:
            return flow, "the same share of the train's flow as at the other points"
        return lambda _: 1.0, "the mean of the other points"
