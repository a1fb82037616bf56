"""What describes a shop test: its sections, its instruments and the guarantee."""

from collections.abc import Container
from functools import cached_property

from polytrain import quantities as q
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.graph.connections import check_name
from polytrain.kit.ambient import Ambient
from polytrain.kit.composition import Composition, gas_input
from polytrain.kit.declarations import choice, flag, number, text
from polytrain.kit.parameters import Parameters, group
from polytrain.kit.suction import Suction
from polytrain.studies.measured.keyed import by_name, texts_by_name
from polytrain.studies.measured.orifice import ORIFICE_READINGS, Orifice
from polytrain.studies.measured.readings import Measured
from polytrain.studies.measured.shop.leaks import INLET, OUTLET, Flange, Leak, read_ends

REAL_GAS, OVERALL = "real-gas", "overall"
CONVERSIONS = (REAL_GAS, "polytropic", "isothermal", "isochoric", "average", OVERALL)
FLANGES = ("suction", "discharge")
STATE_READINGS = {
    f"{port}.{key}": quantity
    for port in ("inlet", "outlet")
    for key, quantity in (("pressure", q.PRESSURE), ("temperature", q.TEMPERATURE))
}
_SECTION_READINGS = {
    **STATE_READINGS,
    "speed": q.SPEED,
    "flow": q.FLOW,
    "discharge_flow": q.FLOW,
    "casing_temperature": q.TEMPERATURE,
    "balance_line_flow": q.MASS_FLOW,
    "seal_gas_flow": q.MASS_FLOW,
    "seal_gas_temperature": q.TEMPERATURE,
    "seal_loss": q.MASS_FLOW,
}
_TRAIN_READINGS = {
    "speed": q.SPEED,
    "flow": q.FLOW,
    "relative_humidity": q.RATIO,
    "shaft_power": q.POWER,
    "mechanical_loss": q.POWER,
    "gas.*": q.RATIO,
    "ambient.pressure": q.PRESSURE,
    "ambient.temperature": q.TEMPERATURE,
    "ambient.relative_humidity": q.RATIO,
    **ORIFICE_READINGS,
}
_MOST_SECTIONS = _MOST_LEAKS = 50


class Section(Parameters):
    """The uncooled stages between two measuring stations."""

    at_most_one_of = (("casing_area", "heat_loss_factor"),)

    diameter: float | None = number(
        q.LENGTH, "of the first impeller", default=None, at_least=0.01, at_most=10
    )
    exit_width: float | None = number(q.LENGTH, "of that impeller", default=None, at_least=5e-4, at_most=1)
    roughness: float = number(q.LENGTH, "mean roughness Ra", default="3.2 um", at_least=1e-8, at_most=1e-4)
    casing_area: float | None = number(q.AREA, "surface at casing_temperature", default=None, above=0)
    heat_transfer_coefficient: float = number(
        q.HEAT_TRANSFER_COEFFICIENT, "from that surface to the air", default=13.6, at_least=0, at_most=1000
    )
    heat_loss_factor: float = number(
        q.RATIO, "measured over true enthalpy rise: 0.98 to 0.99", default=1.0, at_least=0.8, at_most=1
    )
    balance_line_to: str | None = text("the section whose suction takes its balance line", default=None)
    balance_line_from: str = choice(
        FLANGES,
        "the end that feeds its balance line; suction for a back-to-back end seal",
        default="discharge",
    )
    seal_gas_inward: float = number(
        q.RATIO, "share of the seal gas that joins the process gas", default=0.95, at_least=0, at_most=1
    )


class GuaranteedSection(Parameters):
    """A section's own conditions in the guarantee."""

    temperature: float | None = number(q.TEMPERATURE, "at its suction", default=None, at_least=2)
    pressure_drop: float | None = number(
        q.PRESSURE_DIFFERENCE, "of the cooler ahead; scaled from the test if unset", default=None, at_least=0
    )
    speed: float | None = number(
        q.SPEED, "if unset, geared as in the test where that shows one ratio", default=None, above=0
    )
    side_flow: float | None = number(
        q.MASS_FLOW, "added ahead of it, or extracted if negative; the test's share if unset", default=None
    )


