"""Two solved trains side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.assumptions import Assumption, listed
from polytrain.flowsheet.flowsheet import RESULT_FORMAT, Flowsheet, Result
from polytrain.kit.declarations import Declaration, Number
from polytrain.kit.parameters import Parameters
from polytrain.notices import documented

_SAME = 1e-9  # relative; what the solver leaves is no difference


class Pair(NamedTuple):
    """One path in both trains; None where a train has no such value."""

    path: str
    a: Any
    b: Any
    quantity: q.Quantity | None = None

    @property
    def difference(self) -> float | None:
        """B less A."""
        if not all(isinstance(value, float | int) and not isinstance(value, bool) for value in self[1:3]):
            return None
        return 0.0 if abs(self.b - self.a) <= _SAME * abs(self.a) else float(self.b - self.a)

    @property
    def change(self) -> float | None:
        """That over A; none for a temperature, where it would depend on the scale."""
        if self.difference is None or not self.a or self.quantity is q.TEMPERATURE:
            return None
        return float(self.difference / abs(self.a))


@dataclass(frozen=True)
class Comparison:
    """`inputs` are those that differ, as they were given."""

    a: Result
    b: Result
    inputs: tuple[Pair, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return (
            *(text.within("A") for text in self.a.warnings),
            *(text.within("B") for text in self.b.warnings),
        )

    def pair(self, path: str) -> Pair:
        having = self.a if path in self.a else self.b
        return Pair(
            path, self.a.get(path), self.b.get(path), having.quantity(path) if path in having else None
        )

    def pairs(self) -> list[Pair]:
        """Every result of either train."""
        paths = dict.fromkeys([*self.a, *self.b])
        return [self.pair(path) for path in paths if not path.startswith("balance.")]

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was inferred or left at a default."""
        return tuple(
            each.below(side) for side, own in (("A", self.a), ("B", self.b)) for each in own.assumptions
        )

    def to_dict(self) -> dict[str, Any]:
        """The document that `polytrain compare --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "titles": {"a": self.a.flowsheet.title, "b": self.b.flowsheet.title},
            "inputs": {pair.path: {"a": pair.a, "b": pair.b} for pair in self.inputs},
            "results": {p.path: {"a": p.a, "b": p.b, "difference": p.difference} for p in self.pairs()},
            **documented(self.warnings),
            **listed(self.assumptions),
        }


def compare(a: Result, b: Result) -> Comparison:
    """Two results, matched by the names of their units."""
    return Comparison(a, b, tuple(_differences(a.flowsheet, b.flowsheet)))


def _differences(a: Flowsheet, b: Flowsheet) -> Iterator[Pair]:
    if a.layout.lines != b.layout.lines or a.layout.passages != b.layout.passages:
        links = [_links(a), _links(b)]
        only_a, only_b = (
            "; ".join(link for link in one if link not in other) or None
            for one, other in (links, links[::-1])
        )
        yield Pair("connections", only_a, only_b)
    specs = [{control.path: _worded(control.to_table()) for control in train.controls} for train in (a, b)]
    for path in dict.fromkeys([*specs[0], *specs[1]]):
        if specs[0].get(path) != specs[1].get(path):
            yield Pair(f"specification of {path}", specs[0].get(path), specs[1].get(path))
    found = specs[0].keys() & specs[1].keys()  # these are results
    parts: list[Mapping[str, Parameters]] = [{"ambient": train.ambient, **train.units} for train in (a, b)]
    for name in dict.fromkeys([*parts[0], *parts[1]]):
        one, other = parts[0].get(name), parts[1].get(name)
        if one is None or other is None or type(one) is not type(other):
            yield Pair(f"{name}.type", getattr(one, "type_name", None), getattr(other, "type_name", None))
        else:
            yield from (pair for pair in _inputs(name, one, other) if pair.path not in found)


def _links(train: Flowsheet) -> list[str]:
    lines = [f"{source} -> {target.unit}" for source, target in train.layout.lines.items()]
    passages = [f"{source} -> {name} -> {target}" for name, (source, target) in train.layout.passages.items()]
    return lines + passages


def _worded(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_worded(part)}" for key, part in value.items() if key != "vary")
    return ", ".join(map(_worded, value)) if isinstance(value, list) else str(value)


def _inputs(name: str, one: Parameters, other: Parameters) -> Iterator[Pair]:
    sides = [
        {path: (declaration, value) for path, declaration, value in unit.inputs()} for unit in (one, other)
    ]
    for path in dict.fromkeys([*sides[0], *sides[1]]):
        declaration = (sides[0].get(path) or sides[1][path])[0]
        values = [side.get(path, (None, None))[1] for side in sides]
        # A flow may be a mass, a molar or a volume flow.
        kinds = {
            getattr(value, "quantity", None) or _quantity(declaration)
            for value in values
            if value is not None
        }
        kinds = {q.MASS_FLOW if kind is q.FLOW else kind for kind in kinds}
        if isinstance(declaration, Number) and len(kinds) == 1:
            a, b = (value if value is None or declaration.whole else float(value) for value in values)
            if (pair := Pair(f"{name}.{path}", a, b, kinds.pop())).difference != 0:
                yield pair
        elif values[0] != values[1] or len(kinds) > 1:
            written = [None if value is None else declaration.write(value) for value in values]
            if written[0] != written[1]:
                yield Pair(f"{name}.{path}", _brief(written[0]), _brief(written[1]))


def _quantity(declaration: Declaration) -> q.Quantity | None:
    return declaration.quantity if isinstance(declaration, Number) else None


def _brief(written: Any) -> str | None:
    if isinstance(written, Mapping) and "rows" in written:
        return f"a table of {len(written['rows'])} rows"
    return None if written is None else _worded(written)
