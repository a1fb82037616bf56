"""What is read of a train at each time of a run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from polytrain.errors import SolveError
from polytrain.flowsheet.graph.connections import OUTLET
from polytrain.kit.compressor import Compressor
from polytrain.kit.limits import POWER, ROD_LOAD, SPEED, Limit
from polytrain.kit.roles import Junction, Passage, Unit
from polytrain.notices import Code, Notice
from polytrain.properties import RealGas, at_pt, is_stable_gas, range_warnings
from polytrain.properties.closed import internal_energy
from polytrain.properties.species import species
from polytrain.properties.volatility import may_condense
from polytrain.studies.transient.instant import Instant
from polytrain.studies.transient.model import Model

TRANSIENT_FREEZES = Code("transient_freezes", "A volume's fluid falls below its triple point in a transient.")

_OF_A_STAGE = ("surge_margin", "inlet.mass_flow", "inlet.volume_flow", "pressure_ratio")
_BEYOND = 1e-3  # a controller that holds a limit strays by less
_ROUNDING, _NOTABLY_COLD = 0.1, 5.0  # K below a dew line, and below that of water; assumed


class Row(NamedTuple):
    """The train at one time."""

    values: list[float | None]  # of the recorder's paths
    reserves: list[float]  # of each stage: its surge margin, but positive while it is too slow to surge
    is_slow: list[bool]
    choked: list[bool]
    is_qualitative: bool
    overheats: list[float]  # of each compressor: by what share it is above its limit on temperature
    limits: list[Limit]  # of power, speed and rod load, that are passed
    obstacles: dict[str, SolveError]  # by unit: what a steady solve would refuse


def is_sized_valve(unit: Unit) -> bool:
    return isinstance(unit, Passage) and "opening" in unit.strokes() and not unit.needs_a_line


class Recorder:
    """Reads the paths that a transient always follows, and those that were asked for."""

    def __init__(self, model: Model, asked: Sequence[str]):
        self._model, steady, layout = model, model.steady, model.layout
        self.stages = list(model.stages)
        self.compressors = [
            name for name in model.circuit.elements if isinstance(steady.units[name], Compressor)
        ]
        self.shafts = [name for name in layout.drives if steady.value(f"{name}.speed") is not None]
        self.bearings = [
            name
            for name in self.shafts
            if steady.value(f"{name}.net_thrust") is not None
            and (
                name in layout.rotors
                or any(steady.units[name].thrust_limits)
                or steady.value(f"{name}.net_thrust")
            )
        ]
        self.vessels = list(self._vessels())
        self.places = list(
            dict.fromkeys(
                [f"{name}.{end}" for name in self.compressors for end in ("inlet", OUTLET)] + self.vessels
            )
        )
        self.valves = [
            name for name, unit in steady.units.items() if name in steady.outcomes and is_sized_valve(unit)
        ]
        self.main = [
            *(f"{name}.speed" for name in self.shafts),
            *(f"{name}.net_thrust" for name in self.bearings),
            *(f"{name}.surge_margin" for name in self.stages),
            *(
                f"{place}.pressure"
                for place in [f"{name}.outlet" for name in self.compressors] + self.vessels
            ),
            *(f"{name}.temperature" for name in self.vessels),
            *(f"{name}.opening" for name in self.valves),
            *(loop.path for loop in model.spec_loops),
            *(f"{name}.{key}" for name in layout.products for key in ("mass_flow", "pressure")),
        ]
        further = [
            *(f"{name}.coupling_friction" for name in self.bearings),
            *(f"{name}.{key}" for name in self.stages for key in _OF_A_STAGE),
            *(f"{place}.{key}" for place in self.places for key in ("pressure", "temperature")),
            *(f"{name}.mass_flow" for name in self.valves),
        ]
        self.main = list(dict.fromkeys(self.main))
        self.paths = list(dict.fromkeys([*asked, *self.main, *further]))
        self.doubts: dict[tuple[str, str], tuple[float, Notice]] = {}  # by volume and code
        self.misty: dict[str, float] = {}  # when each volume's gas is first well below its water's dew point
        self.condensed: tuple[str, float] | None = None  # where and when anything else first condenses

    def _vessels(self) -> Iterator[str]:
        for step in self._model.layout.steps:
            unit = self._model.steady.units[step.name]
            for port, volume in unit.gas_volumes().items():
                if volume:
                    yield step.name if isinstance(unit, Junction) else f"{step.name}.{port}"

    def reserves(self, now: Instant) -> list[float]:
        return [
            max(margin, 1 - now.slowing(name)) if now.slowing(name) < 1 else margin
            for name, margin in now.margins().items()
        ]

    def row(self, now: Instant) -> Row:
        train = now.whole()
        moments = [now.passed[stage] for stage in self._model.stages.values()]
        choked = [
            each.moment is not None and now.slowing(name) == 1 and each.flow > each.moment.point.flow
            for name, each in zip(self.stages, moments, strict=True)
        ]
        heats = [
            train.units[name].temperature_distance(train.outcomes[name].outlets[0].state)
            for name in self.compressors
        ]
        obstacles = {
            name: obstacle
            for name, element in self._model.circuit.elements.items()
            if (obstacle := now.passed[element].outcome.obstacle) is not None
        }
        return Row(
            [now.read(path) for path in self.paths],
            self.reserves(now),
            [now.slowing(name) < 1 for name in self.stages],
            choked,
            bool(obstacles) or not all(each.moment and each.moment.is_on_line for each in moments),
            [-(distance or 0.0) for distance in heats],
            list(self._passed_limits(now)),
            obstacles,
        )

    def _passed_limits(self, now: Instant) -> Iterator[Limit]:
        """Yield them, but for the speed and power of a train that stops or starts."""
        excused = self._model.stopped()
        for limit in now.whole().limits((POWER, SPEED, ROD_LOAD)):
            if limit.distance < -_BEYOND and (limit.name == ROD_LOAD or limit.unit not in excused):
                yield limit

    def meets_liquid(self, time: float, now: Instant) -> bool:
        """Tell whether a volume's gas has just passed its dew line, and put all in equilibrium if so."""
        volumes = self._model.circuit.volumes
        for node in (node for node in volumes if not (node.is_assumed or node.is_wet)):
            gas, pressure, temperature = now.held[node].state[:3]
            if may_condense(gas, pressure, temperature):
                if not is_stable_gas(gas, pressure, temperature + _ROUNDING):
                    self.condensed = node.name, time
                    for each in volumes:
                        each.is_wet = True
                    self._model.memory.clear()
                    return True
            elif node.name not in self.misty and not is_stable_gas(
                gas, pressure, temperature + _NOTABLY_COLD
            ):
                self.misty[node.name] = time
        return False

    def check_range(self, time: float, now: Instant) -> None:
        """Note when each volume's state first leaves what the properties can tell."""
        for node in (node for node in self._model.circuit.volumes if not node.is_assumed):
            state = now.held[node].state
            notices = range_warnings(state)
            is_pure = isinstance(state.gas, RealGas) and len(state.gas.components) == 1
            if (
                node.is_wet
                and is_pure
                and state.temperature < species(state.gas.components[0]).lowest_temperature
            ):
                notices.append(TRANSIENT_FREEZES("it is below its triple point, and solids are not modelled"))
            for notice in notices:
                self.doubts.setdefault((node.name, notice.code), (time, notice))

    def contents(self, now: Instant) -> list[float]:
        """Return the mass, energy and key components that the pressures and temperatures imply."""
        total = [0.0] * self._model.width
        for node in self._model.circuit.volumes:
            state, shares = now.held[node]
            if not node.is_wet:
                state = at_pt(state.gas, state.pressure, state.temperature, state.density)
            mass = node.volume * state.density
            total = [
                own + mass * part
                for own, part in zip(total, (1.0, internal_energy(state), *shares), strict=True)
            ]
        return total
