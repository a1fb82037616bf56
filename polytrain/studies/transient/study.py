"""The `transient` study."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct
from polytrain.errors import InputError
from polytrain.flowsheet.case import expect
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.scenario import KEY, MOST_ROWS, Event, Scenario
from polytrain.flowsheet.settle_out.results import settle_out_assumptions
from polytrain.flowsheet.totals import RANGE_OUTPUTS
from polytrain.kit.parameters import NO_EFFECT
from polytrain.notices import Notice
from polytrain.progress import Callback, cancellable
from polytrain.studies.transient.events import Director, plan
from polytrain.studies.transient.findings import Findings
from polytrain.studies.transient.integration import Run
from polytrain.studies.transient.model import Model
from polytrain.studies.transient.outcome import Transient
from polytrain.studies.transient.recording import Recorder
from polytrain.studies.transient.rotors import trippable

_AFTERWARDS = 60.0  # s after the last event, where no duration is given
_TRIP_TIME = 1.0  # s
_ROWS = 200
_MOST_STATES = 2000


@cancellable
def transient(
    train: Flowsheet,
    events: Iterable[Event | Mapping[str, Any]] | None = None,
    *,
    trip: str | Sequence[str] | bool | None = None,
    duration: float | str | None = None,
    results: Sequence[str] | str = (),
    callback: Callback | None = None,
) -> Transient:
    """Follow a train through time from its steady solution: a trip, a start, a step or a ramp.

    It runs the case's `[transient]` table; the arguments replace their parts of it.

    Parameters
    ----------
    train : Flowsheet
        The case, with its volumes and inertias.
    events : list of dict, optional
        Each has `at`, and one of `trip`, `start`, `set` and `block`; the last two may have `over`.
    trip : str, list of str or bool, optional
        In place of `events`: the shafts, drivers or machines that trip at 1 s, or True for all.
    duration : float or str, optional
        Of the run, in s or as text with a unit. Without one it ends 60 s after the last event.
    results : list of str, optional
        Paths of the results to follow, beside those that every run follows.
    callback : callable, optional
        Is given a `Progress` in hundredths of the run, and cancels it by raising `StopIteration`.

    Returns
    -------
    Transient
        The histories, the thrust against each bearing's limits, the surge margins and the peaks.

    Examples
    --------
    >>> import polytrain
    >>> run = polytrain.transient(polytrain.load("trip.toml"), trip="main", duration="3 s")
    >>> run.time[-1], run.first_surge, run.bearings["main"].utilisation < 1
    (3.0, None, True)
    """
    case = with_scenario(train, events, trip, duration, results)
    return simulate(case, case.solve())


def with_scenario(train: Flowsheet, events: Any, trip: Any, duration: Any, results: Any) -> Flowsheet:
    """Return the case with these parts of its `[transient]` table replaced."""
    expect(train, Flowsheet, "train: a Flowsheet")
    if trip:
        if events is not None:
            raise InputError("give events or trip, not both")
        names = trippable(train) if trip is True else [trip] if isinstance(trip, str) else trip
        if not names:
            raise InputError("nothing can trip, since the train has no driven shaft")
        events = [{"at": _TRIP_TIME, "trip": name} for name in names]
    if train.transient is None and events is None and duration is None:
        raise InputError(
            "the case has no [transient] table; add one with duration and events, or name what trips"
        )
    if isinstance(events, Iterator):
        events = list(events)
    given = {"events": events, "duration": duration, "results": results or None}
    with InputError.placed(KEY):
        scenario = (train.transient or Scenario()).changed({k: v for k, v in given.items() if v is not None})
    return train.with_transient(scenario)


def simulate(case: Flowsheet, steady: Result, least_margin: float | None = None) -> Transient:
    """Run a case's scenario. With `least_margin`, the run ends where a stage's surge margin falls to that."""
    scenario = case.transient or Scenario()
    events = scenario.events or ()
    last = max((event.at + (event.over or 0.0) for event in events), default=0.0)
    duration = float(scenario.duration or last + _AFTERWARDS)
    times = _times(duration, scenario.interval)
    model = Model(steady, plan(steady, events, scenario.controllers or ()))
    for path in scenario.results:
        _check_path(steady, path, model.network.mixer.components)
    director, recorder = Director(model, events), Recorder(model, scenario.results)
    if (size := len(model.states.start)) > _MOST_STATES:
        raise InputError(f"the train has {size} states; the limit of a transient is {_MOST_STATES}")
    run = Run(model, director, recorder, times, scenario.tolerance)
    run.least_margin = least_margin
    run.go()
    found = Findings(model, recorder, run)
    listed = set(times) | {found.times[-1]}
    kept = [place for place, time in enumerate(found.times) if scenario.interval is None or time in listed]
    histories = {path: [values[place] for place in kept] for path, values in found.histories.items()}
    assumed = [*model.assumptions, *model.circuit.assumptions, *_of_the_start(steady)]
    if scenario.duration is None:
        assumed.append(
            Assumption(f"{KEY}.duration", q.Measure(duration, q.DURATION), "60 s after the last event")
        )
    return Transient(
        case,
        steady,
        [found.times[place] for place in kept],
        {path: histories[path] for path in scenario.results or recorder.main},
        histories,
        [found.rows[place].is_qualitative for place in kept],
        found.bearings,
        found.stages,
        found.peaks,
        run.first_surge,
        found.time_in_surge,
        found.balance,
        found.stopped,
        (
            *found.warnings(steady.warnings),
            *_without_effect(events, duration, director),
            *(each.reworded("at the start, {notice}") for each in steady.warnings),
        ),
        distinct(assumed),
        effort={"steps": run.steps, "evaluations": run.evaluations, "jacobians": run.jacobians},
    )


def _of_the_start(steady: Result) -> list[Assumption]:
    """Return the steady solution's assumptions, but for those of its settle-out, which a run does not use."""
    unused = {(each.path, each.why) for each in settle_out_assumptions(steady._solution.snapshot)}
    return [each for each in steady.assumptions if (each.path, each.why) not in unused]


