"""A train: units, their connections and specifications."""

import copy
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

from polytrain.errors import InputError
from polytrain.flowsheet import scenario
from polytrain.flowsheet.graph.connections import check_name, read_chains
from polytrain.flowsheet.graph.layout import Layout, structure
from polytrain.flowsheet.graph.nesting import flattened, split_path, varied_units
from polytrain.flowsheet.spec import Control, Spec, as_number, check_spec, check_together, with_speeds_in_rpm
from polytrain.flowsheet.standby import in_force
from polytrain.flowsheet.values.paths import find_input, not_an_input, quantity_of
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import Number
from polytrain.kit.parameters import Group
from polytrain.kit.roles import Assembly, Drive, Unit
from polytrain.quantities import RATIO, Measure
from polytrain.quantities.measure import Flow

MAX_UNITS = 2000
MAX_SPECS = 100


class Case:
    """A train as it is given and checked: all of a flowsheet but solving it."""

    def __init__(
        self,
        units: Mapping[str, Unit],
        connections: Iterable[str],
        specs: Iterable[Spec] = (),
        *,
        ambient: Ambient | None = None,
        title: str = "",
        source: Path | None = None,
        transient: scenario.Scenario | Mapping[str, Any] | None = None,
    ):
        expect(units, Mapping, "units: a dict of units by name")
        expect(connections, Iterable, 'connections: a list such as ["a -> b -> c"]')
        expect(ambient, Ambient | None, "ambient: an Ambient")
        if len(units) > MAX_UNITS:
            raise InputError(f"the train has {len(units)} units; the limit is {MAX_UNITS}")
        for name, unit in units.items():
            check_name(name)
            if not isinstance(unit, Unit):
                raise InputError(f"{name} is not a unit but {type(unit).__name__}")
        self._title, self._source, self._ambient = title, source, ambient or Ambient()
        self._transient = _scenario(None, {scenario.KEY: transient}, False)
        self._chains = (connections,) if isinstance(connections, str) else tuple(connections)
        self._units = {name: self._at_ambient(name, unit) for name, unit in units.items()}
        # For the guards: the paths set since it was made, and what was found for each set of them.
        self.overridden: Mapping[str, object] = {}
        self.audits: dict[object, Any] = {}
        self.had_gauges = any(self._units[name] is not unit for name, unit in units.items())
        self._inner_ambients = dict(_inner_ambients(units))
        self._lay_out()
        self._adopt_specs(specs, from_file=False)

    @property
    def units(self) -> Mapping[str, Unit]:
        return MappingProxyType(self._units)

    @property
    def connections(self) -> tuple[str, ...]:
        return self._chains

    @property
    def specs(self) -> tuple[Spec, ...]:
        return self._specs

    @property
    def ambient(self) -> Ambient:
        return self._ambient

    @property
    def title(self) -> str:
        return self._title

    @property
    def source(self) -> Path | None:
        """The case file that it was loaded from."""
        return self._source

    @property
    def transient(self) -> scenario.Scenario | None:
        """Its `[transient]` table. `changed` takes the path `transient`, and those below it."""
        return self._transient

    @property
    def layout(self) -> Layout:
        """The graph as the solver sees it; for the package's own studies and reports."""
        return self._layout

    @property
    def parts(self) -> Mapping[str, Unit]:
        """The units and all inside them, by dotted name; for the package's own studies and reports."""
        return flattened(self._units, self._layout.joints)

    @property
    def controls(self) -> tuple[Control, ...]:
        """The specifications in force, its machines' included; for the package's own use."""
        return self._controls

    @property
    def own_controls(self) -> tuple[Control, ...]:
        """One for each of `specs`; for the package's own use."""
        return self._own_controls

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._title!r}: {', '.join(self._units)}>"

    def _at_ambient(self, name: str, unit: Unit) -> Unit:
        try:
            return unit.at_ambient(self._ambient.pressure)
        except InputError as error:
            raise error.of_unit(name) from None

    def _lay_out(self) -> None:
        links = read_chains(self._chains, self._units)
        parts = flattened(self._units, links.joints)
        if len(parts) > MAX_UNITS:
            raise InputError(f"the train and its machines have {len(parts)} units; the limit is {MAX_UNITS}")
        self._layout = Layout(parts, links)

    def _adopt_specs(self, specs: Iterable[Spec], from_file: bool) -> None:
        expect(specs, Iterable, "specs: a list of Spec")
        self._specs = tuple(specs)
        for spec in self._specs:
            expect(spec, Spec, "specs: a Spec")
        if len(self._specs) > MAX_SPECS:
            raise InputError(f"the train has {len(self._specs)} specifications; the limit is {MAX_SPECS}")
        own = self._own_controls = tuple(
            check_spec(s, self._units, self._ambient, from_file) for s in self._specs
        )
        layout, others = self._layout, self.all_specs()[len(own) :]
        brought = [check_spec(spec, self._units, self._ambient, False) for spec in others]
        check_together([*own, *brought] if own else ())
        parts = self.parts
        for control in own:
            name, key = split_path(control.path, parts)
            is_free = key == "speed" and isinstance(shaft := parts[name], Drive) and shaft.is_free
            if is_free and (control.goal is None or control.goal.path != f"{name}.power"):
                raise InputError(
                    f"specification on {control.path}: a free shaft's powers set its speed; vary another "
                    "input, such as an expander's nozzle_opening"
                )
        self._controls, self._unserved = in_force((*own, *brought), layout, parts)
        varied = [control.path for control in self._controls]
        # The paths that specifications name; None if a speed in per cent ties them to others.
        self._specified: set[str | None] | None = None
        if all(with_speeds_in_rpm(spec, self._units, self._ambient) is spec for spec in self._specs):
            goals = [goal for c in (*own, *brought) for goal in (c.goal, *c.limits) if goal is not None]
            self._specified = {c.path for c in (*own, *brought)} | {spec.target for spec in self._specs}
            self._specified |= {path for goal in goals for path in (goal.path, goal.other)}
        for path in (control.goal.path for control in self._controls if control.goal):
            name, key = split_path(path, parts)
            if name in layout.products and key in parts[name].given and path not in varied:
                raise InputError(
                    f"too many specifications: {path} is both given and a target; leave it out of {name}"
                )

    def all_specs(self, controlled: bool = True) -> list[Spec]:
        """List its specifications and those that its units bring; for the package's own use.

        Without `controlled`, only those remain that it cannot do without, such as a free shaft's.
        """
        own = list(self._specs) if controlled else []
        taken = {spec.vary for spec in own}
        brought = (
            (given if isinstance(given, Spec) else Spec.from_table(given)).below(name)
            for name, unit in self._units.items()
            for given in (
                unit
                if controlled or "controlled" not in unit.declared
                else unit.changed({"controlled": False})
            ).own_specs()
        )
        return own + [spec for spec in brought if spec.vary not in taken]

    def without_control(self) -> Self:
        """Return a copy with no specifications, not even in its machines; for the package's own use.

        A free shaft still finds its speed.
        """
        own = {
            f"{name}.controlled": False for name, unit in self._units.items() if "controlled" in unit.declared
        }
        return self.with_specs(()).changed(own)

    def to_document(self) -> dict[str, Any]:
        """Return what a case file holds, with every table and machine inside; for the package's own use."""
        document: dict[str, Any] = {"title": self._title, "connections": list(self._chains)}
        document |= {"ambient": self._ambient.to_table()} if self._ambient.given else {}
        document["units"] = {
            name: {"type": unit.type_name, **unit.to_table()} for name, unit in self._units.items()
        }
        document |= {scenario.KEY: self.transient_table()} if self._transient else {}
        return document | (
            {"specs": [control.to_table() for control in self._own_controls]} if self._specs else {}
        )

    def with_specs(self, specs: Iterable[Spec], *, from_file: bool = False) -> Self:
        """Return a copy with other specifications.

        Parameters
        ----------
        specs : list of Spec
            They replace all of its own.
        from_file : bool, default False
            Refuse a number without its unit, as a case file does.

        Returns
        -------
        Flowsheet

        Examples
        --------
        >>> import polytrain
        >>> spec = polytrain.Spec("main.speed", "outlet.pressure", "7 bar")
        >>> train = polytrain.load("da500-oxygen.toml").with_specs([spec])
        >>> round(train.solve()["outlet.pressure"])
        700000
        """
        twin = copy.copy(self)
        twin._adopt_specs(specs, from_file)
        twin.audits = {}
        return twin

    def transient_table(self) -> dict[str, Any]:
        """Its `[transient]` table as a file holds it, with each value's unit; for the package's own use."""
        if self._transient is None:
            return {}
        table = self._transient.to_table()
        for event, written in zip(self._transient.events or (), table.get("events", ()), strict=True):
            for path, value in event.set.values.items() if event.set and not event.set.from_file else ():
                with suppress(InputError):  # a run names a wrong path or value
                    if not isinstance(value, str | bool):
                        number = self._declaration(path)
                        written["set"][path] = number.write(number.read(value, False))
        return table

    def _declaration(self, path: str) -> Number:
        """Return that of an input, or one like it for a specification's target."""
        if self._is_input(path):
            return find_input(path, self._units, self._ambient)[0]
        return Number(quantity=quantity_of(path, self._units, self._ambient) or RATIO, help="")

    def with_transient(self, table: scenario.Scenario | None) -> Self:
        """A copy with this `[transient]` table; for the package's own use."""
        twin = copy.copy(self)
        twin._transient = table
        return twin

    def _with_units(self, units: Mapping[str, Unit]) -> Self:
        twin = copy.copy(self)
        twin._units = {name: units[name] for name in self._units}
        return twin

    def varied(self, numbers: Mapping[str, float]) -> Self:
        """Return a copy with numbers that its specifications vary, unchecked; for the package's own use."""
        if any(spec.target in numbers for spec in self._specs):
            return self.changed(numbers)
        return self._with_units(self._units | varied_units(self._units, numbers))

    def changed(self, overrides: Mapping[str, Any], *, from_file: bool = False) -> Self:
        """Return a copy with some inputs replaced.

        Parameters
        ----------
        overrides : dict
            New values by path. A number is SI, with rpm and degrees. Text and pint quantities carry their
            units, and None unsets an input. A speed may be a percentage of the present one, such as "95 %".
            The path of a specification's target or limit sets that target or limit.
        from_file : bool, default False
            Refuse a number without its unit, as a case file does.

        Returns
        -------
        Flowsheet

        Notes
        -----
        An input that you read from a unit keeps its meaning through multiples, sums and rounding, also
        with numpy arrays and pandas columns. Nine tenths of a flow in Nm3/h is still a standard flow, though
        its number is in mol/s. Flows on two bases cannot be added. A gauge pressure's number is absolute,
        so a multiple scales the absolute pressure, and it still follows the barometer. `float` and
        functions such as `numpy.linspace` give bare numbers, which as a flow mean kg/s.

        A pint quantity is converted by its own registry, and an array of them serves as a list. A speed in
        Hz or 1/min counts revolutions, not radians. A unit that you have defined under a name such as Nm3
        or barg is taken as a standard volume or a gauge pressure.

        Examples
        --------
        >>> import polytrain
        >>> train = polytrain.load("da500-oxygen.toml")
        >>> slower = train.changed({"main.speed": "95 %", "inlet.flow": 0.9 * train.units["inlet"].flow})
        >>> round(slower.units["main"].speed)
        8433
        """
        expect(overrides, (dict, Mapping), "overrides: a dict of values by path")
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _units=dict(self._units))
        twin.overridden = {**self.overridden, **{path: _kind(value) for path, value in overrides.items()}}
        if (numbers := self._mere_numbers(overrides)) is not None and not from_file:
            if twin._apply(numbers, from_file, has_gauges=False):
                twin._adopt_specs(self._specs, from_file=False)
            return twin
        if own := {path: value for path, value in overrides.items() if self._is_of_transient(path)}:
            twin = self.changed({p: v for p, v in overrides.items() if p not in own}, from_file=from_file)
            twin._transient = _scenario(self._transient, own, from_file)
            return twin
        targets = {
            path: index
            for index, (spec, control) in enumerate(zip(self._specs, self._own_controls, strict=True))
            if control.goal is not None and spec.equals is None
            for path in (spec.target, control.goal.path)
        }
        specs = [with_speeds_in_rpm(spec, self._units, self._ambient) for spec in self._specs]
        by_unit: dict[str, dict[str, Any]] = {}
        for path, value in overrides.items():
            if type(value) is not float:
                value = as_number(path, value, self._units, self._ambient)
            name, _, key = str(path).partition(".")
            owner = self._ambient if name == "ambient" else self._units.get(name)
            if path in targets:
                specs[targets[path]] = replace(specs[targets[path]], target=path, value=value)
            elif any(path in spec.limits() for spec in specs) and not self._is_input(path):
                specs = [spec.with_limit(path, value) for spec in specs]
            elif owner is None or not (
                key.partition(".")[0] in owner.declared or isinstance(owner, Assembly)
            ):
                raise not_an_input(str(path), self._units, self._ambient)
            else:
                by_unit.setdefault(name, {})[key] = value
        twin._apply(by_unit, from_file)
        if specs or any(unit.own_specs() for unit in twin._units.values()) or self._controls:
            twin._adopt_specs(specs, from_file=False)
        return twin

    def _is_of_transient(self, path: str) -> bool:
        return str(path).partition(".")[0] == scenario.KEY and scenario.KEY not in self._units

    def _is_input(self, path: str) -> bool:
        with suppress(InputError):
            return bool(find_input(path, self._units, self._ambient))
        return False

    def _mere_numbers(self, overrides: Mapping[str, Any]) -> dict[str, dict[str, float]] | None:
        """The overrides by unit, if each only replaces a number on which no specification depends."""
        by_unit: dict[str, dict[str, float]] = {}
        for path, value in overrides.items():
            name, _, key = str(path).partition(".")
            unit = self._units.get(name)
            is_number = type(value) in (float, Measure, Flow)
            if not is_number or unit is None or key not in unit.given:
                return None
            if self._specified is None or path in self._specified or isinstance(unit, Assembly):
                return None
            by_unit.setdefault(name, {})[key] = value
        return None if any(self._units[name].own_specs() for name in by_unit) else by_unit

    def _apply(
        self, by_unit: Mapping[str, Mapping[str, Any]], from_file: bool, has_gauges: bool = True
    ) -> bool:
        """Whether the layout changed."""
        reshaped = False
        for name in sorted(by_unit, key="ambient".__ne__):
            try:
                if name == "ambient":
                    self._ambient = self._ambient.changed(by_unit[name], from_file)
                    self._units = {other: self._at_ambient(other, u) for other, u in self._units.items()}
                    continue
                old = self._units[name]
                new = old.changed(by_unit[name], from_file)
                new = self._units[name] = new.at_ambient(self._ambient.pressure) if has_gauges else new
            except InputError as error:
                raise error.of_unit(name) from None
            if "_structure" not in vars(old):  # the same unit is changed again and again in a series
                vars(old)["_structure"] = structure(old)
            reshaped = reshaped or structure(new) != vars(old)["_structure"]
        if reshaped:
            self._lay_out()
        return reshaped


