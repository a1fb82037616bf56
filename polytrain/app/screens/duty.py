"""A duty: its staging options compared, and a machine designed for it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import tomli_w

from polytrain.app import cases, running
from polytrain.app.downloads import Download, download
from polytrain.app.fields import Field, file_field, placing
from polytrain.app.forms import DUTY as FIELDS
from polytrain.app.forms import duty_of
from polytrain.app.markup import rendered
from polytrain.app.mistakes import FormError
from polytrain.app.screen import Button, Go, Screen, Study, Visit, address
from polytrain.app.screens.conditions import following_fields
from polytrain.app.screens.datasheet import SAMPLE, filled_with_examples
from polytrain.app.screens.files import machine_from_run
from polytrain.app.sheets import table_files
from polytrain.app.stamps import VERSION, Stamp
from polytrain.app.storage.kept_views import in_each_system
from polytrain.app.storage.plain_files import stamped
from polytrain.app.storage.runs import Outcome, Run
from polytrain.app.storage.work import DUTY
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text
from polytrain.io.documents import FORMAT
from polytrain.io.sizing import design, staging
from polytrain.io.sweeps import read_weather
from polytrain.kit.parameters import NO_EFFECT
from polytrain.show.sheet import warning_text
from polytrain.show.view import View
from polytrain.show.views import view_of
from polytrain.studies.sizing.design.study import Design

_CASE_FILE, _SECTIONS = "case.toml", "staging.sections"
_WEATHER = "Weather, by which to compare the options' coolers"
_CHOICES = ("centrifugal.", "reciprocating.", "staging.", "range.", "limits.")


@contextmanager
def _blaming_choices(visit: Visit) -> Iterator[None]:
    """Where the error names no input, it is what the user has fixed that leaves no machine."""
    typed = [field.path for field in visit.fields if field.path in visit.typed]
    fixed = next(filter(None, ([path for path in typed if path.startswith(group)] for group in _CHOICES)), [])
    with placing(visit.fields, fixed):
        yield


def _outcome(visit: Visit, study: Any, train: Flowsheet, name: str, **facts: Any) -> Outcome:
    """Its case takes along the study's warnings, but for those that the case gives by itself."""
    view, own = view_of(study), set[str](train.solve().warnings)
    warnings: Iterable[str] = (text for text in view.warnings if text not in own)
    facts |= {
        "name": name,
        "warnings": [in_each_system(text, warning_text) for text in warnings],
        "downloads": {_CASE_FILE: "Case file"},
    }
    return Outcome(view, {_CASE_FILE: stamped(case_text(train), visit.inputs).encode()}, facts)


def _compared(visit: Visit) -> Outcome:
    values, weather = visit.values, None
    if "weather" in values:
        with placing([], ["weather"]):
            weather = read_weather(visit.saved.files / values["weather"], elevation=values.get("elevation"))
    following = {key: values.get(key) for key in ("water_approach", "coldest_water")}
    with _blaming_choices(visit):
        study = staging(duty_of(visit.texts), weather=weather, **following)
        count = study.selected.sections
        counts = [option.sections for option in study.options]
        name = f"{count} section{'s' * (count > 1)}"
        return _outcome(visit, study, study.flowsheet, name, sections=counts, selected=count)


def _designed(visit: Visit) -> Outcome:
    with _blaming_choices(visit):
        machine = design(duty_of(visit.texts))
        train = machine.case if isinstance(machine, Design) else machine.flowsheet
        outcome = _outcome(visit, machine, train, "design")
    if all(field.heading != _WEATHER for field in visit.fields if field.path in visit.values):
        return outcome
    idle = NO_EFFECT("the weather serves the staging options only, and has no effect on a design")
    return replace(outcome, view=outcome.view._replace(warnings=[*outcome.view.warnings, idle]))


_STAGING = Study("staging", "Compare staging options", "Staging options", _compared, "options", is_quick=True)
_DESIGN = Study("design", "Design a machine", "Design", _designed, is_quick=True)


class DutyScreen(Screen):
    key, tab, title = DUTY, "Duty and staging", "Which machine does this duty need?"
    intro = "Write each figure with its unit. Those marked * are needed."
    kinds, template, plain_file = (DUTY,), "below", "duty.toml"

    def form(self, visit: Visit) -> Sequence[Field]:
        weather = file_field("weather", "Weather file", _WEATHER, table_files(visit.saved), "as downloaded")
        return [*FIELDS, *(field._replace(folded=True) for field in (weather, *following_fields(_WEATHER)))]

    def stamp(self, visit: Visit) -> Stamp:
        return {"the duty": visit.saved.digest(visit.typed), **VERSION}

    def check(self, visit: Visit) -> None:
        super().check(visit)
        if visit.is_tried:
            duty_of(visit.texts)
            if "elevation" in visit.values and "weather" not in visit.values:
                raise FormError.at("elevation", "it has no effect without a weather file")

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        yield from ()

    def arranged(self, view: View) -> View:
        """The options are compared first in their table."""
        return view._replace(answer_is_table=True) if view.kind.startswith("Staging") else view

    def studies(self) -> Sequence[Study]:
        return _STAGING, _DESIGN

    def buttons(self, visit: Visit) -> list[Button]:
        return [*super().buttons(visit), SAMPLE]

    def downloads(self, visit: Visit) -> Mapping[str, str]:
        return {DUTY: "Duty file"}

    def plain_text(self, visit: Visit) -> str:
        return tomli_w.dumps({"format": FORMAT, **duty_of(visit.texts).to_table()})

    def download(self, visit: Visit, kind: str) -> Download:
        text = stamped(self.plain_text(visit), visit.inputs)
        return download(visit.typed.get("title") or "duty", ".toml", text.encode())

    def run_controls(self, visit: Visit, run: Run, facts: Mapping[str, Any]) -> str:
        label = "Operate this option" if run.study == _STAGING.key else "Operate this design"
        return rendered("duty", facts=facts, operate=Button(f"operate:{run.name}", label))

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb == SAMPLE.action:
            filled_with_examples(visit, FIELDS)
        elif verb == "sections":
            chosen = replace(visit, saved=visit.work.edit(self.key, {_SECTIONS: argument}))
            self.check(chosen)
            running.start(chosen, _STAGING)
        elif verb == "operate":
            run = running.named(visit, argument)
            with run.opened() as data:
                name, warnings = data["facts"]["name"], data["facts"]["warnings"]
            return Go(address(machine_from_run(visit, run, _CASE_FILE, name, warnings), cases.OPERATE))
        elif verb == "run":  # of a draft, which now joins the list
            study = running.study_named(visit, argument)
            self.check(visit)
            work = visit.folder.adopt(visit.work, visit.typed.get("title") or "Duty")
            running.start(replace(visit, work=work, saved=work.read()), study)
            return Go(there := f"{address(work, self.key)}?{running.OPTION}={study.key}", there)
        else:
            return super().act(visit, verb, argument)
        return None
