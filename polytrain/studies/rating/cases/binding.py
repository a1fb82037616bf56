"""Each line of a data sheet with its place in the train, its unit and its values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import Flag, Number
from polytrain.kit.parameters import NO_EFFECT
from polytrain.quantities.binder import Binder
from polytrain.quantities.headings import name_key
from polytrain.quantities.measure import basis
from polytrain.quantities.table import LARGEST_FRACTION, Cell, Column, Table
from polytrain.studies.rating.cases import labels
from polytrain.studies.rating.cases.labels import (
    ANALYSIS,
    Label,
    component_of,
    label_of,
    meaning_of,
    topic_of,
)
from polytrain.studies.rating.cases.places import (
    CHECK,
    COMPONENT,
    GAS,
    INPUT,
    MOLAR_MASS,
    TOTAL,
    Place,
    Places,
)
from polytrain.studies.rating.cases.sheet import CaseTable
from polytrain.studies.rating.inputs import settable

_FLAGS = dict.fromkeys(("1", "yes", "on"), "true") | dict.fromkeys(("0", "no", "off"), "false")
_UNKNOWN = "its label is not known; write a usual one, or a path such as inlet.pressure"


@dataclass(frozen=True)
class Line:
    """A line of the sheet. Without a place it is a heading, or is not used."""

    column: Column  # as it was written
    number: int | None  # in the file
    label: Label
    place: Place | None = None
    conversion: q.Conversion | None = None  # of its plain numbers
    values: tuple[Any, ...] = ()  # for each case: None if blank, and an InputError if it cannot be read
    feed: str = ""  # whose gas it describes
    component: str = ""
    side: str = ""  # of the machine, where the heading above it says which

    @property
    def role(self) -> str:
        return "" if self.place is None else self.place.role

    @property
    def path(self) -> str:
        return "" if self.place is None else self.place.path

    @property
    def quantity(self) -> q.Quantity | None:
        """For a flow, that of its basis."""
        if self.conversion is not None:
            return self.conversion.quantity
        own = None if self.place is None else self.place.quantity
        given = next((value for value in self.values if isinstance(value, float)), None)
        return basis(given, q.MASS_FLOW) if own is q.FLOW else own


class Binding:
    """Reads a sheet from the top, since a heading says what the lines below it are about."""

    def __init__(self, sheet: CaseTable, places: Places):
        self.sheet, self.places, self.binder = sheet, places, Binder(sheet.table)
        self.warnings: list[str] = []
        self._topic: str | None = None
        self._feed, self._heading = places.feed, label_of("", None)
        train = places.train
        owners = {**train.units, "ambient": train.ambient}
        paths = {f"{name}.{path}" for name, unit in owners.items() for path, _, _ in unit.inputs()}
        self.lines: list[Line] = []
        for index, (column, path) in enumerate(self.binder.headed_by(paths)):
            with InputError.placed(sheet.place(index)):
                self.lines.append(self._line(index, column, path if "." in column.name else None))
        self._refuse_repeats()

    def _line(self, index: int, column: Column, path: str | None) -> Line:
        line = Line(column, self.sheet.lines[index], label := label_of(column.name, column.unit))
        is_blank, found = all(cell == "" for cell in column.cells), self._placed(line, path)
        if is_blank and (isinstance(found, str) or found.role == GAS):
            if column.unit is None or topic_of(f"{column.name} {column.unit}") == ANALYSIS:
                self._begin_group(column.name, label)
            self.binder.note(column, "a heading" if column.unit is None else "a blank row")
            return line
        if not isinstance(found, str):
            try:
                return self._with_values(found)
            except InputError as error:
                if not (is_blank or self.places.is_result(found.place)):
                    raise
                found = str(error)
        notice = NO_EFFECT("row {row!r} is not used: {why}", row=column.name, why=found)
        self.warnings.append(notice.within(self.sheet.place(index)))
        return line

    def _begin_group(self, heading: str, label: Label) -> None:
        layout = self.places.train.layout
        named = [name for name in layout.sources if re.search(rf"\b{re.escape(name)}\b", heading)]
        topic = topic_of(heading)
        if self._topic == ANALYSIS and topic is None and not named:
            return  # a gas that is not known, and that no case has
        if others := [name for name in named if name != self.places.feed]:
            self._feed, topic = others[0], topic_of(heading.replace(others[0], ""))
            topic = topic if topic == ANALYSIS else labels.SUCTION
        else:
            self._feed = self.places.feed
        self._topic, self._heading = topic, label

    def _placed(self, line: Line, path: str | None) -> Line | str:
        """With its place, or else why it has none."""
        name, places = line.label.name, self.places
        owner, _, rest = name.partition(".")
        if path or (rest[:1].isalnum() and owner in (*places.parts, "ambient", "total", "balance")):
            feed, marked, component = (path or name).rpartition(".gas.")
            if (
                marked
                and feed in places.train.layout.sources
                and (found := self._component(line, component, feed))
            ):
                return found
            feed = (path or name).rpartition(".")[0]
            feed = feed if feed in places.train.layout.sources else places.feed
            return replace(line, place=places.of_path(path or name, feed), feed=feed)
        if meaning := meaning_of(name, self._topic):
            if meaning[0] == "total":
                is_of_shares = bool(self.lines) and self.lines[-1].role == COMPONENT
                if not (is_of_shares and self.lines[-1].quantity is q.RATIO):
                    return "it follows no shares of a gas analysis"
                return replace(line, place=Place(TOTAL, "the sum of the analysis", q.RATIO), feed=self._feed)
            if meaning[1] == self._topic and self._topic and not re.search(self._topic, name, re.IGNORECASE):
                line = replace(line, side=self._topic)
            place = places.of_meaning(*meaning, self._feed, line.label.is_dry)
            return place if isinstance(place, str) else replace(line, place=place, feed=self._feed)
        if self._topic == labels.OTHER:
            return f"it stands under {self._heading.name!r}; write a path as its label"
        if found := self._component(line, name, self._feed):
            return found
        if self._topic == ANALYSIS:
            return "it is no gas that is known; add its share to one that is like it"
        return _UNKNOWN

    def _component(self, line: Line, name: str, feed: str) -> Line | None:
        label = line.label
        if self._topic == ANALYSIS and label.unit in (None, "%"):  # the heading may say of what
            heading = self._heading
            label = label._replace(unit=label.unit or heading.unit, by_mass=label.by_mass or heading.by_mass)
        if (named := component_of(name)) is None:
            return None
        quantity = q.RATIO if label.unit in (None, *q.RATIO.factors) else q.FLOW
        if quantity is q.FLOW and self._topic != ANALYSIS:
            return None
        place = Place(COMPONENT, f"{feed}.gas.{named}", quantity)
        return replace(line, label=label, place=place, feed=feed, component=named)

    def _with_values(self, line: Line) -> Line:
        assert line.place is not None
        cells, quantity = line.column.cells, line.place.quantity
        if quantity is None:
            is_flag = line.role == INPUT and isinstance(settable(self.places.train, line.path), Flag)
            texts = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in cells]
            self.binder.note(line.column, line.path)
            words = _FLAGS if is_flag else {}
            return replace(line, values=tuple(words.get(text.casefold(), text) or None for text in texts))
        try:
            conversion, unit = self._conversion(line, quantity)
        except InputError as error:  # the table has been turned over
            raise InputError(str(error).replace("column ", "row ", 1)) from None
        line = replace(line, conversion=conversion)
        line = replace(line, values=tuple(self._value(line, quantity, cell) for cell in cells))
        meaning = f"a check on {line.path}" if line.role in (CHECK, MOLAR_MASS, TOTAL) else line.path
        self.binder.note(line.column, line.path.rpartition(".gas.")[2] if line.component else meaning, unit)
        return replace(line, values=tuple(_on_one_basis(line)))

    def _conversion(self, line: Line, quantity: q.Quantity) -> tuple[q.Conversion | None, str]:
        """What its plain numbers mean, and that in words."""
        unit, cells = line.label.unit, line.column.cells
        if quantity is q.FLOW and unit and line.label.is_dry:
            unit += " dry"
        elif quantity is q.MOLAR_MASS and unit in (None, "-", "MW"):
            unit = "g/mol"
        elif quantity is q.RATIO and unit in ("K", "k"):  # as in "Cp/Cv (K)"
            unit = None
        elif quantity is q.SPEED and unit == "%" and line.role == INPUT:
            declaration = settable(self.places.train, line.path)
            if isinstance(declaration, Number) and declaration.full_speed:
                return q.Conversion(q.SPEED, declaration.full_speed / 100), "% of the case's"
        table = Table((column := Column(line.label.name, unit, cells),))
        if line.role == TOTAL and unit is None:
            is_scaled = any(isinstance(cell, float) and cell > LARGEST_FRACTION for cell in cells)
            return q.Conversion(q.RATIO, 0.01 if is_scaled else 1.0), "%" * is_scaled
        if quantity is q.RATIO and unit in (None, "-") and line.role != COMPONENT:
            plain = [(cell, share) for cell, share in zip(cells, _shares(line, table), strict=True) if share]
            is_scaled = any(isinstance(cell, float) and cell != share for cell, share in plain)
            return q.Conversion(q.RATIO, 0.01 if is_scaled else 1.0), "%" * is_scaled
        found = table.conversion(column, quantity)
        if found is None and quantity is not q.RATIO and float in map(type, cells):
            raise InputError(f"row {line.column.name!r} has no unit; put one in the column of units")
        if found is not None and found.quantity is q.PRESSURE:
            unit = f"{unit}, {'gauge' if found.gauge else 'absolute'}"
        return found, (unit or "").strip("-") + " by mass" * line.label.by_mass

    def _value(self, line: Line, quantity: q.Quantity, cell: Cell) -> Any:
        if cell == "":
            return None
        if isinstance(cell, str):
            try:
                is_share = cell.endswith("%") and quantity is q.SPEED and line.role == INPUT
                declaration = settable(self.places.train, line.path) if is_share else None
                return q.parse(cell, quantity) if declaration is None else declaration.read(cell, False)
            except InputError as error:
                return error.within(f"line {line.number}, {line.column.name}")
        if line.conversion is None:
            return cell
        kind, factor, offset, is_gauge = line.conversion
        value = cell / 100 if factor == 0.01 else cell * factor + offset
        # A gauge pressure follows the barometer of its own case.
        return q.Measure(value + q.STANDARD_PRESSURE * is_gauge, kind, None, value if is_gauge else None)

    def _refuse_repeats(self) -> None:
        """Two lines for one quantity are of two sections or stages, which labels do not tell apart."""
        first: dict[object, Line] = {}
        for line in self.lines:
            if line.place is None or line.role in (TOTAL, MOLAR_MASS):
                continue
            key = name_key(line.path), line.quantity, line.label.unit and name_key(line.label.unit)
            earlier = first.setdefault(key if line.place.quantity is q.FLOW else key[0], line)
            if earlier is not line and any(
                a is not None and b is not None and a != b
                for a, b in zip(earlier.values, line.values, strict=True)
            ):
                raise self.sheet.table.error(
                    f"lines {earlier.number} and {line.number} both stand for {line.path}; remove one, or "
                    "write a path as its label"
                )


def _shares(line: Line, table: Table) -> tuple[float | None, ...]:
    """A ratio that cannot be much above 1 may be written in per cent without saying so."""
    is_share = re.search("efficiency|humidity|margin|turndown|fouling|fraction", line.path) is not None
    return table.fractions(table.columns[0]) if is_share else table.numbers(table.columns[0], q.RATIO)


def _on_one_basis(line: Line) -> Iterator[Any]:
    for value in line.values:
        is_other = line.quantity in q.FLOW.alternatives and basis(value, line.quantity) is not line.quantity
        yield (
            InputError(f"line {line.number}: write its flows on one basis, or in two rows")
            if is_other
            else value
        )
