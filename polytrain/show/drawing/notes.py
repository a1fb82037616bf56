"""The figures that are written on a flowsheet."""

from collections.abc import Container, Iterator

from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.connections import OUTLET
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Assembly, Drive, Driver, Joint, Junction, Sink, Source
from polytrain.quantities.display import UnitSystem


class Notes:
    """Without a result there are none but the list of what each shaft carries."""

    def __init__(
        self, train: Flowsheet, result: Result | None, system: UnitSystem, idle: Container[str], machine: str
    ):
        self._train, self._result, self._system = train, result, system
        self._idle, self._prefix = idle, machine and f"{machine}."

    def name(self, name: str) -> str:
        return name.removeprefix(self._prefix)

    def is_idle(self, name: str) -> bool:
        return name in self._idle

    def _texts(self, name: str, *keys: str) -> list[str]:
        result, paths = self._result, [f"{name}.{key}" for key in keys]
        if result is None or name in self._idle:
            return []
        return [self._system.text(result[p], result.quantity(p), 4) for p in paths if p in result]

    def flow(self, passage: str) -> float:
        return (
            0.0
            if self._result is None or passage in self._idle
            else self._result.stream(f"{passage}.inlet").mass_flow
        )

    def on_outlet(self, name: str) -> list[str]:
        """Above the line that leaves a unit."""
        layout, unit = self._train.layout, self._train.parts[name]
        if name in layout.passages or name in layout.supplies or isinstance(unit, Sink | Junction):
            return []
        if isinstance(unit, Joint):
            return [] if name.endswith(f".{self._end()}") else self._texts(name, "pressure", "temperature")
        return self._texts(name, "outlet.pressure", "outlet.temperature")

    def _end(self) -> str:
        machine = self._train.parts[self._prefix[:-1]]
        return machine.inside().product if isinstance(machine, Assembly) else ""

    def below(self, name: str) -> list[str]:
        layout, unit = self._train.layout, self._train.parts[name]
        if name in self._idle:
            return ["stopped"] * isinstance(unit, Assembly | Compressor)
        if isinstance(unit, Assembly):
            return self._texts(name, "total.shaft_power")
        if isinstance(unit, Joint):
            return self._texts(name, "mass_flow")
        if name in layout.passages:
            # The arrow tells which way it runs.
            return [text.lstrip("-") for text in self._texts(name, "inlet.mass_flow")]
        if name in layout.vents or name in layout.supplies:
            return self._texts(name, "pressure")
        if isinstance(unit, Junction):
            return self._texts(name, "pressure", "temperature")
        if isinstance(unit, Sink):
            step = next(step for step in layout.steps if step.name == name)
            plain = step.main and step.main.name == OUTLET and not (step.sides or step.inlet in layout.taps)
            return self._texts(name, "mass_flow", *(() if plain else ("pressure", "temperature")))
        if isinstance(unit, Source):
            return self._texts(name, "mass_flow")
        return self._texts(
            name,
            "power"
            if isinstance(unit, Compressor)
            else "output_power"
            if "output_power" in unit.outputs
            else "duty",
        )

    def shafts(self) -> Iterator[str]:
        units = self._train.parts
        own = {
            name: unit
            for name, unit in units.items()
            if name.startswith(self._prefix) and "." not in self.name(name)
        }
        for name in (name for name, unit in own.items() if isinstance(unit, Drive)):
            carried = ", ".join(map(self.name, self._train.layout.drives[name]))
            thrust = self._result is not None and self._result.get(f"{name}.net_thrust")
            figures = self._texts(name, "speed", "power")
            figures += [f"net thrust {text}" for text in self._texts(name, "net_thrust") if thrust]
            yield "; ".join(
                filter(None, [f"Shaft {self.name(name)}: {carried or 'idle'}", ", ".join(figures)])
            )
        for name, unit in own.items():
            if isinstance(unit, Driver):
                kind = unit.type_name.replace("_", " ").capitalize()
                yield "; takes ".join(
                    [f"{kind} {self.name(name)} drives {unit.drives}", *self._texts(name, "input_power")]
                )
