"""A curve sheet read off its picture. Marks and clicks are fields, kept under the picture's name."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from polytrain import quantities as q
from polytrain.app import picture, sheets
from polytrain.app.fields import CLICKS, MARK, Choice, Field, choice_of, file_field, placing, split_value
from polytrain.app.markup import rendered
from polytrain.app.mistakes import FormError
from polytrain.app.screen import Button, Go, Grid, Screen, Visit, address
from polytrain.app.stamps import Stamp
from polytrain.errors import InputError
from polytrain.io.files import read_bytes
from polytrain.kit.declarations import Number, text
from polytrain.show.markup import table
from polytrain.show.sheet import Column, Sheet
from polytrain.units.datasheet.columns import RISES, WORKS
from polytrain.units.datasheet.drawn import MOST_LINES, MOST_SHEETS

_PICTURE = "picture"
_SETTINGS = ("guide vane angle [deg]", "vane position [%]", "speed [rpm]", "speed [%]")
_WORKS = [name for name in WORKS if name not in ("power", "efficiency")]
_AXES = {
    "flow": ("Flow", ("40000 Nm3/h dry", "70000 Nm3/h dry")),
    "rise": ("Pressure", ("4 bar", "7 bar")),
    "work": ("Power", ("3000 kW", "5000 kW")),
    "work flow": ("Flow under the power, if it has its own", ("40000 Nm3/h dry", "70000 Nm3/h dry")),
}
_LIMIT = re.compile(r"(surge|blow.?off)( line)?", re.IGNORECASE)


def picture_bytes(visit: Visit, name: str) -> bytes:
    with visit.saved.reading() as folder:
        return read_bytes(folder / name, picture.MOST_BYTES)


class _Marks:
    """The fields of the picture that is chosen."""

    def __init__(self, visit: Visit):
        self.visit, self.name = visit, visit.typed.get(_PICTURE, "")

    def path(self, key: str) -> str:
        return f"{key}:{self.name}"

    def text(self, key: str) -> str:
        return self.visit.typed.get(self.path(key), "").strip()

    def kind(self, axis: str) -> str:
        return self.text(f"{axis} kind") or (next(iter(RISES)) if axis == "rise" else _WORKS[0])

    def clicks(self, key: str, label: str, widget: str = CLICKS) -> Field:
        return Field(self.path(key), text("", default=None), label, widget=widget)

    def lines(self) -> range:
        keys = ("line", "rise points", "work points")
        used = [n for n in range(1, MOST_LINES + 1) if any(self.text(f"{key} {n}") for key in keys)]
        return range(1, min(max(used, default=0) + 1, MOST_LINES) + 1)

    def form(self) -> Iterator[Field | Grid]:
        kinds = {"rise": ("Pressure is drawn as", RISES), "work": ("Power is drawn as", _WORKS)}
        for axis, (label, names) in kinds.items():
            choices = [Choice(name, name) for name in names]
            yield choice_of(self.path(f"{axis} kind"), label, "", choices, text=choices[0].value)
        settings = (Choice(name, name) for name in _SETTINGS)
        yield choice_of(self.path("setting"), "Each line has its", "", settings, text=_SETTINGS[0])
        rows: list[list[Any]] = [
            [
                label,
                *(
                    [
                        self.clicks(f"{axis} mark {n}", f"{label}, mark {n}", MARK),
                        Field(
                            self.path(f"{axis} {n}"),
                            text("", default=None),
                            f"{label} at mark {n}",
                            example=each,
                        ),
                    ]
                    for n, each in enumerate(examples, 1)
                ),
            ]
            for axis, (label, examples) in _AXES.items()
        ]
        note = "Click two ticks far apart on each axis, and type their values."
        yield Grid("1. Mark the axes", ("Axis", "First tick", "Second tick"), rows[:3], note=note)
        yield Grid(
            "Power with a flow axis of its own",
            ("Axis", "First tick", "Second tick"),
            [["Flow", *rows[3][1:]]],
            True,
        )
        lines = [
            [
                [
                    Field(
                        self.path(f"line {n}"),
                        text("", default=None),
                        f"Setting of line {n}",
                        example="20, or surge",
                    )
                ],
                [self.clicks(f"rise points {n}", f"Pressure of line {n}")],
                [self.clicks(f"work points {n}", f"Power of line {n}")],
            ]
            for n in self.lines()
        ]
        note = "Click along each line, from surge to its end. A line may also be named surge or blow-off."
        yield Grid("2. Follow the lines", ("Setting", "Pressure", "Power"), lines, note=note)

    def _pixels(self, key: str) -> list[picture.Pixel]:
        with placing([], [self.path(key)]):
            return picture.pixels(self.text(key))

    def _scale(self, axis: str) -> tuple[picture.Scale, str]:
        """Return an axis, and its unit as it was typed."""
        quantity = q.FLOW if axis.endswith("flow") else (RISES | WORKS)[self.kind(axis)].quantity
        marks, values = [], []
        for n in (1, 2):
            if not (clicked := self._pixels(f"{axis} mark {n}")):
                raise FormError.at(self.path(f"{axis} mark {n}"), "press Mark, then click this tick")
            with placing([], [self.path(f"{axis} {n}")]):
                if not (typed := self.text(f"{axis} {n}")):
                    raise InputError("type the value at this tick, with its unit")
                if not typed.endswith("%"):  # of the rated value
                    Number(quantity=quantity, help="").read(typed, True)
                marks.append(clicked[-1])
                values.append(split_value(typed))
        scale = picture.Scale(marks[0], marks[1], (values[0][0], values[1][0]))
        with placing([], [self.path(f"{axis} 2")]):
            if values[0][1] != values[1][1]:
                raise InputError("write both ticks of an axis in the same unit")
            scale.check()
        return scale, values[0][1] or "-"

    def _setting(self, number: int, is_alone: bool) -> str | float | None:
        typed, path = self.text(f"line {number}"), self.path(f"line {number}")
        if limit := _LIMIT.fullmatch(typed):
            if self.text(f"work points {number}"):
                raise FormError.at(path, "a surge or blow-off line is followed on the pressure only")
            return "surge" if limit[1].casefold() == "surge" else "blow-off"
        if not typed and is_alone:
            return None
        with placing([], [path]):
            if not typed:
                raise InputError("type this line's setting, such as 20; or surge, or blow-off")
            value, unit = split_value(typed.replace("°", "deg"))
            heading = self.text("setting") or _SETTINGS[0]
            if unit and f"[{unit}]" not in heading:
                raise InputError(f"the lines have a {heading}; write a plain number, or choose another kind")
        return value

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """Return the headings and rows of the sheet."""
        (flow, flow_unit), rows = self._scale("flow"), list[list[Any]]()
        drawn = [n for n in self.lines() if self.text(f"rise points {n}") or self.text(f"work points {n}")]
        headings = [self.text("setting") or _SETTINGS[0], f"flow [{flow_unit}]"]
        has_work = any(self.text(f"work points {n}") for n in drawn)
        for axis in ("rise", "work")[: 1 + has_work]:
            (scale, unit), along = self._scale(axis), flow
            if axis == "work" and any(
                self.text(f"work flow {key}{n}") for key in ("", "mark ") for n in (1, 2)
            ):
                along, own_unit = self._scale("work flow")
                if own_unit != flow_unit:
                    raise FormError.at(
                        self.path("work flow 1"), f"write it in {flow_unit}, as the other flow"
                    )
            with placing([], [self.path(f"{axis} 2")]):
                scale.check_across(along)
            headings.append(f"{self.kind(axis)} [{unit}]")
            for number in drawn:
                setting = self._setting(number, len(drawn) == 1)
                for at, value in picture.points_on(self._pixels(f"{axis} points {number}"), along, scale):
                    rows.append([setting, at, *([value, None] if axis == "rise" else [None, value])])
        if not rows:
            raise FormError.at(self.path("rise points 1"), "press Click, then click along a line")
        first = int(all(row[0] is None for row in rows))
        return headings[first:], [row[first : len(headings)] for row in rows]


class PictureScreen(Screen):
    key, tab, title = _PICTURE, "", "A curve sheet from its picture"
    template, is_live, is_of_the_machine = "picture", True, True

    def form(self, visit: Visit) -> Sequence[Field | Grid]:
        pictures = [name for name in visit.saved.digests if name.lower().endswith(sheets.PICTURES)]
        chosen = file_field(_PICTURE, "Picture", "", pictures, "a scan or a screenshot, with linear axes")
        return [chosen._replace(required=True), *(_Marks(visit).form() if _PICTURE in visit.typed else ())]

    def stamp(self, visit: Visit) -> Stamp:
        return {**visit.own_stamp(), "the curve sheets": visit.saved.digest(visit.saved.texts(sheets.FORM))}

    def page_values(self, visit: Visit) -> dict[str, Any]:
        return {"source": address(visit.work, "pictures/")}

    def check(self, visit: Visit) -> None:
        super().check(visit)
        if visit.is_tried:
            _Marks(visit).table()

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        if _PICTURE not in visit.typed:
            yield "results", ""
            return
        with placing([], [_PICTURE]):
            data = picture_bytes(visit, visit.typed[_PICTURE])
            picture.media_type(data)
        try:
            headings, rows = _Marks(visit).table()
        except FormError:
            yield "results", ""  # it is not finished yet
            return
        digest = hashlib.sha256(picture.table_text(headings, rows).encode()).hexdigest()
        in_use = visit.saved.named(visit.saved.texts(sheets.FORM).values()).values()
        words = "These points are in use." if digest in in_use else "These points are not in use yet."
        cells = [[f"{row[0]:g}" if isinstance(row[0], float) else row[0], *row[1:]] for row in rows]
        read = table(Sheet("Read off the picture", list(map(Column, headings)), cells), visit.system)
        yield "results", rendered("note", text=words, kind="remark") + read

    def buttons(self, visit: Visit) -> list[Button]:
        return [Button("use", "Use as a curve sheet")]

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb != "use":
            return super().act(visit, verb, argument)
        stem = Path(visit.values[_PICTURE]).stem[:80]
        text = picture.table_text(*_Marks(visit).table())
        with visit.work.lock:
            name, _ = visit.work.add_file(f"{stem} points.csv", text.encode())
            texts = visit.work.read().texts(sheets.FORM)
            paths = {n: f"sheets.{n}.curves" for n in range(1, MOST_SHEETS + 1)}
            free = [n for n in paths if paths[n] not in texts and f"sheets.{n}.pasted" not in texts]
            if not (slots := [n for n in paths if texts.get(paths[n]) == name] or free):
                raise InputError(f"a machine has at most {MOST_SHEETS} sheets; clear one under Curve sheets")
            visit.work.edit(sheets.FORM, {paths[slots[0]]: name})
        return Go(address(visit.work, sheets.FORM))
