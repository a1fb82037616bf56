"""From a run's rows to its extremes, its balances and its warnings."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf

from polytrain import quantities as q
from polytrain.flowsheet.values.balances import BALANCE_OPEN
from polytrain.kit.compressor import DISCHARGE_TOO_HOT
from polytrain.kit.limits import SPEED
from polytrain.notices import Code, Notice
from polytrain.studies.transient.integration import AT_SURGE, Run
from polytrain.studies.transient.model import Model
from polytrain.studies.transient.outcome import Bearing, History, Peak, StageSurge
from polytrain.studies.transient.recording import Recorder
from polytrain.studies.transient.rotors import Mode

TRANSIENT_STOPPED = Code("transient_stopped", "A transient's integration failed; its results end there.")
TRANSIENT_SURGE = Code("transient_surge", "A stage surges in a transient, so its results are qualitative.")
TRANSIENT_CHOKE = Code("transient_choke", "A stage runs beyond the end of its curve in a transient.")
TRANSIENT_THRUST = Code("transient_thrust", "The net thrust passes a bearing's limit during a transient.")
TRANSIENT_NO_VOLUME = Code("transient_no_volume", "A transient's train has no volume given.")
TRANSIENT_CONDENSES = Code(
    "transient_condenses", "The gas in a volume falls below its dew line in a transient."
)
TRANSIENT_LIMIT = Code("transient_limit", "A limit on power, speed or rod load is passed during a transient.")
TRANSIENT_OFF_MODEL = Code(
    "transient_off_model", "A unit is where a steady solve would refuse it, in a transient."
)
START_INCOMPLETE = Code("start_incomplete", "A starting train has not reached its speed when the run ends.")
TRANSIENT_UNSETTLED = Code("transient_unsettled", "A transient ends while an extreme is still growing.")

CLOSED = 1e-5
# By how much an extreme must grow in a run's last tenth, to count as unsettled. All assumed.
_GROWS = {"surge margin": 0.002, "thrust": 0.01, "pressure": 0.002, "temperature": 0.002}


def _when(time: float) -> str:
    return q.show(time, q.DURATION, 4)


def _time_below_zero(times: Sequence[float], values: Sequence[float]) -> float:
    """Return how long a value is negative, with straight lines between the rows."""
    return (
        sum(
            (t1 - t0) * (1.0 if max(a, b) < 0 else -min(a, b) / abs(a - b))
            for (t0, a), (t1, b) in pairwise(zip(times, values, strict=True))
            if min(a, b) < 0
        )
        + 0.0
    )


def _falls(values: Sequence[float]) -> int:
    return sum(before >= 0 > after for before, after in pairwise([0.0, *values]))


class Findings:
    def __init__(self, model: Model, recorder: Recorder, run: Run):
        self._model, self._recorder, self._run = model, recorder, run
        self.times = sorted(run.rows)
        self.rows = [run.rows[time] for time in self.times]
        columns = zip(*(row.values for row in self.rows), strict=True)
        self.histories: dict[str, History] = {
            path: [None if value is None else float(value) for value in column]
            for path, column in zip(recorder.paths, columns, strict=True)
        }

    def _greatest(self, values: Sequence[float | None], sign: int = 1) -> tuple[float, int]:
        """Return an extreme and the first row that has it, apart from the integrator's noise."""
        known = [sign * value for value in values if value is not None]
        most = max(known, default=0.0)
        near = most - 1e-7 * abs(most)
        return sign * most, next((i for i, v in enumerate(values) if v is not None and sign * v >= near), 0)

    @cached_property
    def bearings(self) -> dict[str, Bearing]:
        return {name: self._bearing(name) for name in self._recorder.bearings}

    def _is_qualitative(self, row: int) -> bool:
        first = self._run.first_surge
        return self.rows[row].is_qualitative or (first is not None and self.times[row] > first)

    def _bearing(self, name: str) -> Bearing:
        thrust, friction = (self.histories[f"{name}.{key}"] for key in ("net_thrust", "coupling_friction"))
        limits = [limit and float(limit) for limit in self._model.steady.units[name].thrust_limits]
        (greatest, high), (least, low) = (self._greatest(thrust, sign) for sign in (1, -1))
        share, worst = None, high if abs(greatest) >= abs(least) else low
        if any(limits):
            sides = [(sign, limit) for sign, limit in zip((1, -1), limits, strict=True) if limit]
            loads = [
                None
                if net is None
                else max(max(sign * net + (grip or 0.0), 0.0) / limit for sign, limit in sides)
                for net, grip in zip(thrust, friction, strict=True)
            ]
            share, worst = self._greatest(loads)
        steady, times = self._model.steady.value(f"{name}.net_thrust"), self.times
        extremes = greatest, times[high], least, times[low]
        when = None if share is None else times[worst]
        return Bearing(
            name, steady, *extremes, limits[0], limits[1], share, when, self._is_qualitative(worst)
        )

    @cached_property
    def stages(self) -> dict[str, StageSurge]:
        found = {}
        for place, name in enumerate(self._recorder.stages):
            reserves = [row.reserves[place] + AT_SURGE for row in self.rows]
            counted = [not row.is_slow[place] for row in self.rows]
            margins, flows = (
                [
                    value if counts else None
                    for value, counts in zip(self.histories[f"{name}.{key}"], counted, strict=True)
                ]
                for key in ("surge_margin", "inlet.mass_flow")
            )
            if any(counted):
                least, row = self._greatest(margins, -1)
                time, reversals = (
                    _time_below_zero(self.times, reserves),
                    _falls([f for f in flows if f is not None]),
                )
                found[name] = StageSurge(name, least, self.times[row], time, _falls(reserves), reversals)
        return found

    @property
    def time_in_surge(self) -> float:
        return _time_below_zero(self.times, [min(row.reserves, default=1.0) + AT_SURGE for row in self.rows])

    @cached_property
    def peaks(self) -> dict[str, Peak]:
        found = {}
        for place in self._recorder.places:
            (p, i), (t, j) = (
                self._greatest(self.histories[f"{place}.{key}"]) for key in ("pressure", "temperature")
            )
            found[place] = Peak(place, p, self.times[i], t, self.times[j])
        return found

    @cached_property
    def balance(self) -> dict[str, float]:
        """Compare the change in what the volumes hold with what the boundaries and the units report."""
        model, run = self._model, self._run
        first, last = (self._recorder.contents(now) for now in (run.first, run.last))
        misses = [
            new - old + run.last.y[model.gone + i]
            for i, (old, new) in enumerate(zip(first, last, strict=True))
        ]
        feed = model.circuit.reservoirs[model.layout.main_line[0]].steady
        mass = max(first[0], last[0]) + model.circuit.flow_scale * self.times[-1]
        return {
            "mass": misses[0] / mass,
            "energy": misses[1] / (mass * feed.cv * feed.temperature),
            "components": max((miss / mass for miss in misses[2:]), key=abs, default=0.0),
        }

    @cached_property
    def stopped(self) -> Notice | None:
        if (stop := self._run.stop) is None:
            return None
        return TRANSIENT_STOPPED(
            "the run stopped at {time}, and its results end there: {cause}",
            time=_when(stop.time),
            cause=stop.cause,
        )

    def warnings(self, of_the_start: Sequence[Notice]) -> Iterator[Notice]:
        yield from filter(None, [self.stopped])
        yield from self._of_the_bearings()
        yield from self._of_the_stages()
        yield from self._of_the_limits()
        if not self.stopped and (unsettled := list(self._unsettled())):
            wording = "the run ends while its {results} still getting worse; lengthen it to see the extreme"
            verb = " is" if len(unsettled) == 1 else " are"
            yield TRANSIENT_UNSETTLED(wording, results=" and ".join(unsettled) + verb)
        model = self._model
        if all(node.is_assumed for node in model.circuit.volumes):
            yield TRANSIENT_NO_VOLUME(
                "no volume is given, so pressures follow at once and surge is understated; add a vessel, or "
                "give the coolers their volume"
            )
        for name, time in self._recorder.misty.items():
            wording = (
                "its water would condense from {time}, but is kept as vapour, so its gas comes out too cold"
            )
            yield TRANSIENT_CONDENSES(wording, time=_when(time)).of_unit(name.removesuffix(".outlet"))
        if (condensed := self._recorder.condensed) is not None:
            wording = (
                "its gas condenses from {time}; the liquid is taken to stay mixed in, and to leave with it"
            )
            yield TRANSIENT_CONDENSES(wording, time=_when(condensed[1])).of_unit(
                condensed[0].removesuffix(".outlet")
            )
        known = {notice.code for notice in of_the_start}
        for (name, code), (time, notice) in self._recorder.doubts.items():
            if code not in known:
                yield notice.reworded("from {time}, {notice}", time=_when(time)).of_unit(
                    name.removesuffix(".outlet")
                )
        for train in (train for train in model.trains if train.mode is Mode.STARTING and not self.stopped):
            yield START_INCOMPLETE(
                "it has reached only {speed} when the run ends; lengthen the run, raise its starting_torque "
                "or unload it",
                speed=q.show(self._run.last.y[train.at or 0], q.SPEED, 4),
            ).of_unit(train.root)
        for key, miss in self.balance.items():
            if not abs(miss) <= CLOSED:
                wording = "the run's balance of {balance} is open by {miss:.3%}; check any unit of your own"
                yield BALANCE_OPEN(wording, balance=key, miss=miss)

    def _unsettled(self) -> Iterator[str]:
        """Yield the kinds of result whose worst value, over all places, is the last one."""
        clear = self.stages if self._run.first_surge is None else ()
        paths = {
            "surge margin": [f"{name}.surge_margin" for name in clear],
            "thrust": [f"{name}.net_thrust" for name in self.bearings],
            **{key: [f"{place}.{key}" for place in self.peaks] for key in ("pressure", "temperature")},
        }
        earlier = bisect_right(self.times, 0.9 * self.times[-1])
        for kind, own in paths.items():
            rows = zip(*(self.histories[path] for path in own), strict=True)
            is_margin = kind == "surge margin"
            worst = [
                max((-v if is_margin else abs(v) for v in row if v is not None), default=-inf) for row in rows
            ]
            if worst and worst[-1] >= max(worst):
                growth = worst[-1] - max(worst[:earlier])
                if growth > _GROWS[kind] * (1.0 if is_margin else worst[-1]):
                    yield kind

    def _of_the_bearings(self) -> Iterator[Notice]:
        for name, bearing in self.bearings.items():
            if bearing.utilisation is not None and bearing.utilisation > 1:
                yield TRANSIENT_THRUST(
                    "its thrust reaches {share:.0%} of the bearing's limit at {time}{remark}",
                    share=bearing.utilisation,
                    time=_when(bearing.worst_time or 0.0),
                    remark=", where the result is only qualitative" * bearing.is_qualitative,
                ).of_unit(name)

    def _of_the_limits(self) -> Iterator[Notice]:
        passed: dict[tuple[str, str], list[tuple[float, float]]] = {}
        refused: dict[str, Notice] = {}
        for time, row in zip(self.times, self.rows, strict=True):
            for limit in row.limits:
                passed.setdefault((limit.unit, limit.name), []).append((limit.distance, time))
            for name in sorted(row.obstacles.keys() - refused.keys()):
                wording = "its results are qualitative from {time}, where a steady solve would say: {cause}"
                refused[name] = TRANSIENT_OFF_MODEL(wording, time=_when(time), cause=row.obstacles[name])
        yield from (notice.of_unit(name) for name, notice in refused.items())
        for (name, kind), found in passed.items():
            distance, time = min(found)
            wording = "its {kind} reaches {share:.0%} of its limit at {time}"
            if kind == SPEED:  # whose distance is a share of a range
                wording = "its {kind} leaves its range, and is furthest outside at {time}"
            yield TRANSIENT_LIMIT(
                wording, kind=kind.replace("_", " "), share=1 - distance, time=_when(time)
            ).of_unit(name)

    def _of_the_stages(self) -> Iterator[Notice]:
        if (first := self._run.first_surge) is not None:
            yield TRANSIENT_SURGE(
                "surge from {time}, for {lasts} in all, in {stages}; results from then on are qualitative, "
                "since they rest on an assumed continuation of the curves",
                time=_when(first),
                lasts=q.show(self.time_in_surge, q.DURATION, 3),
                stages=", ".join(name for name, own in self.stages.items() if own.entries),
            )
        choked = {
            name: next((t for t, row in zip(self.times, self.rows, strict=True) if row.choked[place]), None)
            for place, name in enumerate(self._recorder.stages)
        }
        if times := [time for time in choked.values() if time is not None]:
            yield TRANSIENT_CHOKE(
                "the flow passes the curves' end from {time}, in {stages}; results there are qualitative",
                time=_when(min(times)),
                stages=", ".join(name for name, time in choked.items() if time is not None),
            )
        for place, name in enumerate(self._recorder.compressors):
            if max(row.overheats[place] for row in self.rows) > 0:
                peak = self.peaks[f"{name}.outlet"]
                yield DISCHARGE_TOO_HOT(
                    "its discharge reaches {temperature} at {time}, which is above its limit",
                    temperature=q.show(peak.temperature, q.TEMPERATURE, 4),
                    time=_when(peak.temperature_time),
                ).of_unit(name)