def _scenario(
    old: scenario.Scenario | None, changes: Mapping[str, Any], from_file: bool
) -> scenario.Scenario | None:
    """Return a `[transient]` table with the whole of it, or the paths below it, replaced."""
    table = Group(kind=scenario.Scenario, help="")
    parts = {path.partition(".")[2]: value for path, value in changes.items()}
    with InputError.placed(scenario.KEY):
        whole = parts.pop("", old)
        new: Any = None if whole is None else table.read(whole, from_file)
        return table.with_parts(new, parts, from_file) if parts else new  # type: ignore[return-value]


def _kind(value: object) -> object:
    """Return what of an override may decide which inputs count: a choice, a flag, or being set."""
    is_word = isinstance(value, str) and value[:1].isalpha()
    return value if value is None or is_word or isinstance(value, bool) else "set"


def _inner_ambients(units: Mapping[str, Unit]) -> Iterator[tuple[tuple[str, str], float]]:
    """What the cases of machines say of the ambient, by machine and key."""
    for name, unit in units.items():
        if isinstance(case := unit.given.get("case"), Case):
            yield from (((name, key), float(value)) for key, value in case.ambient.given.items())
            for (inner, key), value in case._inner_ambients.items():
                if key not in case.ambient.given:
                    yield (f"{name}.{inner}", key), value


def expect(value: object, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{wanted} is expected, not {type(value).__name__}")