def _check_path(steady: Result, path: str, components: Sequence[str]) -> None:
    with InputError.placed("results"):
        if (
            path.rpartition("total.")[2] in RANGE_OUTPUTS
            or path.startswith("balance.")
            or "settle_out" in path
        ):
            raise InputError(f"{path} belongs to a steady state, and has no history")
        name, _, key = path.rpartition(".")
        unit: Any = steady.flowsheet.parts.get(name)
        if key in ("opening", "surge_margin") and unit is not None and key in unit.outputs:
            return  # a transient has these of an unsized valve, and of a stage without a surge line
        if name.endswith(".mole_fraction") and key in components:  # which an event may bring
            path = name.replace(".mole_fraction", ".molar_mass")
        if isinstance(steady[path], str):
            raise InputError(f"{path} is text, not a number to follow")


def _times(duration: float, interval: float | None) -> list[float]:
    """Return the times of the rows that do not depend on the integrator."""
    if interval is None:
        decade = 10.0 ** math.floor(math.log10(duration / _ROWS))
        interval = max(step * decade for step in (1, 2, 5) if step * decade <= duration / _ROWS * (1 + 1e-9))
    if (count := math.ceil(duration / interval - 1e-9)) > MOST_ROWS:
        raise InputError(f"{KEY}: interval gives {count} rows; the limit is {MOST_ROWS}")
    return [*(float(f"{place * interval:.12g}") for place in range(count)), duration]


def _without_effect(events: Sequence[Event], duration: float, director: Director) -> Iterator[Notice]:
    for number, event in enumerate(events, 1):
        if event.at >= duration:
            wording = "{key} has no effect, since the run ends at {duration}"
            yield NO_EFFECT(wording, key=f"{KEY}.events.{number}", duration=q.show(duration, q.DURATION))
        for path in event.set.values if event.set else ():
            if director.is_idle(path, event.at):
                wording = "{key} has no effect on {path}, since its machine has tripped by then"
                yield NO_EFFECT(wording, key=f"{KEY}.events.{number}", path=path)
