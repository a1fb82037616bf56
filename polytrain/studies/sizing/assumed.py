"""What a duty leaves open, and what it gives in vain."""

from collections.abc import Iterable, Iterator

from polytrain.assumptions import Assumption, distinct
from polytrain.kit.parameters import NO_EFFECT
from polytrain.kit.trials import as_assumed, defaults, inferred, unset
from polytrain.notices import Notice
from polytrain.quantities.measure import GaugePressure
from polytrain.studies.sizing.duty import Duty

_OF_ANY_STUDY = ("inlet", "cooling", "staging", "drive", "prices")
_OF_A_MACHINE = {"centrifugal": ("centrifugal", "range"), "reciprocating": ("reciprocating",)}


def _has_gauges(duty: Duty) -> bool:
    return any(isinstance(end.pressure, GaugePressure) for end in (duty.inlet, duty.outlet))


def duty_assumptions(duty: Duty, *tables: str) -> tuple[Assumption, ...]:
    """List the defaults that every sizing study uses, and those of these further tables."""
    wanted = (*_OF_ANY_STUDY, *tables, *["ambient"] * _has_gauges(duty))
    limits = {"limits.discharge_temperature": duty.temperature_limit}
    if duty.machine == "centrifugal":
        limits["limits.tip_speed"] = duty.tip_speed_limit
    found = [
        as_assumed(leaf)
        for leaf in defaults(duty)
        if leaf.path.partition(".")[0] in wanted and leaf.path != "ambient.temperature"
    ]
    return distinct([*inferred(duty), *found, *unset(duty, limits, "usual for this gas")])


def with_duty_warnings(duty: Duty, warnings: Iterable[Notice]) -> list[Notice]:
    """Return a generated case's warnings, with the duty's idle inputs in place of its own."""
    return [*(each for each in warnings if each.code != NO_EFFECT), *_idle_inputs(duty)]


def _idle_inputs(duty: Duty) -> Iterator[Notice]:
    for machine, tables in _OF_A_MACHINE.items():
        for table in tables if machine != duty.machine else ():
            if table in duty.given and duty.given[table].given:
                yield NO_EFFECT(
                    '[{key}] has no effect; it is for machine = "{machine}"', key=table, machine=machine
                )
    for key, value in duty.ambient.given.items():
        if duty.inlet.given.get(key) != value and not (key == "pressure" and _has_gauges(duty)):
            wording = "{key} has no effect on the suction; set inlet.{own}"
            yield NO_EFFECT(wording, key=f"ambient.{key}", own=key)
