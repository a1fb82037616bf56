"""The machine as formulas, for a workbook, a simulator or an optimiser."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from polytrain import quantities as q
from polytrain.app import cases, columns
from polytrain.app.downloads import download
from polytrain.app.fields import Choice, Field, choice_of, placing
from polytrain.app.mistakes import FormError
from polytrain.app.open_case import OpenCase
from polytrain.app.running import IN_UNITS
from polytrain.app.screen import Grid, Screen, Study, Visit
from polytrain.app.storage.runs import Outcome
from polytrain.io.reduced import export, write_model
from polytrain.kit.declarations import Flag, count, number, text
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import spoken
from polytrain.show.views import view_of
from polytrain.studies.rating.reduced.outputs import MAX_OUTPUTS, usual_outputs
from polytrain.studies.rating.reduced.ranges import MAX_INPUTS
from polytrain.studies.rating.reduced.study import SOLVES

_SOLVES = count("600 for each input if empty", default=None, at_least=SOLVES[0], at_most=SOLVES[1])
_FORMS = {".xlsx": "Workbook with formulas", ".fmu": "FMU", ".c": "C", ".py": "Python"}
_TOTALS = (
    "delivered_flow",
    "delivered_dry_molar_flow",
    "discharge_pressure",
    "specific_power",
    "surge_margin",
)
_MORE_TOTALS = ("isothermal_efficiency", "duty", "condensate", "cost_per_hour")


def _shown(visit: Visit, keys: Sequence[str], most: int, least: int) -> range:
    """Return the numbers of the rows that are filled, and of one more."""
    used = [n for n in range(1, most + 1) if any(f"{key}.{n}" in visit.typed for key in keys)]
    return range(1, min(max(max(used, default=0) + 1, least), most) + 1)


def _input_rows(visit: Visit, case: OpenCase) -> Iterator[list[Any]]:
    flags = {each.field.path for each in case.inputs if isinstance(each.field.declaration, Flag)}
    choices = dict[str, Choice]()
    for choice, _ in columns.input_meanings(case):
        choices.setdefault(choice.value, choice)
    listed = sorted(choices.values(), key=lambda choice: choice.group)
    starts = {", ".join(field.aliases): field.text for field in case.fields(visit.system)}
    for n in _shown(visit, ("input", "low", "high"), MAX_INPUTS, 2):
        chosen = visit.typed.get(f"input.{n}", "")
        offered = (choice for choice in listed if choice.value not in flags)
        now = starts.get(chosen) and (
            visit.saved.texts(cases.OPERATE).get(chosen.split(", ")[0]) or starts[chosen]
        )
        yield [
            [choice_of(f"input.{n}", f"Input {n}", "", offered, example="choose an input")],
            now or "",
            [
                Field(
                    f"low.{n}",
                    text("", default=None),
                    f"Lowest of input {n}",
                    aliases=(*filter(None, chosen.split(", ")),),
                )
            ],
            [Field(f"high.{n}", text("", default=None), f"Highest of input {n}")],
        ]


def _output_fields(visit: Visit, case: OpenCase) -> Iterator[Field]:
    if case.base is None:
        return
    result = case.base.result
    totals = (f"total.{key}" for key in (*_TOTALS, *_MORE_TOTALS))
    choices = [Choice(path, spoken(path), "The whole") for path in totals if path in result]
    choices += [meaning.choice for meaning in columns.result_meanings(result)]
    usual = "if none is chosen: " + "; ".join(spoken(path) for path in usual_outputs(result))
    for n in _shown(visit, ("output",), MAX_OUTPUTS, 1):
        alias = (visit.typed[f"output.{n}"],) if f"output.{n}" in visit.typed else ()
        blank = "the usual ones" if n == 1 else "and also…"
        yield choice_of(
            f"output.{n}", f"Result {n}", "Results", choices, usual * (n == 1), example=blank, aliases=alias
        )


def _ranges(visit: Visit) -> dict[str, tuple[str, str]]:
    values, ranges = visit.values, dict[str, tuple[str, str]]()
    for n in range(1, MAX_INPUTS + 1):
        paths = [f"{key}.{n}" for key in ("input", "low", "high")]
        if missing := [path for path in paths if path not in values]:
            if len(missing) < len(paths):
                raise FormError.at(missing[0], "this is needed")
        elif values[paths[0]] in ranges:
            raise FormError.at(paths[0], "this input is chosen twice; keep one")
        else:
            ranges[values[paths[0]]] = values[paths[1]], values[paths[2]]
    if not ranges:
        raise FormError.at("input.1", "choose an input, and give its range")
    return ranges


def _exported(visit: Visit) -> Outcome:
    values, train = visit.values, cases.changed_case(visit.saved)
    outputs = list(dict.fromkeys(value for path, value in values.items() if path.startswith("output.")))
    options: dict[str, Any] = {"error": values["error"]} if "error" in values else {}
    options |= {"max_solves": int(_SOLVES.read(values["max_solves"], True))} if "max_solves" in values else {}
    with placing(visit.fields, [path for path in values if path.startswith("low.")]):
        model = export(train, _ranges(visit), outputs or None, **options)
    notes = (*model.formulas.notes, f"Made by polytrain app, from the inputs {visit.inputs}.")
    model = replace(model, formulas=replace(model.formulas, notes=notes))
    files, labels, remarks = {}, {}, list[str]()
    with TemporaryDirectory(prefix="polytrain-") as folder:
        for suffix, label in _FORMS.items():
            # Its name is the one that it is downloaded under, since an FMU and a C function take that.
            file = Path(folder, download(f"{visit.work.name[:40]} export", suffix, b"").name)
            name = f"model-{IN_UNITS}{suffix}" if suffix == ".xlsx" else f"model{suffix}"
            for system in UnitSystem if IN_UNITS in name else [UnitSystem.SI]:
                remarks += write_model(model, file, force=True, units=system)
                files[name.replace(IN_UNITS, system)] = file.read_bytes()
            labels[name] = label + ", despite the miss" * (not model.met)
    view = view_of(model)
    view = view._replace(warnings=[*view.warnings, *dict.fromkeys(remarks)])
    return Outcome(view, files, {"downloads": labels, "without": ["workbook"]})


class ExportScreen(Screen):
    key, tab, title = "export", "Can I use it elsewhere?", "The machine in your own tools"
    intro = (
        "The machine becomes formulas with a stated error, which need no polytrain: a workbook, an FMU, C or "
        "Python. Two inputs usually take seconds, and five about a minute."
    )
    template = "below"

    def form(self, visit: Visit) -> Sequence[Field | Grid]:
        case, accuracy = cases.base_case(visit.saved), "Accuracy"
        note = "Write each end with its unit, or in per cent of the present value."
        error = number(q.RATIO, "at worst, in powers, flows and pressures", default="0.1 %", above=0)
        return [
            Grid(
                "Inputs and their ranges",
                ("Input", "Now", "From", "To"),
                list(_input_rows(visit, case)),
                note=note,
            ),
            *_output_fields(visit, case),
            Field("error", error, "Error", accuracy),
            Field("max_solves", _SOLVES, "Most solves", accuracy),
        ]

    def check(self, visit: Visit) -> None:
        super().check(visit)
        if visit.is_tried:
            _ranges(visit)

    def studies(self) -> Sequence[Study]:
        return [Study("export", "Make the formulas", "Formulas", _exported, "solves at most")]
