"""The trip among the upsets: every driver stops at once, and the worst of each value counts."""

from collections.abc import Iterator, Sequence

from polytrain import quantities as q
from polytrain.errors import InputError, SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.notices import Message
from polytrain.studies.transient import Transient, transient, trippable
from polytrain.studies.transient.findings import TRANSIENT_NO_VOLUME
from polytrain.studies.upsets.gauges import Gauge
from polytrain.studies.upsets.outcome import Upset

KEY, NAME = "trip", "Trip"
_STILL_FAST = 0.5  # of its speed, above which a shaft has not run down; assumed


def tripped(normal: Result, gauges: Sequence[Gauge], duration: float) -> Upset:
    """Follow the trip for so many seconds. The case's own tunings of controllers hold, but not its events."""
    train = normal.flowsheet
    if not (drivers := trippable(train)):
        return Upset(KEY, NAME, "the case has no driven shaft", applies=False)
    change = Message(
        "{drivers} without power for {duration}",
        drivers=", ".join(drivers),
        duration=q.show(duration, q.DURATION),
    )
    if train.transient is not None:  # every step of the integrator is to count
        train = train.with_transient(train.transient.changed({"interval": None}))
    paths = list(dict.fromkeys(path for gauge in gauges for path in gauge.paths if path in normal))
    try:
        events = [{"at": 0.0, "trip": name} for name in drivers]
        run = transient(train, events, duration=duration, results=paths)
    except InputError as error:
        return Upset(KEY, NAME, change, gaps=(Message("the trip lacks data: {cause}", cause=error),))
    except SolveError as error:
        return Upset(KEY, NAME, change, obstacle=Message("the trip cannot be followed: {cause}", cause=error))
    checks = tuple(gauge.check(lambda path: run.histories.get(path, ()), run.time) for gauge in gauges)
    return Upset(
        KEY,
        NAME,
        change,
        checks,
        obstacle=run.stopped,
        beyond=tuple(_surge(run)),
        gaps=tuple(_gaps(run)),
        warnings=run.warnings,
        result=run,
    )


def _surge(run: Transient) -> Iterator[str]:
    if run.first_surge is not None:
        yield Message(
            "surge in {stages} from {time} on, where the figures are only qualitative",
            stages=", ".join(
                name for name, stage in run.stages.items() if stage.entries or stage.time_in_surge
            ),
            time=q.show(run.first_surge, q.DURATION, 3),
        )


def _gaps(run: Transient) -> Iterator[str]:
    """Yield what keeps the run from standing for the real trip."""
    train = run.steady.flowsheet
    if any(warning.code == TRANSIENT_NO_VOLUME for warning in run.warnings):
        yield "no unit has a volume"
    speeds = {name: run.histories.get(f"{name}.speed") for name in train.layout.drives}
    fast = [name for name, own in speeds.items() if own and (own[-1] or 0.0) > _STILL_FAST * (own[0] or 0.0)]
    if fast and run.stopped is None:
        yield f"the run ends with {', '.join(fast)} above half speed; give a longer trip duration"
