"""The solved train."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.connections import INLET, RESERVED_NAMES, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.solving.solver import Solution
from polytrain.flowsheet.spec import with_speeds_in_rpm
from polytrain.flowsheet.totals import RANGE_OUTPUTS, omissions
from polytrain.flowsheet.values.balances import imbalances
from polytrain.flowsheet.values.paths import match_path, quantities_below
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.kit.limits import LIMITS, Limit
from polytrain.kit.stream import STREAM_VALUES, Stream
from polytrain.notices import Notice, documented
from polytrain.progress import Callback, cancellable
from polytrain.quantities import Quantity

if TYPE_CHECKING:
    import pandas as pd

    from polytrain.flowsheet.flowsheet import Flowsheet

RESULT_FORMAT = 1


class UnknownPathError(InputError, KeyError):
    """Also a KeyError, so that a result works as any mapping does."""

    __str__ = Exception.__str__


class Result(Mapping[str, Any]):
    """Every result and numeric input of a converged train, by dotted path.

    Numbers are SI, except speeds (rpm) and angles (degrees). Values that the solve itself does
    not need, such as the states inside a stage, are worked out when first read.
    """

    def __init__(self, flowsheet: "Flowsheet", solution: Solution):
        self._flowsheet, self._solution = flowsheet, solution

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        snapshot = self._solution.snapshot
        return (*self._solution.warnings, *imbalances(snapshot, snapshot.balances), *omissions(snapshot))

    @cached_property
    def flowsheet(self) -> "Flowsheet":
        """The flowsheet as solved: with the overrides, and the inputs that specifications found."""
        given = self._flowsheet
        solved = given._with_units(self._solution.snapshot.units)
        solved._specs = tuple(with_speeds_in_rpm(spec, given.units, given.ambient) for spec in given.specs)
        return solved

    @cancellable
    def sensitivities(
        self, outputs: Iterable[str] | str, inputs: Iterable[str] | str, *, callback: Callback | None = None
    ) -> Any:
        """The derivatives of these results by these inputs or targets, with the specifications held.

        `found["total.power", "inlet.flow"]` is one of them, and `found.matrix` has a row for each output.
        """
        # By name, since it is a study that solves the train again.
        study = import_module("polytrain.studies.rating.sensitivity")
        return study.sensitivities(self._flowsheet, self, outputs, inputs)

    @cached_property
    def _ranges(self) -> dict[tuple[str, bool], dict[str, float]]:
        return {}

    def _value(self, path: object) -> Any:
        if not isinstance(path, str):
            return None
        if (value := self._solution.snapshot.value(path)) is not None:
            return value
        machine, _, key = f".{path}".rpartition(".total.")
        if key not in RANGE_OUTPUTS or (machine and machine[1:] not in self._flowsheet.layout.assemblies):
            return None
        if (group := (machine, key == "turndown")) not in self._ranges:
            # By name, since it is a study that solves the train again.
            self._ranges[group] = import_module("polytrain.studies.rating.range").range_of(
                self, machine[1:], key
            )
        return self._ranges[group].get(key)

    def __getitem__(self, path: str) -> Any:
        value = self._value(path)
        if value is None:
            name, sections = str(path).partition(".")[0], self._solution.snapshot.section
            names = [name] if name in self._names else self._names
            nearby = [f"{known}.{key}" for known in names for key in sections(known)]
            if (
                unit := split_path(str(path), self._solution.snapshot.units)[0]
            ) in self._flowsheet.layout.idle:
                raise UnknownPathError(
                    f"{path} has no value here: {unit} is stopped, and has only its inputs, flows and powers"
                )
            if str(path).rpartition("total.")[2] in RANGE_OUTPUTS:
                raise UnknownPathError(
                    f"{path} has no value here: it takes one line with a stable point on its curves and no "
                    "free shaft, and for the turndown a specification or a shaft's speed_range"
                )
            raise UnknownPathError(str(unknown_name("path", path, nearby)))
        return value

    def __contains__(self, path: object) -> bool:
        return self._value(path) is not None

    def get(self, path: str, default: Any = None) -> Any:
        value = self._value(path)
        return default if value is None else value

    def section(self, name: str) -> dict[str, Any]:
        """Every value below one unit, or below "total", "balance" or "ambient", by the rest of its path."""
        snapshot = self._solution.snapshot
        if name not in snapshot.units and name not in RESERVED_NAMES:
            raise unknown_name("unit", name, [*snapshot.units, *RESERVED_NAMES])
        machines = [m for m in snapshot.layout.assemblies if f"{m}.".startswith(f"{name}.")]
        wholes = ["total"] if name == "total" else [f"{machine}.total" for machine in machines]
        ranges = {
            f"{whole}.{key}": self._value(f"{whole}.{key}") for whole in wholes for key in RANGE_OUTPUTS
        }
        return snapshot.section(name) | {
            path.removeprefix(f"{name}."): value for path, value in ranges.items() if value is not None
        }

    @property
    def _names(self) -> tuple[str, ...]:
        return (*self._flowsheet.units, *RESERVED_NAMES)

    @cached_property
    def _sections(self) -> dict[str, dict[str, Any]]:
        return {name: self.section(name) for name in self._names}

    def __iter__(self) -> Iterator[str]:
        return (f"{name}.{key}" for name, section in self._sections.items() for key in section)

    def __len__(self) -> int:
        return sum(map(len, self._sections.values()))

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        title = self._flowsheet.title or "train"
        return f"<Result of {title!r}: {self['total.power'] / 1e3:.6g} kW, {len(self.warnings)} warnings>"

    def _repr_html_(self) -> str:
        # By name, since the drawing lies in a higher layer and only a notebook asks for it.
        return str(import_module("polytrain.show.notebook").result_html(self))

    @cached_property
    def _quantities(self) -> dict[str, dict[str, Quantity | None]]:
        return {}

    def quantity(self, path: str) -> Quantity | None:
        """The quantity of the value at a path; None for text."""
        name, _, rest = path.partition(".")
        if name not in self._quantities:
            snapshot = self._solution.snapshot
            self._quantities[name] = quantities_below(name, snapshot.units, snapshot.ambient)
        return match_path(rest, self._quantities[name])

    def stream(self, path: str) -> Stream:
        """The stream at a port such as "K1.outlet", or that of a feed, product or chamber."""
        snapshot = self._solution.snapshot
        name, port = split_path(path, snapshot.units)
        where = (Port(name, port) if port else snapshot.own_port(name)) if name in snapshot.units else None
        stream = None if where is None else snapshot.stream(where)
        if stream is None:
            raise unknown_name("stream", path, self.stream_paths())
        return stream

    def limits(self, *names: str) -> list[Limit]:
        """Return how far each running unit is inside its limits, the nearest first.

        `names` chooses among surge, choke, travel, speed, power, temperature, thrust and rod_load.
        """
        for name in set(names).difference(LIMITS):
            raise unknown_name("limit", name, LIMITS)
        return sorted(self._solution.snapshot.limits(names or LIMITS))

    def rotor(self, shaft: str) -> Rotor:
        """A shaft's outline with the pressure on it; for the package's own studies and reports."""
        return self._solution.snapshot.rotors[shaft]

    def stream_paths(self) -> list[str]:
        """The train's distinct streams, in the order of flow, then those of the passages."""
        snapshot = self._solution.snapshot
        layout, paths = snapshot.layout, []
        for step in layout.steps:
            if snapshot.own_port(step.name) is not None:
                paths.append(step.name)
                continue
            if step.main is None or snapshot.streams[Port(step.name, INLET)] != snapshot.streams[step.main]:
                paths.append(str(step.inlet))
            paths += map(str, step.outlets)
        return paths + [f"{name}.outlet" for name in layout.passages] + layout.vents

    @property
    def streams(self) -> "pd.DataFrame":
        """A row for each stream, with its state, flows and mole fractions."""
        import pandas as pd

        components = self._solution.snapshot.mixer.components
        keys = [*STREAM_VALUES, *(f"mole_fraction.{name}" for name in components)]
        paths = self.stream_paths()
        rows = [[self[f"{path}.{key}"] for key in keys] for path in paths]
        return pd.DataFrame(rows, index=pd.Index(paths, name="stream"), columns=keys)

    @property
    def units(self) -> "pd.DataFrame":
        """A row for each unit, with its type and its own top-level results."""
        import pandas as pd

        rows = [
            {"type": unit.type_name}
            | {
                key: value
                for key, value in self._solution.snapshot.section(name).items()
                if key in unit.outputs and "." not in key
            }
            for name, unit in self._flowsheet.units.items()
        ]
        return pd.DataFrame(rows, index=pd.Index(list(self._flowsheet.units), name="unit"))

    def to_dict(self) -> dict[str, Any]:
        """The document that `polytrain run --json` prints: results nested by path, and warnings."""
        results: dict[str, Any] = {}
        for name, section in self._sections.items():
            for path, value in section.items():
                *parents, key = path.split(".")
                table = results.setdefault(name, {})
                for parent in parents:
                    table = table.setdefault(parent, {})
                table[key] = value
        return {"format": RESULT_FORMAT, "results": results, **documented(self.warnings)}