class Guarantee(Suction):
    """The specified conditions, and what is promised at them."""

    flow: float = number(q.FLOW, "mass, standard or actual flow", above=0)
    flow_at: str = choice(FLANGES, "the flange that this flow passes", default="suction")
    speed: float = number(q.SPEED, "specified speed", above=0)
    cooled_temperature: float | None = number(
        q.TEMPERATURE, "at the suction of each later section", default=None, at_least=2
    )
    sections: dict[str, GuaranteedSection] = by_name(GuaranteedSection, "conditions by section", default={})
    discharge_pressure: float | None = number(q.PRESSURE, "promised least", default=None, above=0)
    polytropic_head: float | None = number(q.SPECIFIC_ENERGY, "promised least", default=None, above=0)
    power: float | None = number(q.POWER, "promised most gas power", default=None, above=0)
    shaft_power: float | None = number(q.POWER, "promised most at the coupling", default=None, above=0)
    power_tolerance: float = number(
        q.RATIO, "share by which the power may exceed the guarantee", default=0.04, at_least=0, at_most=0.5
    )
    head_tolerance: float = number(
        q.RATIO, "allowed lack of head, or of pressure rise", default=0.0, at_least=0, at_most=0.5
    )
    variable_speed: bool = flag("find the speed that gives the discharge pressure, and judge there")
    speed_tolerance: float = number(
        q.RATIO,
        "share by which that speed may exceed the specified one",
        default=0.05,
        at_least=0,
        at_most=0.5,
    )
    conversion: str = choice(CONVERSIONS, "how the test is converted", default=REAL_GAS)
    reynolds_correction: str = choice(
        ("none", "ptc10-1997", "icaamc"), "icaamc is that of ISO 5389 and PTC 10-2022", default="none"
    )

    def check(self) -> None:
        super().check()
        if self.variable_speed and self.discharge_pressure is None:
            raise InputError("variable_speed needs the discharge_pressure to find the speed for")
        if self.reynolds_correction != "none" and self.conversion != REAL_GAS:
            raise InputError(f'the shortcuts take no reynolds_correction; set conversion = "{REAL_GAS}"')

    def section(self, name: str) -> GuaranteedSection:
        return self.sections.get(name) or _AS_TESTED


_AS_TESTED = GuaranteedSection()


