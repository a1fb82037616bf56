"""The train after one pass over its units, read by dotted path."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from polytrain.flowsheet.graph.connections import INLET, RESERVED_NAMES, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.totals import TOTAL_PARTS
from polytrain.flowsheet.values.balances import balance_results
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.flowsheet.values.rotor import RESULT_KEYS
from polytrain.kit.declarations import Number
from polytrain.kit.roles import Results
from polytrain.kit.stream import STREAM_VALUES, Stream

_FRACTION = "mole_fraction."


class Snapshot(Evaluated):
    def _totals(self) -> Iterator[Results]:
        for part in TOTAL_PARTS:
            key = f"total.{part.__name__}"
            if key not in self._details:
                self._details[key] = part(self)
            yield self._details[key]

    @cached_property
    def balances(self) -> Results:
        return balance_results(self)

    def value(self, path: str) -> Any:
        """The result or input at a path, or None. The cheap places are looked in first."""
        name, rest = split_path(path, self.units)
        if name not in self.outcomes:
            if name == "total":
                return next((part[rest] for part in self._totals() if rest in part), None)
            return self.section(name).get(rest) if name in RESERVED_NAMES else None
        results = self.outcomes[name].results
        if rest in results:
            return results[rest]
        port, _, key = rest.partition(".")
        if port in RESULT_KEYS and (found := self.from_rotor(name).get(rest)) is not None:
            return found
        stream = self.stream(Port(name, port))
        if stream is not None and (found := self._stream_value(stream, key)) is not None:
            return found
        own = self.own_port(name)
        if own is not None and (found := self._stream_value(self.streams[own], rest)) is not None:
            return found
        found = self.details(name).get(rest)
        return found if found is not None else _inputs(self.units[name]).get(rest)

    def _stream_value(self, stream: Stream, key: str) -> float | None:
        if key in STREAM_VALUES:
            return STREAM_VALUES[key][1](stream)
        if key.startswith(_FRACTION) and key.removeprefix(_FRACTION) in self.mixer.components:
            return stream.gas.mole_fraction(key.removeprefix(_FRACTION))
        return None

    def _stream_values(self, stream: Stream, prefix: str) -> Iterator[tuple[str, Any]]:
        for key in (*STREAM_VALUES, *(_FRACTION + name for name in self.mixer.components)):
            yield prefix + key, self._stream_value(stream, key)

    def section(self, name: str) -> Results:
        """Every value below one top-level name."""
        if name == "ambient":
            return _inputs(self.ambient)
        if name == "balance":
            return self.balances
        if name == "total":
            return {key: value for part in self._totals() for key, value in part.items()}
        values = {**self.outcomes[name].results, **self.from_rotor(name), **self.details(name)}
        own = self.own_port(name)
        if own is not None:
            values.update(self._stream_values(self.streams[own], ""))
        else:
            for port in (INLET, *self.units[name].ports):
                if (stream := self.stream(Port(name, port))) is not None:
                    values.update(self._stream_values(stream, f"{port}."))
        for inner in self.units[name].inner_units():
            values |= {f"{inner}.{key}": value for key, value in self.section(f"{name}.{inner}").items()}
        return values | {key: value for key, value in _inputs(self.units[name]).items() if key not in values}


def _inputs(parameters: Any) -> Results:
    return {
        path: value if declaration.whole else float(value)
        for path, declaration, value in parameters.inputs()
        if isinstance(declaration, Number) and value is not None
    }
