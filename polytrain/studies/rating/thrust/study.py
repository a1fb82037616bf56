"""From surge to choke on each line, with new and doubled clearances, by both models of the cavities."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.notices import Code, Notice
from polytrain.progress import Callback, cancellable, counted
from polytrain.studies.rating.machines import alone, worn_gaps
from polytrain.studies.rating.thrust.envelope import (
    DOUBLED,
    NEW,
    Load,
    ShaftEnvelope,
    ThrustEnvelope,
    balanced_diameter,
)
from polytrain.studies.rating.train_map.machine import BareMachine
from polytrain.studies.rating.train_map.settings import Setting, Values
from polytrain.studies.rating.train_map.study import check_points
from polytrain.units.balance_drum import BalanceDrum
from polytrain.units.centrifugal.stage import WEAR_UNSEEN
from polytrain.units.shaft.unit import THRUST_OVERLOAD, THRUST_REVERSAL, Shaft

ENVELOPE_OVERLOAD = Code("envelope_overload", "Somewhere in a machine's range the thrust is above a limit.")
ENVELOPE_PARTIAL = Code("envelope_partial", "A plant's thrust envelope may not span each machine's range.")
DRUM_AT_BOUND = Code("drum_at_bound", "The best drum would be smaller than the hub or larger than the wheel.")

_WEAR = 2.0
_AT_EDGE = 1e-3  # thrust changes little over so small a share of the flow
_SWIRLS = ("through_flow", "half_speed")
_SAME_DRUM = 1e-3  # of its diameter
_MOST_ROUNDS = 5
LEAST_RIM = 1.02  # a drum's diameter over its hub's; assumed


@cancellable
def thrust_envelope(
    train: Flowsheet,
    speeds: Values = None,
    angles: Values = None,
    *,
    points: int = 5,
    machine: str | None = None,
    callback: Callback | None = None,
) -> ThrustEnvelope:
    """Find the range of the thrust on each bearing from surge to choke, and each shaft's best drum.

    Each line is traced with new and with doubled seal gaps, and by both models of the side cavities.

    Parameters
    ----------
    train : Flowsheet
        A train whose stages have geometry.
    speeds : list or str, optional
        A line for each speed, in rpm or as a percentage of the case's.
    angles : list or str, optional
        A line for each angle of the guide vanes, in degrees.
    points : int, default 5
        The number of points on each line.
    machine : str, optional
        Take this machine of a plant alone, at the suction that it has there.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    ThrustEnvelope
        `shafts[name]` has the `greatest` and `least` load in N, the `utilisation` of the bearing's limit, the
        `best_drum_diameter` in m, and every point in `loads`.

    Examples
    --------
    >>> import polytrain
    >>> envelope = polytrain.thrust_envelope(polytrain.load("da500-oxygen.toml"), "100 %", points=3)
    >>> round(envelope.shafts["main"].greatest / 1e3)
    56
    """
    check_points(points)
    train = train if machine is None else alone(train.solve(), machine)
    bare = BareMachine(train)
    survey = Survey(bare, bare.settings(speeds, angles), points)
    shafts = survey.shafts({})
    own = (THRUST_OVERLOAD, THRUST_REVERSAL, WEAR_UNSEEN)
    warnings = [warning for warning in bare.warnings(survey.sample) if warning.code not in own]
    layout = train.layout
    if sum("." not in name for name in layout.assemblies) > 1 or not set(bare.stages) <= set(
        layout.main_line
    ):
        wording = (
            "all flows are varied together, so a machine may stop short of its own surge and choke; take "
            "each alone, with --machine or in a case of its own"
        )
        warnings.insert(0, ENVELOPE_PARTIAL(wording))
    best, diameters = shafts, survey.best_drums(shafts)
    for _ in range(_MOST_ROUNDS if diameters else 0):
        # The drum's leakage moves the pressures, so the lines are traced again with it.
        tried, best = diameters, survey.shafts(diameters)
        diameters = survey.best_drums(best)
        if all(abs(diameters[drum] / tried[drum] - 1) < _SAME_DRUM for drum in tried):
            break
    for name, shaft in shafts.items():
        if shaft.drum is not None and name in best:
            found = best[name]
            shafts[name] = replace(
                shaft,
                best_drum_diameter=found.drum_diameter,
                best_greatest=found.greatest,
                best_least=found.least,
            )
    verdicts = [notice.of_unit(name) for name, shaft in shafts.items() for notice in survey.verdicts(shaft)]
    return ThrustEnvelope(train, shafts, bare.result, (*verdicts, *warnings))


class Survey:
    """Traces a machine's lines in all four variants."""

    sample: Result

    def __init__(self, machine: BareMachine, settings: Sequence[Setting], points: int):
        self._machine, self._settings, self._points = machine, settings, points
        parts, layout = machine.train.parts, machine.train.layout
        self._shafts = {name: unit for name, unit in parts.items() if isinstance(unit, Shaft)}
        self._worn = worn_gaps(machine.train, _WEAR)
        with InputError.placed("with doubled clearances"):
            machine.train.changed(self._worn)
        drums = [name for name in layout.lands if isinstance(parts[name], BalanceDrum)]
        self._drums = {layout.rotor_of[name]: name for name in reversed(drums)}

    def _variants(self, drums: Mapping[str, float]) -> Iterator[tuple[Setting, str, str]]:
        sized = {f"{name}.diameter": diameter for name, diameter in drums.items()}
        for setting in self._settings:
            for clearances, gaps in ((NEW, {}), (DOUBLED, self._worn)):
                for swirl in _SWIRLS:
                    model = {f"{name}.cavity_swirl": swirl for name in self._shafts}
                    yield (
                        setting._replace(overrides={**setting.overrides, **sized, **gaps, **model}),
                        clearances,
                        swirl,
                    )

    def shafts(self, drums: Mapping[str, float]) -> dict[str, ShaftEnvelope]:
        """With the drums at these diameters."""
        loads: dict[str, list[Load]] = {}
        variants = list(self._variants(drums))
        for setting, clearances, swirl in counted(variants, len(variants)):
            if (trace := self._machine.trace(setting, self._points, _AT_EDGE)) is None:
                continue
            ends = {0: "surge" * bool(trace.surge), len(trace.results) - 1: "choke" * bool(trace.choke)}
            for index, result in enumerate(trace.results):
                self.sample = result
                for name in self._shafts:
                    if load := self._load(
                        result, name, setting.label, clearances, swirl, ends.get(index, "")
                    ):
                        loads.setdefault(name, []).append(load)
        if not hasattr(self, "sample"):
            raise self._machine.no_line()
        loads = {name: own for name, own in loads.items() if any(load.net_thrust for load in own)}
        if not loads:
            raise InputError(
                "no shaft has a thrust: that takes centrifugal units with their geometry for all its stages"
            )
        return {name: self._envelope(name, own) for name, own in loads.items()}

    def _load(
        self, result: Result, shaft: str, line: str, clearances: str, swirl: str, place: str
    ) -> Load | None:
        if (net := result.get(f"{shaft}.net_thrust")) is None:
            return None
        layout, drum = result.flowsheet.layout, self._drums.get(shaft)
        pressure = -layout.lands[drum].sense * result[f"{drum}.pressure_difference"] if drum else 0.0
        flow = result[f"{layout.main_line[0]}.mass_flow"]
        return Load(line, clearances, swirl, place, flow, net, result[f"{shaft}.coupling_friction"], pressure)

    def _envelope(self, name: str, loads: Sequence[Load]) -> ShaftEnvelope:
        drum = self._drums.get(name)
        diameter = self.sample[f"{drum}.diameter"] if drum else None
        return ShaftEnvelope(name, *self._shafts[name].thrust_limits, tuple(loads), drum, diameter)

    def _bounds(self, shaft: str) -> tuple[float, float]:
        return LEAST_RIM * self.sample.rotor(shaft).drum_hub(
            self.sample.flowsheet.layout.lands[self._drums[shaft]]
        ), max(surface.start for surface in self.sample.rotor(shaft).outline if surface.is_wheel)

    def best_drums(self, shafts: Mapping[str, ShaftEnvelope]) -> dict[str, float]:
        """By the drum's name, to a tenth of a millimetre."""
        diameters = {}
        for name, shaft in shafts.items():
            if shaft.drum is not None and shaft.drum_diameter is not None:
                share = shaft.reverse_limit / shaft.limit if shaft.limit and shaft.reverse_limit else 1.0
                diameters[shaft.drum] = round(
                    balanced_diameter(shaft.loads, shaft.drum_diameter, self._bounds(name), share), 4
                )
        return diameters

    def verdicts(self, shaft: ShaftEnvelope) -> Iterator[Notice]:
        for sign, limit in ((1, shaft.limit), (-1, shaft.reverse_limit)):
            worst = shaft.extreme(sign)
            if limit is not None and worst.towards(sign) > limit:
                yield ENVELOPE_OVERLOAD(
                    "the thrust reaches {thrust} on a bearing rated for {limit}, at {where}",
                    thrust=q.show(sign * worst.towards(sign), q.FORCE, 4),
                    limit=q.show(limit, q.FORCE),
                    where=worst.where,
                )
        best = shaft.best_drum_diameter
        if best is not None and any(abs(best / bound - 1) < _SAME_DRUM for bound in self._bounds(shaft.name)):
            yield DRUM_AT_BOUND(
                "no drum between the hub and the largest wheel centres the thrust; {diameter} comes nearest",
                diameter=q.show(best, q.LENGTH),
            )