class ShopTest(Measured):
    """A machine on test: sections in the order of flow, and one row of readings for each point."""

    gas: Composition | None = gas_input("the test gas, unless columns gas.NAME give it", default=None)
    ambient: Ambient = group(Ambient, "the air of the test bay, unless columns give it", default={})
    sections: dict[str, Section] = by_name(Section, "a table [sections.NAME] for each section")
    leaks: dict[str, str] = texts_by_name('two flanges by name, as division_wall = "K2.outlet -> K1.outlet"')
    separate_runs: bool = flag("sections are tested one by one: a row tests those whose own flow it holds")
    orifice: Orifice | None = group(Orifice, "the plate that measures the flow", default=None)
    flow_at: str = choice(FLANGES, "the end at which the flow is measured", default="suction")
    mechanical_efficiency: float = number(
        q.RATIO, "gas over shaft power, before any mechanical_loss", default=1.0, at_least=0.05, at_most=1
    )
    guarantee: Guarantee | None = group(Guarantee, "the conditions to convert to", default=None)

    def check(self) -> None:
        names = list(self.sections)
        if not 0 < len(names) <= _MOST_SECTIONS:
            raise InputError(f"sections: give 1 to {_MOST_SECTIONS}, each as a table such as [sections.K1]")
        for index, (name, section) in enumerate(self.sections.items()):
            check_name(name)
            if any(name == path.partition(".")[0] for path in _TRAIN_READINGS):
                raise InputError(f"sections: {name!r} is the name of a reading; choose another")
            if section.balance_line_to not in (None, *names[: index + 1]):
                raise InputError(
                    f"sections: {name}: balance_line_to must name this section or an earlier one"
                )
            if section.balance_line_from == "suction" and self.returns_to(name) == name:
                raise InputError(
                    f"sections: {name}: a balance line from its suction needs an earlier section as "
                    "balance_line_to"
                )
        with InputError.placed("leaks"):
            self._check_leaks()
        if self.separate_runs and (self.orifice is not None or self.flow_at != "suction"):
            raise InputError("separate_runs takes each section's suction flow from a column NAME.flow")
        if self.orifice is not None and self.orifice.type == "inlet" and self.flow_at != "suction":
            raise InputError('an inlet orifice measures the suction flow; leave out flow_at = "discharge"')
        if self.guarantee is not None:
            with InputError.placed("guarantee"):
                self._check_guarantee(self.guarantee, names)

    def _check_leaks(self) -> None:
        if len(self.leaks) > _MOST_LEAKS:
            raise InputError(f"give at most {_MOST_LEAKS}")
        for name, ends in self.leaks.items():
            check_name(name)
            if name in self.sections or any(name == path.partition(".")[0] for path in _TRAIN_READINGS):
                raise InputError(f"{name!r} is the name of a section or a reading; choose another")
            with InputError.placed(name):
                read_ends(ends, self.sections)

    def _check_guarantee(self, guarantee: Guarantee, names: list[str]) -> None:
        for name in guarantee.sections:
            if name not in names:
                raise unknown_name("section", name, names)
        if guarantee.section(names[0]).given.keys() - {"speed"}:
            raise InputError(f"{names[0]} draws at the guarantee's own pressure and temperature; set those")
        for name in names[1:]:
            if guarantee.section(name).temperature is None and guarantee.cooled_temperature is None:
                raise InputError(f"{name} needs a suction temperature; give cooled_temperature")
            if self.separate_runs and guarantee.section(name).pressure_drop is None:
                raise InputError(
                    f"separate runs show no cooler ahead of {name}; give sections.{name}.pressure_drop"
                )
        if self.separate_runs and guarantee.conversion == OVERALL:
            raise InputError(f"the {OVERALL} conversion needs points of the whole train, not separate runs")
        for name, section in self.sections.items():
            if guarantee.reynolds_correction != "none" and not (section.diameter and section.exit_width):
                raise InputError(f"reynolds_correction needs the diameter and exit_width of {name}")

    def known_readings(self) -> dict[str, q.Quantity]:
        """The quantity of every path that a column may be read into."""
        own = {f"{name}.{key}": kind for name in self.sections for key, kind in _SECTION_READINGS.items()}
        return _TRAIN_READINGS | own | {f"{name}.flow": q.MASS_FLOW for name in self.leaks}

    def leaks_with(self, readings: Container[str]) -> list[Leak]:
        """List the named leaks, and the balance lines and seal losses that these readings show."""
        found = list(self._named_leaks)
        for name, section in self.sections.items():
            source = Flange(name, INLET if section.balance_line_from == "suction" else OUTLET)
            target = Flange(self.returns_to(name), INLET)
            line = Leak(f"{name}.balance_line_flow", f"{name}.drum_leakage", source, target)
            is_balanced = any(f"{end}.discharge_flow" in readings for end in self.sections if line.gain(end))
            found += [line] if line.reading in readings or is_balanced else []
            loss = Leak(f"{name}.seal_loss", f"{name}.seal_loss", Flange(name, OUTLET), None)
            found += [loss] if loss.reading in readings else []
        return found

    @cached_property
    def _named_leaks(self) -> list[Leak]:
        return [
            Leak(f"{name}.flow", f"{name}.mass_flow", *read_ends(ends, self.sections))
            for name, ends in self.leaks.items()
        ]

    def returns_to(self, name: str) -> str:
        """The section whose suction takes this section's balance line."""
        return self.sections[name].balance_line_to or name
