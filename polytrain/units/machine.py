"""A case as one unit of a larger one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any, Self

from polytrain.errors import InputError
from polytrain.kit.declarations import Declaration, flag
from polytrain.kit.overrides import OverridesInput
from polytrain.kit.roles import Assembly, Inside, Sink


@dataclass(frozen=True, kw_only=True)
class CaseInput(Declaration):
    """A flowsheet. A case file names a file instead, which its reader swaps for the flowsheet."""

    def read(self, value: Any, from_file: bool) -> Any:
        if isinstance(value, str | PathLike):
            raise InputError(
                "a file can be named only in the case file; from Python pass polytrain.load(FILE)"
            )
        if not hasattr(value, "to_document"):
            raise InputError("expected the name of a case file, or a Flowsheet")
        return value

    def type_text(self) -> str:
        return "Flowsheet"

    def write(self, value: Any) -> Any:
        return value.to_document()


class Machine(Assembly):
    """Another case file, used as one unit. Its main feed and product become `inlet` and `outlet`.

    Examples
    --------
    >>> from polytrain import Machine, load
    >>> unit = Machine(case=load("da500-oxygen.toml"), set={"main.speed": "8700 rpm"})
    """

    type_name = "machine"
    is_generated = False

    case: Any = CaseInput(help="the case file")
    set: Any = OverridesInput(help="overrides of its inputs, by path", default=None)
    controlled: bool = flag("false leaves its own specifications out", default=True)

    def _adopt(self, given: dict[str, Any]) -> None:
        if "case" in given and (overrides := given.pop("set", None)) is not None:
            with InputError.placed("set"):
                given["case"] = _overridden(given["case"], *overrides)
        super()._adopt(given)

    def check(self) -> None:
        end = self.case.layout.main_line[-1]
        if not isinstance(self.case.units.get(end), Sink) or "." in self.case.layout.main_line[0]:
            raise InputError(
                f"case: its main line must run from a feed to a product of its own, but ends at {end}"
            )

    def inside(self) -> Inside:
        return self._inside

    @cached_property
    def _inside(self) -> Inside:
        line = self.case.layout.main_line
        return Inside(self.case.units, self.case.connections, line[0], line[-1])

    def own_specs(self) -> Sequence[Any]:
        return list(self.case.all_specs(self.controlled))

    def changed(self, changes: Mapping[str, Any], from_file: bool = False) -> Self:
        own = {path: value for path, value in changes.items() if path.partition(".")[0] in self.declared}
        inner = {path: value for path, value in changes.items() if path not in own}
        given = self.given | ({"case": _overridden(self.case, inner, from_file)} if inner else {})
        return self._from_checked(self._read(given, own, from_file))

    def varied(self, numbers: Mapping[str, float]) -> Self:
        _check_paths(self.case, numbers)
        twin, case = object.__new__(type(self)), self.case.varied(numbers)
        twin.__dict__.update(self._defaults | self.given, case=case, given=self.given | {"case": case})
        return twin

    def inputs(self) -> Iterator[tuple[str, Declaration, Any]]:
        yield from ((key, self.declared[key], getattr(self, key)) for key in ("running", "controlled"))
        for name, unit in self.case.units.items():
            if name not in self._inside[2:]:
                yield from (
                    (f"{name}.{path}", declaration, value) for path, declaration, value in unit.inputs()
                )

    def at_ambient(self, ambient_pressure: float) -> Self:
        if self.case.ambient.pressure == ambient_pressure:
            return self
        return self._from_checked(
            self.given | {"case": self.case.changed({"ambient.pressure": float(ambient_pressure)})}
        )

    def __repr__(self) -> str:
        return f"Machine({self.case!r})"


def _overridden(case: Any, changes: Mapping[str, Any], from_file: bool) -> Any:
    if "outlet" not in case.units:  # the larger train knows the product by that name
        end = case.layout.main_line[-1]
        changes = {
            end + path.removeprefix("outlet") if path.startswith("outlet.") else path: value
            for path, value in changes.items()
        }
    _check_paths(case, changes)
    return case.changed(changes, from_file=from_file)


def _check_paths(case: Any, changes: Mapping[str, Any]) -> None:
    line, targets = case.layout.main_line, {spec.target for spec in case.specs}
    for path in changes:
        if path.partition(".")[0] in (line[0], line[-1], "ambient") and path not in targets:
            raise InputError(f"{path} belongs to the larger train here; set it there")
