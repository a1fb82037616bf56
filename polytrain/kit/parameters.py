"""A frozen, validated set of declared inputs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any, ClassVar, NoReturn, Self

from polytrain.assumptions import Assumption
from polytrain.errors import InputError, unknown_name
from polytrain.kit.declarations import REQUIRED, Declaration, Number
from polytrain.kit.signatures import Docstring, Signature
from polytrain.notices import Code, Notice
from polytrain.quantities.measure import Flow, GaugePressure

INPUT_UNUSED = Code("input_unused", "An input is accepted, but has no effect in this case.")
NO_EFFECT = Code("no_effect", "An input, override or column that was given cannot move any result.")


class Parameters:
    """Base of units and of their nested tables. Class attributes that are declarations become inputs.

    Values derived from the inputs belong in a `functools.cached_property`.
    """

    declared: ClassVar[dict[str, Declaration]] = {}
    # Groups of inputs that say the same thing in different ways. An override of one drops the others.
    exactly_one_of: ClassVar[tuple[tuple[str, ...], ...]] = ()
    at_most_one_of: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # Whether it records a past or rated point, whose gauge pressures no later barometer may move.
    is_record: ClassVar[bool] = False
    # Inputs that rightly do nothing until their time comes, or serve another study. Limits need no entry.
    waiting: ClassVar[tuple[str, ...]] = ()
    _defaults: ClassVar[dict[str, Any]] = {}
    given: dict[str, Any]  # the inputs that were set rather than left at their defaults
    __signature__ = Signature()

    def __init_subclass__(cls) -> None:
        cls.__doc__ = Docstring(vars(cls).get("__doc__"))  # type: ignore[assignment]
        own = {key: value for key, value in vars(cls).items() if isinstance(value, Declaration)}
        for key in own:
            delattr(cls, key)
        inherited = {
            key: declaration
            for base in reversed(cls.__mro__[1:])
            for key, declaration in getattr(base, "declared", {}).items()
        }
        cls.declared = own | {key: value for key, value in inherited.items() if key not in own}
        cls._defaults = {
            key: None if value.default is None else value.read(value.default, False)
            for key, value in cls.declared.items()
            if value.default is not REQUIRED
        }

    def __init__(self, **values: Any):
        self._adopt(self._read({}, values, False))

    @classmethod
    def from_table(cls, table: Mapping[str, Any], from_file: bool = True) -> Self:
        """Build from a case file's table, where a dimensional number must carry its unit."""
        return cls._from_checked(cls._read({}, table, from_file))

    @classmethod
    def _from_checked(cls, given: dict[str, Any]) -> Self:
        built = object.__new__(cls)
        built._adopt(given)
        return built

    @classmethod
    def _read(cls, given: dict[str, Any], values: Mapping[str, Any], from_file: bool) -> dict[str, Any]:
        parts: dict[str, dict[str, Any]] = {}
        for path, value in values.items():
            key, _, rest = str(path).partition(".")
            declaration = cls.declared.get(key)
            if declaration is None:
                raise unknown_name("key", path, cls.declared)
            try:
                if rest:
                    parts.setdefault(key, {})[rest] = value
                elif value is None:
                    given.pop(key, None)
                else:
                    given[key] = declaration.read(value, from_file)
            except InputError as error:
                raise error.within(key) from None
        # The parts of one table change together, since each alone might contradict the rest.
        for key, changes in parts.items():
            current = given.get(key, cls._defaults.get(key))
            try:
                given[key] = cls.declared[key].with_parts(current, changes, from_file)
            except InputError as error:
                raise error.within(key) from None
        return given

    def _adopt(self, given: dict[str, Any]) -> None:
        values = self._defaults | given
        if len(values) < len(self.declared):
            key = next(key for key in self.declared if key not in values)
            raise InputError(f"{key} is missing ({self.declared[key].help})")
        for group in self.exactly_one_of:
            if given.keys().isdisjoint(group):
                raise InputError(f"give one of {', '.join(group)}")
        for group in self.exactly_one_of + self.at_most_one_of:
            if len(clash := [key for key in group if key in given]) > 1:
                raise InputError(f"{' and '.join(clash)} cannot be given together; keep one")
        self.__dict__.update(values, given=given)
        self.check()

    def check(self) -> None:
        """Raise InputError where inputs that are each valid contradict one another."""

    def inferred(self, read: Callable[[str], Any]) -> Iterable[Assumption]:
        """List what it has worked out or taken in place of inputs that are not given.

        Declared defaults need no entry. `read` gives a result below its unit, or None.
        """
        return ()

    def redefined_by(self, path: str) -> str | None:
        """Return words to follow the path, if a new value there only describes the same equipment anew."""
        return None

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        """Return a copy with some inputs replaced.

        Parameters
        ----------
        changes : dict
            New values by dotted path, as SI numbers or as text with a unit. None restores a default. Setting
            one of several inputs that exclude each other unsets the rest.
        from_file : bool, default False
            Refuse a number without its unit, as a case file does.

        Returns
        -------
        Unit, Ambient or Duty
            A copy of the same class.

        Examples
        --------
        >>> from polytrain import Stage
        >>> Stage(pressure_ratio=2, polytropic_efficiency=0.8).changed({"outlet_pressure": "3 bar"})
        Stage(polytropic_efficiency=0.8, outlet_pressure='3 bar')
        """
        given = dict(self.given)
        if changes.keys() <= given.keys() and NoneType not in map(type, changes.values()):
            # The same inputs are set as before, so only their values need checking.
            twin = object.__new__(type(self))
            twin.__dict__.update(self._defaults, given=self._read(given, changes, from_file))
            twin.__dict__.update(given)
            twin.check()
            return twin
        for group in self.exactly_one_of + self.at_most_one_of:
            if any(changes.get(key) is not None for key in group):
                for key in group:
                    given.pop(key, None)
        return self._from_checked(self._read(given, changes, from_file))

    def to_table(self) -> dict[str, Any]:
        """Return the inputs that were given, as a case file holds them.

        Returns
        -------
        dict

        Examples
        --------
        >>> from polytrain import Cooler
        >>> Cooler(outlet_temperature="35 degC").to_table()
        {'outlet_temperature': '35 degC'}
        """
        return {key: self.declared[key].write(value) for key, value in self.given.items()}

    def inputs(self) -> Iterator[tuple[str, Declaration, Any]]:
        """Path, declaration and value of every single input, defaults and unset ones included."""
        return _leaves((key, declaration, getattr(self, key)) for key, declaration in self.declared.items())

    def at_ambient(self, ambient_pressure: float) -> Self:
        """A copy whose gauge pressures refer to this ambient pressure."""
        changes: dict[str, Any] = {}
        for key, value in self.given.items():
            if type(value) is float:
                continue
            if isinstance(value, Parameters):
                if (moved_part := value.at_ambient(ambient_pressure)) is not value:
                    changes[key] = moved_part
            elif isinstance(self.declared[key], Groups):
                moved_parts = tuple([part.at_ambient(ambient_pressure) for part in value])
                if any(new is not old for new, old in zip(moved_parts, value, strict=True)):
                    changes[key] = moved_parts
            elif isinstance(value, GaugePressure):
                declaration, moved = self.declared[key], value.at_ambient(ambient_pressure)
                if isinstance(declaration, Number) and moved <= declaration.bounds[0]:
                    raise declaration.out_of_bounds(moved).within(key)
                if moved != value or self.is_record:
                    changes[key] = float(moved) if self.is_record else moved
        return self.changed(changes) if changes else self

    def __setattr__(self, key: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is frozen; use changed({{{key!r}: ...}}) for a copy")

    def __delattr__(self, key: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is frozen")

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_checked, (self.given,)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return False
        for key, value in self.given.items():  # most differ in a number, which is quick to see
            if isinstance(value, float) and value != getattr(other, key):
                return False
        return self is other or self._identity() == other._identity()

    def _identity(self) -> list[Any]:
        # The same number on another basis is another flow.
        return [(path, value, isinstance(value, Flow) and value.quantity) for path, _, value in self.inputs()]

    def __hash__(self) -> int:
        return hash(type(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.to_table().items())})"


def _leaves(parts: Iterable[tuple[str, Declaration, Any]]) -> Iterator[tuple[str, Declaration, Any]]:
    for key, declaration, value in parts:
        inner = [] if value is None else list(declaration.parts(value))
        if not inner:
            yield key, declaration, value
        for path, leaf, leaf_value in _leaves(inner):
            yield f"{key}.{path}", leaf, leaf_value


@dataclass(frozen=True, kw_only=True)
class Group(Declaration):
    """A nested table of inputs."""

    kind: type[Parameters]

    def read(self, value: Any, from_file: bool) -> Parameters:
        if isinstance(value, self.kind):
            return value
        if not isinstance(value, Mapping):
            raise InputError(f"expected a table with the keys {', '.join(self.kind.declared)}")
        return self.kind.from_table(value, from_file)

    def write(self, value: Parameters) -> dict[str, Any]:
        return value.to_table()

    def with_parts(self, value: Parameters | None, changes: Mapping[str, Any], from_file: bool) -> Parameters:
        return self.read(changes, from_file) if value is None else value.changed(changes, from_file)

    def parts(self, value: Parameters) -> Iterable[tuple[str, Declaration, Any]]:
        return ((key, declaration, getattr(value, key)) for key, declaration in value.declared.items())

    def type_text(self) -> str:
        return "dict"

    def table(self) -> tuple[Any, str]:
        return self.kind, ""


def group(kind: type[Parameters], help: str, *, default: Any = REQUIRED) -> Any:
    """Declare a nested table; a default of {} gives it its own defaults."""
    return Group(kind=kind, help=help, default=default)


@dataclass(frozen=True, kw_only=True)
class Groups(Declaration):
    """A list of nested tables of one kind. Paths number them from 1."""

    item: Group

    def read(self, value: Any, from_file: bool) -> tuple[Parameters, ...]:
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a list of tables with the keys {', '.join(self.item.kind.declared)}")
        tables = []
        for place, table in enumerate(value, 1):
            try:
                tables.append(self.item.read(table, from_file))
            except InputError as error:
                raise error.within(str(place)) from None
        return tuple(tables)

    def write(self, value: tuple[Parameters, ...]) -> list[dict[str, Any]]:
        return [table.to_table() for table in value]

    def with_parts(self, value: Any, changes: Mapping[str, Any], from_file: bool) -> tuple[Parameters, ...]:
        tables = {str(place): table for place, table in enumerate(value or (), 1)}
        by_place: dict[str, dict[str, Any]] = {}
        for path, change in changes.items():
            place, _, rest = path.partition(".")
            if place not in tables or not rest:
                raise InputError(f"{path!r} is no input of its {len(tables)} tables, which count from 1")
            by_place.setdefault(place, {})[rest] = change
        for place, own in by_place.items():
            try:
                tables[place] = tables[place].changed(own, from_file)
            except InputError as error:
                raise error.within(place) from None
        return tuple(tables.values())

    def parts(self, value: tuple[Parameters, ...]) -> Iterable[tuple[str, Declaration, Any]]:
        return ((str(place), self.item, table) for place, table in enumerate(value, 1))

    def type_text(self) -> str:
        return "list of dict"

    def table(self) -> tuple[Any, str]:
        return self.item.kind, ".N"


def groups(kind: type[Parameters], help: str) -> Any:
    """Declare an optional list of nested tables."""
    return Groups(item=Group(kind=kind, help=help), help=help, default=None)


def unused(inputs: Parameters, paths: Iterable[str], why: str) -> Iterator[Notice]:
    """A notice for each of these inputs that was given; `why` follows its name."""
    for path in paths:
        *tables, key = path.split(".")
        owner: object = inputs
        for table in tables:
            owner = getattr(owner, table, None)
        if key in getattr(owner, "given", ()):
            yield INPUT_UNUSED("{key} {why}", key=path, why=why)
