"""Reading a solved train."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from polytrain.assumptions import Assumption, distinct
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.case import Case
from polytrain.flowsheet.graph.connections import INLET, RESERVED_NAMES, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.guards.assumed import assumed_inputs
from polytrain.flowsheet.guards.ignored import ignored_inputs
from polytrain.flowsheet.settle_out.results import (
    NO_SETTLE_OUT,
    SETTLE_OUT,
    SettleOut,
    settle_out_assumptions,
)
from polytrain.flowsheet.solving.solver import Solution
from polytrain.flowsheet.totals import boundary, omissions, settled
from polytrain.flowsheet.values.balances import imbalances
from polytrain.flowsheet.values.paths import match_path, quantities_below
from polytrain.flowsheet.values.rotor import Rotor
from polytrain.kit.limits import LIMITS, Limit
from polytrain.kit.stream import STREAM_VALUES, Stream
from polytrain.notices import Notice
from polytrain.quantities import Quantity

if TYPE_CHECKING:
    import pandas as pd


class UnknownPathError(InputError, KeyError):
    """Also a KeyError, so that a result works as any mapping does."""

    __str__ = Exception.__str__


class Values(Mapping[str, Any]):
    """What one solve has found, by dotted path: all of a result that takes no further solve."""

    def __init__(self, flowsheet: Case, solution: Solution):
        self._flowsheet, self._solution = flowsheet, solution

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        snapshot, ignored = self._solution.snapshot, ignored_inputs(self._flowsheet, self._solution)
        return (
            *self._solution.warnings,
            *ignored,
            *imbalances(snapshot, snapshot.balances),
            *omissions(snapshot),
        )

    @cached_property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default, and moves the headline results."""
        of_a_stop = settle_out_assumptions(self._solution.snapshot)
        return distinct([*assumed_inputs(self._flowsheet, self._solution), *of_a_stop])

    @property
    def settle_out(self) -> SettleOut:
        """The `results` below `total` that tell where the gas comes to rest, and their `warnings`."""
        return settled(self._solution.snapshot, boundary(self._solution.snapshot))

    def _value(self, path: object) -> Any:
        value = self._solution.snapshot.value(path) if isinstance(path, str) else None
        return float(value) if isinstance(value, float) else value  # a unit may have left a mark on it

    def __getitem__(self, path: str) -> Any:
        if (value := self._value(path)) is not None:
            return value
        snapshot, name = self._solution.snapshot, str(path).partition(".")[0]
        if (unit := split_path(str(path), snapshot.units)[0]) in snapshot.layout.idle:
            raise UnknownPathError(
                f"{path} has no value here: {unit} is stopped, and has only its inputs, flows and powers"
            )
        machine, _, key = f".{path}".rpartition(".total.")
        if key.startswith(SETTLE_OUT) and machine[1:] in ("", *snapshot.layout.assemblies):
            found = settled(snapshot, boundary(snapshot, machine[1:]))
            causes = [warning for warning in found.warnings if warning.code == NO_SETTLE_OUT]
            if causes or not found.results:
                cause = causes[0] if causes else "no unit has a volume; add a vessel, or give a cooler one"
                raise UnknownPathError("{path} has no value here: {cause}", path=path, cause=cause)
        names = [name] if name in self._names else self._names
        nearby = [f"{known}.{key}" for known in names for key in snapshot.section(known)]
        raise UnknownPathError(str(unknown_name("path", path, nearby)))

    def __contains__(self, path: object) -> bool:
        return self._value(path) is not None

    def get(self, path: str, default: Any = None) -> Any:
        value = self._value(path)
        return default if value is None else value

    @property
    def _names(self) -> tuple[str, ...]:
        return (*self._flowsheet.units, *RESERVED_NAMES)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        title = self._flowsheet.title or "train"
        return f"<Result of {title!r}: {self['total.power'] / 1e3:.6g} kW, {len(self.warnings)} warnings>"

    @cached_property
    def _quantities(self) -> dict[str, dict[str, Quantity | None]]:
        return {}

    def quantity(self, path: str) -> Quantity | None:
        """Tell what kind of value a path holds.

        Parameters
        ----------
        path : str
            The path of a result or an input.

        Returns
        -------
        Quantity or None
            It has a `name`, and the `unit` that the number is in. Text has no quantity.

        Examples
        --------
        >>> import polytrain
        >>> polytrain.load("da500-oxygen.toml").solve().quantity("K1.polytropic_head").unit
        'J/kg'
        """
        name, _, rest = path.partition(".")
        if name not in self._quantities:
            snapshot = self._solution.snapshot
            self._quantities[name] = quantities_below(name, snapshot.units, snapshot.ambient)
        return match_path(rest, self._quantities[name])

    def stream(self, path: str) -> Stream:
        """Return one stream.

        Parameters
        ----------
        path : str
            A port such as "K1.outlet", or the name of a feed, product or chamber.

        Returns
        -------
        Stream
            Its `state` and `mass_flow`, in SI.

        Examples
        --------
        >>> import polytrain
        >>> round(polytrain.load("da500-oxygen.toml").solve().stream("inlet").state.speed_of_sound)
        330
        """
        snapshot = self._solution.snapshot
        name, port = split_path(path, snapshot.units)
        where = (Port(name, port) if port else snapshot.own_port(name)) if name in snapshot.units else None
        stream = None if where is None else snapshot.stream(where)
        if stream is None:
            raise unknown_name("stream", path, self.stream_paths())
        return stream

    def limits(self, *names: str) -> list[Limit]:
        """Tell how far each running unit is inside its limits.

        Parameters
        ----------
        *names : str
            The kinds of limit, which `Limit` lists; all of them if none is named.

        Returns
        -------
        list of Limit
            The nearest comes first.

        Examples
        --------
        >>> import polytrain
        >>> nearest = polytrain.load("datasheet-air.toml").solve().limits("surge")[0]
        >>> nearest.unit, round(nearest.distance, 1)
        ('MAC.K3', 0.2)
        """
        for name in set(names).difference(LIMITS):
            raise unknown_name("limit", name, LIMITS)
        return sorted(self._solution.snapshot.limits(names or LIMITS))

    def rotor(self, shaft: str) -> Rotor:
        """A shaft's outline with the pressure on it; for the package's own studies and reports."""
        return self._solution.snapshot.rotors[shaft]

    def stream_paths(self) -> list[str]:
        """List the train's streams.

        Returns
        -------
        list of str
            Their paths in the order of flow, and then those of seals and other passages.

        Examples
        --------
        >>> import polytrain
        >>> polytrain.load("da500-oxygen.toml").solve().stream_paths()[:3]
        ['inlet', 'K1.outlet', 'E1.outlet']
        """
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
