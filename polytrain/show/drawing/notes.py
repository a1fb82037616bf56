"""The figures that are written on a flowsheet."""

from collections.abc import Iterator

from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.graph.connections import OUTLET
from polytrain.flowsheet.result import Result
from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Drive, Junction, Sink, Source
from polytrain.quantities.display import UnitSystem


class Notes:
    """Without a result there are none but the list of what each shaft carries."""

    def __init__(self, train: Flowsheet, result: Result | None, system: UnitSystem):
        self._train, self._result, self._system = train, result, system

    def _texts(self, name: str, *keys: str, digits: int = 4) -> list[str]:
        result, paths = self._result, [f"{name}.{key}" for key in keys]
        if result is None:
            return []
        return [self._system.text(result[p], result.quantity(p), digits) for p in paths if p in result]

    def flow(self, passage: str) -> float:
        return 0.0 if self._result is None else self._result.stream(f"{passage}.outlet").mass_flow

    def on_outlet(self, name: str) -> list[str]:
        """Above the line that leaves a unit."""
        layout, unit = self._train.layout, self._train.parts[name]
        if name in layout.passages or name in layout.supplies or isinstance(unit, Sink | Junction):
            return []
        return self._texts(name, "outlet.pressure", "outlet.temperature")

    def below(self, name: str) -> list[str]:
        layout, unit = self._train.layout, self._train.parts[name]
        if name in layout.passages:
            # The arrow tells which way it runs.
            return [text.lstrip("-") for text in self._texts(name, "outlet.mass_flow", digits=5)]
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
        if len(unit.ports) > 1:  # its other lines leave there
            return []
        return self._texts(name, "power" if isinstance(unit, Compressor) else "duty")

    def shafts(self) -> Iterator[str]:
        units = self._train.parts
        for name in (name for name, unit in units.items() if isinstance(unit, Drive)):
            carried = ", ".join(self._train.layout.drives[name])
            thrust = self._result is not None and self._result.get(f"{name}.net_thrust")
            figures = self._texts(name, "speed", "power")
            figures += [f"net thrust {text}" for text in self._texts(name, "net_thrust") if thrust]
            yield "; ".join(filter(None, [f"Shaft {name}: {carried or 'idle'}", ", ".join(figures)]))
