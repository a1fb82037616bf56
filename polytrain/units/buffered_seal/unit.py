"""The buffered shaft seal: its inputs, its network and its results."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.correlations.labyrinth import INTERLOCKING
from polytrain.kit.cavities import ring_area
from polytrain.kit.composition import Composition, GasInput
from polytrain.kit.declarations import count, flag, number, text
from polytrain.kit.parameters import Parameters
from polytrain.kit.roles import Compound, Context, Outcome, Results, Seal, Unit
from polytrain.kit.roles.compound import SELF, Reading
from polytrain.kit.stream import Output
from polytrain.kit.upsets import BUFFER_GAS, LEAST_DIFFERENCE, Barrier
from polytrain.properties import State
from polytrain.units.buffered_seal.parts import STAKES, BufferRegulator, Gland, Supply, VentRegulator
from polytrain.units.chamber import Chamber
from polytrain.units.product import Product
from polytrain.units.valve import Valve

RETURN = "return"
_CHAMBER, _AIR = Chamber(), Product()


class Buffering(Parameters):
    """The gas system of a buffered seal."""

    at_most_one_of = (("vent_difference", "vent_kv"),)
    waiting = ("supply_pressure",)

    buffer_gas: Composition = GasInput(help="supplied at the ambient temperature", default="nitrogen")  # type: ignore[assignment]
    buffer_difference: float = number(
        q.PRESSURE_DIFFERENCE, "at which the buffer gas is held above the mixing chamber", default="10 kPa"
    )
    supply_pressure: float = number(
        q.PRESSURE,
        "of the buffer gas's header: the most that its chamber can get",
        default="7 bar",
        above=0,
        at_most=1e8,
    )
    supplied: bool = flag("false shuts the buffer gas off", default=True)
    vent_difference: float = number(
        q.PRESSURE_DIFFERENCE,
        "at which the vent holds the mixing chamber below the process gas, if it can",
        default="3 kPa",
    )
    vent_kv: float | None = number(
        q.RATIO,
        "in place of that, a fixed vent of this size at each shaft end, m3/h at 1 bar",
        default=None,
        above=0,
        at_most=1e5,
    )
    difference_limit: float = number(
        q.PRESSURE_DIFFERENCE,
        "warn if any of its three differences is below this",
        default=LEAST_DIFFERENCE,
        at_least=0,
    )

    def inferred(self, read: Callable[[str], Any]) -> Iterator[Assumption]:
        if "buffer_gas" not in self.given:
            yield Assumption("buffer_gas", "nitrogen", "the default")
        if "supply_pressure" not in self.given:
            yield Assumption("supply_pressure", q.Measure(self.supply_pressure, q.PRESSURE), "the default")


class BufferedSeal(Buffering, Seal, Compound):
    """A shaft end's labyrinths, where process gas and buffer gas meet in a vented chamber.

    Connect it from the gas at the shaft's end to its vent, as in "K1.inlet -> seal -> stack". From the
    inside out it has the process labyrinth, the mixing chamber, the buffer labyrinth, the buffer chamber, and
    the outer labyrinth to the bearing. With `return_teeth`, a further labyrinth comes first, and the
    space behind that is led back by "seal.return -> K1".

    Examples
    --------
    >>> import polytrain as pt
    >>> units = {
    ...     "inlet": pt.Feed(gas="oxygen", pressure="1.3 bar", temperature="20 degC", flow="5 kg/s"),
    ...     "seal": pt.BufferedSeal(diameter="90 mm", clearance="0.2 mm", teeth=12),
    ...     "outlet": pt.Product(),
    ...     "stack": pt.Product(),
    ... }
    >>> result = pt.Flowsheet(units, ["inlet -> outlet", "inlet -> seal -> stack"]).solve()
    >>> round(result["seal.buffer_chamber.pressure"]), result["seal.nitrogen_in_product"]
    (137000, 0.0)
    """

    type_name = "buffered_seal"
    ports = ("outlet", RETURN)
    outputs = {
        "leakage": Output(q.MASS_FLOW, "through its first labyrinth; negative towards the process"),
        "pressure_difference": Output(q.PRESSURE_DIFFERENCE, "across that labyrinth"),
        "choked": Output(q.RATIO, "1 when its last tooth is choked, else 0"),
        "oxygen_loss": Output(q.MASS_FLOW, "oxygen that leaves the process"),
        "oxygen_to_bearing": Output(q.MASS_FLOW, "oxygen that passes the outer labyrinth outwards"),
        "buffer_flow": Output(q.MASS_FLOW, "buffer gas used"),
        "buffer_ingress": Output(q.MASS_FLOW, "gas from the mixing chamber that enters the process"),
        "nitrogen_in_product": Output(
            q.RATIO,
            "mole fraction at the end of its line or machine, that from feeds and other seals included",
        ),
        "vent_flow": Output(q.MASS_FLOW, "mixed gas to the vent"),
        "vent_oxygen_fraction": Output(q.RATIO, "mole fraction of oxygen in the mixing chamber"),
        "buffer_difference": Output(q.PRESSURE_DIFFERENCE, "buffer chamber above mixing chamber"),
        "vent_difference": Output(q.PRESSURE_DIFFERENCE, "process gas above mixing chamber"),
        "bearing_difference": Output(q.PRESSURE_DIFFERENCE, "buffer chamber above the bearing's air"),
    }

    diameter: float = number(q.LENGTH, "of all its labyrinths, at the gap", above=0, at_most=10)
    clearance: float = number(q.LENGTH, "their radial gap", above=0)
    teeth: int = count("of the process labyrinth", at_most=200)
    buffer_teeth: int | None = count("of the buffer labyrinth; teeth if unset", default=None, at_most=200)
    outer_teeth: int | None = count("of the outer labyrinth; teeth if unset", default=None, at_most=200)
    return_teeth: int | None = count(
        "adds a labyrinth ahead of the others, whose leakage leaves by the port return",
        default=None,
        at_most=200,
    )
    discharge_coefficient: float = number(q.RATIO, "of one tooth", default=INTERLOCKING, above=0, at_most=3)
    count: int = count("like shaft ends that it stands for; the thrust takes one", default=1, at_most=100)
    shaft: str | None = text(
        "name of the shaft that it seals, whose thrust its diameter enters", default=None
    )

    def check(self) -> None:
        self._gland(self.teeth)

    def _gland(self, teeth: int | None, guards: str | None = None) -> Gland:
        keys = ("diameter", "clearance", "discharge_coefficient", "count", "difference_limit")
        return Gland(teeth=teeth or self.teeth, guards=guards, **{key: getattr(self, key) for key in keys})

    @cached_property
    def _first(self) -> Gland:
        return self._gland(self.return_teeth) if self.return_teeth else self._gland(self.teeth, "vent")

    def conduct(self, inlet: State, outlet: State, context: Context) -> Outcome:
        return self._first.conduct(inlet, outlet, context)

    def inner_units(self) -> Mapping[str, Unit]:
        return self._inner

    @cached_property
    def _inner(self) -> dict[str, Unit]:
        """The regulators read the labyrinths, and so come after them."""
        area = self.count * ring_area(self.diameter, self.clearance, self.discharge_coefficient)
        area /= math.sqrt(self.teeth)
        vent: Unit = VentRegulator(difference=self.vent_difference, gap_area=area, reads=self._process)
        return {
            "supply": Supply(gas=self.buffer_gas, pressure=float(self.supply_pressure)),
            "buffer_chamber": _CHAMBER,
            "mixing_chamber": _CHAMBER,
            "bearing": _AIR,
            **({"process": self._gland(self.teeth, "vent")} if self.return_teeth else {}),
            "buffer": self._gland(self.buffer_teeth, "buffer"),
            "outer": self._gland(self.outer_teeth, "bearing"),
            "regulator": BufferRegulator(
                difference=self.buffer_difference, gap_area=area, is_open=self.supplied
            ),
            "vent": vent if self.vent_kv is None else Valve(kv=self.count * self.vent_kv),
        }

    @property
    def _process(self) -> str:
        """The start of the paths of the labyrinth between the process gas and the mixing chamber."""
        return "process." if self.return_teeth else ""

    def inner_chains(self) -> Sequence[Sequence[str]]:
        ahead = [("inlet", SELF, RETURN), (RETURN, "process", "mixing_chamber")]
        return [
            *(ahead if self.return_teeth else [("inlet", SELF, "mixing_chamber")]),
            ("supply", "regulator", "buffer_chamber", "buffer", "mixing_chamber", "vent", "outlet"),
            ("buffer_chamber", "outer", "bearing"),
        ]

    def port_passages(self) -> Mapping[str, str]:
        return {"outlet": "vent"} | ({RETURN: SELF} if self.return_teeth else {})

    def missing_port(self, port: str) -> str:
        return "give return_teeth, or leave that connection out"

    @property
    def face_hub(self) -> float:
        """Its further labyrinths have the first one's diameter, so no pressure in it meets a step."""
        return self.diameter

    def worn(self, factor: float) -> dict[str, float]:
        return {"clearance": factor * self.clearance}

    def upset(self, kind: str) -> dict[str, Any]:
        return {"supplied": False} if kind == BUFFER_GAS else {}

    def barriers(self) -> Sequence[Barrier]:
        limit = float(self.difference_limit)
        return [Barrier(f"{kind}_difference", limit, "difference_limit") for kind in STAKES]

    def details(self, reading: Reading) -> Results:
        read, process = reading.read, self._process

        def oxygen_through(passage: str) -> float:
            stream = reading.stream(f"{passage}inlet")
            return max(stream.mass_flow, 0.0) * stream.gas.mass_fraction("oxygen")

        results = {
            "oxygen_loss": oxygen_through(process if reading.is_led_back else ""),
            "oxygen_to_bearing": oxygen_through("outer."),
            "buffer_flow": read("regulator.mass_flow"),
            "buffer_ingress": max(0.0, -read(f"{process}leakage")),
            "vent_flow": read("vent.mass_flow"),
            "vent_oxygen_fraction": reading.stream("mixing_chamber.inlet").gas.mole_fraction("oxygen"),
            "buffer_difference": read("buffer.pressure_difference"),
            "vent_difference": read(f"{process}pressure_difference"),
            "bearing_difference": read("outer.pressure_difference"),
        }
        if reading.product is not None:
            results["nitrogen_in_product"] = reading.product.gas.mole_fraction("nitrogen")
        return results
