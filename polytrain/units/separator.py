"""A split by components: a sieve, a dryer, or a stand-in for a cold box."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.declarations import Declaration, Number, number
from polytrain.kit.parameters import INPUT_UNUSED
from polytrain.kit.resistance import Resistance
from polytrain.kit.roles import Context, Outcome
from polytrain.kit.stream import Output, Stream
from polytrain.properties import Gas, RealGas, State, equilibrium_pt
from polytrain.properties.species import components_of, heavy_ends

_SHARE = Number(quantity=q.RATIO, help="share of this component that takes the branch", at_least=0, at_most=1)


@dataclass(frozen=True, kw_only=True)
class Shares(Declaration):
    def read(self, value: Any, from_file: bool) -> dict[str, float]:
        if not isinstance(value, Mapping) or not value:
            raise InputError("expected a table of shares by component, such as { water = 1.0 }")
        shares = {}
        for name, share in value.items():
            with InputError.placed(name):
                components_of(str(name))
                shares[str(name)] = _SHARE.read(share, from_file)
        return shares

    def type_text(self) -> str:
        return "dict"

    def write(self, value: dict[str, float]) -> dict[str, Any]:
        return {name: _SHARE.write(share) for name, share in value.items()}

    def with_parts(self, value: Any, changes: Mapping[str, Any], from_file: bool) -> dict[str, float]:
        replaced = [components_of(name) for name in changes]
        kept = {name: share for name, share in (value or {}).items() if components_of(name) not in replaced}
        return self.read(
            kept | {name: share for name, share in changes.items() if share is not None}, from_file
        )

    def parts(self, value: dict[str, float]) -> Iterable[tuple[str, Declaration, Any]]:
        return ((name, _SHARE, share) for name, share in value.items())


class Separator(Resistance):
    """Sends a share of each component to its port `branch`, as a dryer or a cold box does.

    Examples
    --------
    >>> from polytrain import Separator
    >>> unit = Separator(to_branch={"water": 1, "CO2": 1})
    """

    type_name = "separator"
    ports = ("outlet", "branch")
    takes_liquid = True
    at_most_one_of = (("pressure_drop", "pressure_drop_fraction", "outlet_pressure"),)  # type: ignore[assignment]
    outputs = {
        **Resistance.outputs,
        "duty": Output(q.POWER, "heat removed to reach the outlet states; negative if it is added"),
        "branch_fraction": Output(q.RATIO, "share of the mass that takes the branch"),
    }

    to_branch: Any = Shares(help="share of each component that takes the branch; none of the others does")
    outlet_pressure: float | None = number(q.PRESSURE, "of the main outlet", default=None, above=0)
    outlet_temperature: float | None = number(q.TEMPERATURE, "the inlet's if unset", default=None, at_least=2)
    branch_pressure: float | None = number(q.PRESSURE, "the main outlet's if unset", default=None, above=0)
    branch_temperature: float | None = number(
        q.TEMPERATURE, "the main outlet's if unset", default=None, at_least=2
    )

    @cached_property
    def _shares(self) -> dict[str, float]:
        """A mixture's name, such as air, stands for each of its components, unless that is named too."""
        named = [(heavy_ends(name) or components_of(name), share) for name, share in self.to_branch.items()]
        named.sort(key=lambda item: -len(item[0]))
        return {component: float(share) for covered, share in named for component in covered}

    def _part(self, gas: Gas, in_branch: bool, pressure: float, temperature: float) -> tuple[State, float]:
        """The state of one outlet, and its share of the mass."""
        if not isinstance(gas, RealGas):
            raise InputError("a perfect gas has no components to separate; use a splitter, or a real gas")
        masses = {
            name: fraction * (share if in_branch else 1 - share)
            for name, fraction in zip(gas.components, gas.mass_fractions, strict=True)
            if (share := self._shares.get(name, 0.0)) != (not in_branch)
        }
        return equilibrium_pt(RealGas.from_masses(masses) if masses else gas, pressure, temperature), sum(
            masses.values()
        )

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        pressure, obstacle = (
            (float(self.outlet_pressure), None) if self.outlet_pressure else self.resisted(inlet)
        )
        temperature = float(self.outlet_temperature or inlet.temperature)
        aside = float(self.branch_pressure or pressure), float(self.branch_temperature or temperature)
        parts = context.recall(Separator._both, self, inlet.gas, (pressure, temperature), aside)
        outlets = tuple([Stream(state, share * inlet.mass_flow) for state, share in parts])
        duty = inlet.enthalpy_flow - sum([outlet.enthalpy_flow for outlet in outlets])
        results = {"duty": duty, "branch_fraction": parts[1][1], "pressure_drop": inlet.pressure - pressure}
        return Outcome(
            outlets, results, heat=duty, obstacle=obstacle, warnings=lambda: self._warnings(inlet.gas)
        )

    def _both(
        self, gas: Gas, main: tuple[float, float], aside: tuple[float, float]
    ) -> list[tuple[State, float]]:
        return [self._part(gas, False, *main), self._part(gas, True, *aside)]

    def _warnings(self, gas: Gas) -> Iterator[str]:
        if not any(gas.mole_fraction(component) for component in self._shares):
            yield INPUT_UNUSED("{key} {why}", key="to_branch", why="names no component that arrives")
