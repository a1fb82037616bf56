"""Specifications: one input is freed so that one result meets a value."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.nesting import unit_at
from polytrain.flowsheet.totals import RANGE_OUTPUTS
from polytrain.flowsheet.values.paths import find_input, quantity_of
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import Flag, Number, Text, is_share
from polytrain.kit.roles import Source, Unit, Unknown
from polytrain.notices import Message
from polytrain.quantities import RATIO, SPEED, Measure, Quantity, exact_text, show
from polytrain.quantities.from_pint import is_pint
from polytrain.quantities.measure import at_ambient, basis

_NIL_SHARE, _NIL = 1e-3, 1e-7  # of an input's range


@dataclass(frozen=True)
class Spec:
    """A specification: find the input `vary` at which the result `target` equals `value`.

    Values are SI numbers, with rpm and degrees, or text with a unit.

    Parameters
    ----------
    vary : str
        The path of the input to find.
    target : str, optional
        The path of the result to meet. With limits and no target, the input keeps its value until a limit
        needs it to move.
    value : float or str, optional
        What the target must be, in the target's unit.
    minimum, maximum : float or str, optional
        Bounds on the input, in its unit. Reaching one is an error, unless `saturate` is set.
    saturate : bool, default False
        Let the input rest on a bound and miss the target, with a warning.
    at_most, at_least : dict, optional
        Limits on other results by path, such as a driver's power. A limit that would be broken takes over
        from the target, with a warning.
    equals : str, optional
        The path of a second result that the target must equal, in place of `value`.
    after : str, optional
        The input of another specification. This input rests until that one reaches a bound or a limit, and
        then takes over its target.

    Examples
    --------
    >>> import polytrain
    >>> spec = polytrain.Spec("main.speed", "outlet.pressure", "7 bar", maximum="105 %")
    >>> result = polytrain.load("da500-oxygen.toml").with_specs([spec]).solve()
    >>> round(result["main.speed"], -1)
    8850.0
    """

    vary: str
    target: str | None = None
    value: float | str | None = None
    minimum: float | str | None = None
    maximum: float | str | None = None
    saturate: bool = False
    at_most: Mapping[str, float | str] = field(default_factory=dict)
    at_least: Mapping[str, float | str] = field(default_factory=dict)
    equals: str | None = None
    after: str | None = None

    def below(self, name: str) -> "Spec":
        """The same with its paths inside a unit of this name."""

        def inner(path: str | None) -> Any:
            return path if path is None or path.startswith("ambient.") else f"{name}.{path}"

        paths = {key: inner(getattr(self, key)) for key in ("vary", "target", "equals", "after")}
        limits: dict[str, Any] = {
            key: {inner(p): v for p, v in _flattened(getattr(self, key)).items()}
            for key in ("at_most", "at_least")
        }
        return replace(self, **paths, **limits)

    def limits(self) -> list[str]:
        """List the paths that it limits."""
        return [*_flattened(self.at_most), *_flattened(self.at_least)]

    def with_limit(self, path: str, value: Any) -> "Spec":
        """Return it with another value for its limit on this path, if it has one."""
        sides = [key for key in ("at_most", "at_least") if path in _flattened(getattr(self, key))]
        if len(sides) > 1:
            raise InputError(
                f"{path} has both a floor and a ceiling; change the one that you mean in the case"
            )
        changed: dict[str, Any] = {key: _flattened(getattr(self, key)) | {path: value} for key in sides}
        return replace(self, **changed)

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Spec":
        keys = [item.name for item in fields(cls)]
        for key in table:
            if key not in keys:
                raise unknown_name("key", key, keys)
        if "vary" not in table:
            raise InputError("vary is missing (the path of the input to find)")
        return cls(**table)


class Goal(NamedTuple):
    """A result and the value wanted of it; `side` is +1 for a ceiling, −1 for a floor, 0 for a target."""

    path: str
    value: float
    quantity: Quantity
    side: int = 0
    other: str | None = None  # the result that it is to equal; `value` is then 0

    def miss(self, reached: float) -> float:
        return reached - float(self.value)

    def distance(self, reached: float) -> float:
        """Return how far a result is inside this limit, as a share of it; negative beyond."""
        return -self.side * self.miss(reached) / (abs(self.value) or 1.0)

    def __str__(self) -> str:
        if self.other is not None:
            return f"{self.path} = {self.other}"
        return Message(
            "{path} {relation} {value}",
            path=self.path,
            relation="=≤≥"[self.side],
            value=show(self.value, self.quantity),
        )


class Control(NamedTuple):
    """A specification checked against its flowsheet, with plain numbers."""

    path: str
    declaration: Number
    goal: Goal | None
    minimum: float | None
    maximum: float | None
    saturate: bool
    limits: tuple[Goal, ...]
    after: str | None = None

    def unknown(self, current: float) -> Unknown:
        """The start, bounds and scale of the input, from its value in the case."""
        declared, current = self.declaration, float(current)
        lower, upper = declared.bounds
        span = upper - lower if math.isfinite(upper - lower) else 0.0
        # What a solve leaves of a zero is no measure of an input's size.
        is_nil = current <= (_NIL_SHARE if declared.quantity is RATIO and span <= 1 else _NIL) * span
        scale = (
            max(abs(current), span / 4) if lower < 0 or (lower == 0 and is_nil) or not current else current
        ) or 1.0
        lower += 1e-4 * min(scale, span or scale) if declared.above is not None else 0.0
        upper -= 1e-6 * scale if declared.below is not None else 0.0
        lower = lower if self.minimum is None else max(lower, float(self.minimum))
        upper = upper if self.maximum is None else min(upper, float(self.maximum))
        return Unknown(min(max(current, lower), upper), lower, upper, float(scale))

    def to_table(self) -> dict[str, Any]:
        table: dict[str, Any] = {"vary": self.path}
        if self.after is not None:
            table["after"] = self.after
        if self.goal is not None and self.goal.other is not None:
            table |= {"target": self.goal.path, "equals": self.goal.other}
        elif self.goal is not None:
            table |= {"target": self.goal.path, "value": exact_text(self.goal.value, self.goal.quantity)}
        for key, bound in (("minimum", self.minimum), ("maximum", self.maximum)):
            if bound is not None:
                table[key] = self.declaration.write(bound)
        if self.saturate:
            table["saturate"] = True
        for limit in self.limits:
            side = table.setdefault("at_most" if limit.side > 0 else "at_least", {})
            side[limit.path] = exact_text(limit.value, limit.quantity)
        return table


def as_number(path: Any, value: Any, units: Mapping[str, Unit], ambient: Ambient) -> Any:
    """A pint quantity or a speed in per cent, for the input at a path; any other value stays as it is."""
    if not ((is_share(value) or is_pint(value)) and isinstance(path, str)):
        return value
    try:
        declaration, current = find_input(path, units, ambient)
    except InputError:  # whoever reads the value names that fault
        return value
    if declaration.quantity is not SPEED and not is_pint(value):
        return value
    with InputError.placed(path):
        return declaration.relative_to(current).read(value, False)


def with_speeds_in_rpm(spec: Spec, units: Mapping[str, Unit], ambient: Ambient) -> Spec:
    """The same without percentages of speeds, which would drift as those speeds are changed or found."""
    paths = {"minimum": spec.vary, "maximum": spec.vary, "value": spec.target}
    fixed: dict[str, Any] = {
        key: as_number(path, value, units, ambient)
        for key, path in paths.items()
        if is_share(value := getattr(spec, key))
    }
    for key in ("at_most", "at_least"):
        if any(map(is_share, (limits := _flattened(getattr(spec, key))).values())):
            fixed[key] = {path: as_number(path, value, units, ambient) for path, value in limits.items()}
    return replace(spec, **fixed) if fixed else spec


def check_spec(spec: Spec, units: Mapping[str, Unit], ambient: Ambient, from_file: bool) -> Control:
    with InputError.placed(f"specification on {spec.vary}"):
        return _checked(with_speeds_in_rpm(spec, units, ambient), units, ambient, from_file)


def _checked(spec: Spec, units: Mapping[str, Unit], ambient: Ambient, from_file: bool) -> Control:
    def read(declaration: Number, value: object, key: str) -> float:
        with InputError.placed(key):
            number = declaration.read(value, from_file)
        return at_ambient(number, ambient.pressure)

    def goal(path: object, value: object, side: int) -> Goal:
        path = _on_basis_of(value, Text(help="").read(path, from_file))
        quantity = quantity_of(path, units, ambient)
        if path.rpartition("total.")[2] in RANGE_OUTPUTS:
            raise InputError(f"{path} takes solves of its own, so it cannot be a goal; use surge_margin")
        if quantity is None:
            raise InputError(f"{path} is text, not a number to meet")
        return Goal(path, read(Number(quantity=quantity, help=""), value, path), quantity, side)

    path = Text(help="").read(spec.vary, from_file)
    declaration, current = find_input(path, units, ambient)
    unit, key = unit_at(path, units)
    if unit is None or declaration.whole:
        raise InputError(f"{path} cannot be varied; choose a unit's input that is not a count")
    if current is None and not (isinstance(unit, Source) and key == unit.flow_input and spec.target):
        raise InputError(f"{path} has no value to start from; give it one")
    if spec.equals is not None and (spec.target is None or spec.value is not None):
        raise InputError("equals goes with target, in place of value")
    if spec.equals is None and (spec.target is None) != (spec.value is None):
        raise InputError("target and value go together; give both")
    after = None if spec.after is None else Text(help="").read(spec.after, from_file)
    if after is not None and spec.target is not None:
        raise InputError("with after it takes over that specification's target; leave its own out")
    if spec.target == path and spec.equals in (None, path):
        raise InputError("vary and target are the same path; set the input itself instead")
    limits = [
        goal(limited, value, side)
        for side, table in ((1, spec.at_most), (-1, spec.at_least))
        for limited, value in _flattened(table).items()
    ]
    if spec.target is None and not limits and after is None:
        raise InputError("give target and value, or a limit in at_most or at_least")
    minimum, maximum = (
        None if bound is None else read(declaration, bound, word)
        for word, bound in (("minimum", spec.minimum), ("maximum", spec.maximum))
    )
    for bound in (minimum, maximum):
        bases = {basis(value, declaration.quantity).unit for value in (bound, current)}
        if bound is not None and len(bases) > 1:
            raise InputError(
                f"write minimum and maximum on the same basis as {path}: mass, standard or actual"
            )
    if minimum is not None and maximum is not None and minimum >= maximum:
        raise InputError("minimum must be below maximum")
    target = None if spec.target is None or spec.value is None else goal(spec.target, spec.value, 0)
    if spec.equals is not None:
        first, second = (Text(help="").read(side, from_file) for side in (spec.target, spec.equals))
        kind = quantity_of(first, units, ambient)
        if first == second or kind is None or kind is not quantity_of(second, units, ambient):
            raise InputError(f"{first} and {second} must be two different results of one quantity")
        target = Goal(first, 0.0, kind, 0, second)
    saturate = Flag(help="").read(spec.saturate, from_file)
    return Control(path, declaration, target, minimum, maximum, saturate, tuple(limits), after)


def _on_basis_of(value: object, path: str) -> str:
    """A flow marked dry is asked of the dry result."""
    text = value.quantity.unit if isinstance(value, Measure) else value
    is_dry = isinstance(text, str) and text.rstrip(") ").casefold().endswith("dry")
    return re.sub(r"(?<!dry_)(molar|mass)_flow$", r"dry_\1_flow", path) if is_dry else path


def _flattened(table: object, prefix: str = "") -> dict[str, Any]:
    """TOML reads an unquoted dotted key as nested tables."""
    if not isinstance(table, Mapping):
        raise InputError('limits are a table of paths, such as at_most = { "main.power" = "2.5 MW" }')
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= (
            _flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
        )
    return flat


def check_together(controls: Sequence[Control]) -> None:
    """Refuse specifications that repeat or contradict one another by their form alone."""
    varied = [control.path for control in controls]
    targets = [control.goal.path for control in controls if control.goal and control.goal.other is None]
    for role, paths in (("varied", varied), ("a target", targets)):
        if twice := [path for path in paths if paths.count(path) > 1]:
            hint = ', or give the second after = "PATH" for ordered control' * (paths is targets)
            raise InputError(f"too many specifications: {twice[0]} is {role} in two of them; keep one{hint}")
    by_path = dict(zip(varied, controls, strict=True))
    for control in (control for control in controls if control.after is not None):
        leader, place = control, f"specification on {control.path}"
        if [other.after for other in controls].count(control.after) > 1:
            raise InputError(f"{place}: two come after {control.after}; put one after the other")
        for _ in controls:
            if leader.after is not None and leader.after not in by_path:
                raise unknown_name("varied input", leader.after, varied).within(f"{place}: after")
            leader = by_path[leader.after] if leader.after else leader
        if leader.goal is None:
            raise InputError(f"{place}: after must lead back to a specification with a target")
