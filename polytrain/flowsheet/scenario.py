"""A case's `[transient]` table: how long to run, and what happens."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import flag, names, number, text
from polytrain.kit.overrides import Overrides, OverridesInput
from polytrain.kit.parameters import Parameters, groups

KEY = "transient"
LONGEST = 1e6  # s
MOST_EVENTS = 200
MOST_ROWS = 100_000


class Event(Parameters):
    """Something that happens to a train at one time.

    Examples
    --------
    >>> Event(at="2 min", set={"valve.opening": 0.5}, over="10 s").at == 120
    True
    """

    exactly_one_of = (("trip", "start", "set", "block"),)

    at: float = number(q.DURATION, "from the start of the run", at_least=0, at_most=LONGEST)
    trip: str | None = text("the shaft, driver or machine that loses its power", default=None)
    start: str | None = text(
        "the shaft, driver or machine that starts on its starting_torque; at rest until then", default=None
    )
    set: Overrides | None = OverridesInput(  # type: ignore[assignment]
        help="new values of inputs or of specifications' targets, by path", default=None
    )
    block: str | None = text("the product or feed that is shut off", default=None)
    over: float | None = number(
        q.DURATION, "time of a straight ramp, with set or block", default=None, at_least=0, at_most=LONGEST
    )

    def check(self) -> None:
        if self.over is not None and self.set is None and self.block is None:
            raise InputError("over goes with set or block; the inertia sets how long a trip or a start takes")
        if self.set is not None and not self.set.values:
            raise InputError('set is empty; write it like set = { "valve.opening" = 0.5 }')


class Controller(Parameters):
    """The tuning of the PI controller that stands for a specification in a transient.

    Examples
    --------
    >>> Controller(vary="main.speed", gain=2, integral_time="8 s").gain
    2.0
    """

    vary: str = text("the input that the specification varies")
    gain: float | None = number(
        q.RATIO,
        "of the whole loop: the share of an error that its proportional step would undo; 1 if unset",
        default=None,
        above=0,
        at_most=1000,
    )
    integral_time: float | None = number(
        q.DURATION, "3 s if unset", default=None, at_least=1e-3, at_most=LONGEST
    )
    frozen: bool = flag("true leaves the input at its steady value")

    def check(self) -> None:
        if self.frozen and (self.gain or self.integral_time):
            raise InputError("a frozen controller has no gain or integral_time")


class Scenario(Parameters):
    """What a transient runs. It has no effect on a steady state.

    Examples
    --------
    >>> Scenario(duration="21 s", events=[{"at": "1 s", "trip": "main"}]).events[0].trip
    'main'
    """

    duration: float | None = number(
        q.DURATION,
        "of the run; until 60 s after the last event if unset",
        default=None,
        above=0,
        at_most=LONGEST,
    )
    events: tuple[Event, ...] | None = groups(Event, "what happens, in any order")
    controllers: tuple[Controller, ...] | None = groups(Controller, "tunings, where the usual will not do")
    results: tuple[str, ...] = names("paths to follow; the main ones if none is named", default=())
    interval: float | None = number(
        q.DURATION,
        "between rows; if unset, about 200 round times and each step of the integrator",
        default=None,
        above=0,
    )
    tolerance: float = number(
        q.RATIO, "of each step of the integrator, relative", default=1e-4, at_least=1e-9, at_most=1e-2
    )

    def check(self) -> None:
        if len(self.events or ()) > MOST_EVENTS:
            raise InputError(f"there are {len(self.events or ())} events; the limit is {MOST_EVENTS}")
        tuned = [controller.vary for controller in self.controllers or ()]
        if twice := [path for path in tuned if tuned.count(path) > 1]:
            raise InputError(f"controllers: {twice[0]} is tuned twice; keep one")
