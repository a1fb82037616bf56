"""The train after one pass over its units, read by dotted path."""

from collections.abc import Iterator
from typing import Any

from polytrain import quantities as q
from polytrain.flowsheet.graph.connections import INLET, OUTLET, RESERVED_NAMES, Port
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.totals import TOTAL_OUTPUTS, TOTAL_PARTS, Part, boundary, part_with
from polytrain.flowsheet.values.balances import balance_results
from polytrain.flowsheet.values.evaluated import Evaluated
from polytrain.flowsheet.values.rotor import RESULT_KEYS
from polytrain.kit.declarations import Number
from polytrain.kit.limits import LIMITS
from polytrain.kit.roles import ASSEMBLY_OUTPUTS, Apart, Assembly, Compound, Results
from polytrain.kit.roles.compound import Reading
from polytrain.kit.stream import STREAM_OUTPUTS, STREAM_VALUES, Stream

_FRACTION = "mole_fraction."
_DISTANCE = "distance_to."  # then a kind of limit: the nearest of that kind, for the optimiser
_STILL = (*q.FLOW.alternatives, q.POWER)
_LIMITS = ("surge_flow", "choke_flow", "displacement")


class Snapshot(Evaluated):
    def _total(self, part: Part, machine: str) -> Results:
        key = f"{machine}={part.__name__}"  # no unit's name has that sign
        if key not in self._details:
            self._details[key] = part(self, boundary(self, machine))
        return self._details[key]

    def details(self, name: str) -> Results:
        # A machine reads this pass, so its outcome cannot hold that function without making a cycle.
        if name not in self._details and name in self.layout.assemblies:
            self._details[name] = self.units[name].details(lambda path: self.value(f"{name}.{path}"))
        if name not in self._details and isinstance(unit := self.units[name], Compound):
            self._details[name] = unit.details(self._reading(name))
        return super().details(name)

    def _reading(self, name: str) -> Reading:
        def stream(path: str) -> Stream:
            found = self.stream(Port(*split_path(f"{name}.{path}", self.units)))
            assert found is not None
            return found

        end = Port(name.rpartition(".")[0], OUTLET)
        if not end.unit:
            start = self.layout.passages[name][0].unit
            end = Port(self.layout.line_from(start)[-1] if self.layout.find_step(start) else start, INLET)
        back = self.layout.return_of(name)
        is_led_back = back is not None and back.unit not in self.layout.vents
        return Reading(lambda path: self.value(f"{name}.{path}"), stream, self.stream(end), is_led_back)

    def _totals(self, machine: str = "") -> Results:
        return {key: value for part in TOTAL_PARTS for key, value in self._total(part, machine).items()}

    def _idle_values(self, name: str) -> Results:
        """What is stopped has its inputs, no flow and no power."""
        unit = self.units[name]
        ports = (
            ()
            if isinstance(unit, Apart)
            else ("",)
            if self.own_port(name)
            else (f"{p}." for p in (INLET, *unit.ports))
        )
        outputs = {f"{port}{key}": output for port in ports for key, output in STREAM_OUTPUTS.items()} | dict(
            unit.outputs
        )
        if isinstance(unit, Assembly):
            outputs |= {f"total.{key}": output for key, output in TOTAL_OUTPUTS.items()}
        stilled = {
            key: 0.0
            for key, o in outputs.items()
            if o.quantity in _STILL and "*" not in key and not key.endswith(_LIMITS)
        }
        return _inputs(unit) | stilled | ({"total.cost_per_hour": 0.0} if isinstance(unit, Assembly) else {})

    def place(self, port: Port) -> str:
        """A stream as a message names it."""
        name = port.unit if port == self.own_port(port.unit) else str(port)
        following = self.layout.lines.get(port)
        return name if following is None else f"{name} (into {following.unit})"

    @property
    def balances(self) -> Results:
        if "=balances" not in self._details:
            self._details["=balances"] = balance_results(self)
        return self._details["=balances"]

    def value(self, path: str) -> Any:
        """The result or input at a path, or None. The cheap places are looked in first."""
        name, rest = split_path(path, self.units)
        found: Any
        if (
            name == "total"
            and rest.startswith(_DISTANCE)
            and (kind := rest.removeprefix(_DISTANCE)) in LIMITS
        ):
            return min([limit.distance for limit in self.limits([kind])], default=None)
        if name == "total" or (rest.startswith("total.") and name in self.layout.assemblies):
            part = part_with(key := rest if name == "total" else rest.removeprefix("total."))
            return part and self._total(part, "" if name == "total" else name).get(key)
        if name in self.layout.assemblies and (found := self._of_machine(name, rest)) is not None:
            return found
        if name not in self.outcomes:
            return (
                self.section(name).get(rest) if name in RESERVED_NAMES or name in self.layout.idle else None
            )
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
        unit = self.units[name]
        # An input that no result hides must not start the work on the details.
        declaration = None if rest in unit.outputs else unit.declared.get(rest)
        if isinstance(declaration, Number) and (given := getattr(unit, rest)) is not None:
            return given if declaration.whole else float(given)
        found = self.details(name).get(rest)
        return found if found is not None else _inputs(unit).get(rest)

    def _of_machine(self, name: str, key: str) -> float | None:
        """What a passage may read before the machine itself has reported."""
        if key.startswith(f"{INLET}.") and (inlet := self.stream(Port(name, INLET))):
            return self._stream_value(inlet, key.partition(".")[2])
        if key not in ASSEMBLY_OUTPUTS:
            quick: float | None = self.units[name].quick_result(
                key, lambda path: self.value(f"{name}.{path}")
            )
            return quick
        if key != "surge_flow":
            total: float | None = self.value(f"{name}.total.{key}")
            return total
        margin = self.value(f"{name}.total.surge_margin")
        return None if margin is None else float((1 - margin) * self.value(f"{name}.{INLET}.mass_flow"))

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
            return self._totals()
        values = self._idle_values(name) if name in self.layout.idle else self._own_values(name)
        for inner in self.units[name].inner_units():
            values |= {f"{inner}.{key}": value for key, value in self.section(f"{name}.{inner}").items()}
        return values

    def _own_values(self, name: str) -> Results:
        values = {**self.outcomes[name].results, **self.from_rotor(name), **self.details(name)}
        own = self.own_port(name)
        if own is not None:
            values.update(self._stream_values(self.streams[own], ""))
        else:
            for port in (INLET, *self.units[name].ports):
                if (stream := self.stream(Port(name, port))) is not None:
                    values.update(self._stream_values(stream, f"{port}."))
        if name in self.layout.assemblies:
            values |= {
                key: found for key in ASSEMBLY_OUTPUTS if (found := self._of_machine(name, key)) is not None
            }
            values |= {f"total.{key}": value for key, value in self._totals(name).items()}
        return values | {key: value for key, value in _inputs(self.units[name]).items() if key not in values}


def _inputs(parameters: Any) -> Results:
    return {
        path: value if declaration.whole else float(value)
        for path, declaration, value in parameters.inputs()
        if isinstance(declaration, Number) and value is not None
    }
