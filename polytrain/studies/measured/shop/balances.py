"""The mass flows at the points of a shop test, with each leak read, found by balance, or scaled."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import isnan, nan
from statistics import fmean
from typing import NamedTuple

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.kit.stream import mass_flow_of
from polytrain.properties import State
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.leaks import INLET, OUTLET, Flange, Leak, Leakage, leak_drive
from polytrain.studies.measured.shop.points import PointReadings

_SCALED = "scaled from the other points, as a labyrinth's flow"


class SectionFlows(NamedTuple):
    condensate: float  # removed ahead of it
    side_flow: float  # added ahead of it
    inlet: float
    outlet: float  # NaN while one of its leaks is not known


class Balance:
    """One point's flows. `states` holds each flange that is read, and `condensed` each tested section.

    The share of the arriving mass that `condensed` gives is removed ahead of the section.
    """

    def __init__(
        self,
        test: ShopTest,
        row: PointReadings,
        states: Mapping[Flange, State],
        condensed: Mapping[str, float],
        flow: float,
    ):
        self.test, self.row, self.states, self.condensed, self.flow = test, row, states, condensed, flow
        self.leaks = test.leaks_with(row)
        self.known = {leak: self._as_read(leak) for leak in self.leaks if leak.reading in row.as_read}
        self.scaled: set[Leak] = set()

    def _as_read(self, leak: Leak) -> float:
        flow = self.row[leak.reading] - self._seal_gas_with(leak)
        if flow < 0:
            raise InputError(f"{leak.reading} is less than the seal gas that goes with it")
        if flow and self.drive(leak) == 0:
            raise InputError(
                f"{leak.reading} is read, but {leak.source} is not above {leak.target} in pressure"
            )
        return flow

    def _seal_gas_with(self, leak: Leak) -> float:
        name = leak.source.section
        return self._inward(name) / 2 if leak.reading == f"{name}.balance_line_flow" else 0.0

    def _inward(self, name: str) -> float:
        return self.test.sections[name].seal_gas_inward * self.row.get(f"{name}.seal_gas_flow", 0.0)

    def seal_gas(self, name: str) -> Iterator[tuple[str, float]]:
        """List the seal gas that joins at a section's suction, by the section that it is read for."""
        lines = {leak.reading for leak in self.leaks}
        for other, section in self.test.sections.items():
            ends = [other, other]
            if f"{other}.balance_line_flow" in lines:
                # Behind an end seal, neither end of the shaft lies at the section's own suction.
                target = self.test.returns_to(other)
                ends = [target if section.balance_line_from == "suction" else other, target]
            if name in ends and (flow := self._inward(other) * ends.count(name) / 2):
                yield other, flow

    def drive(self, leak: Leak) -> float | None:
        """Return what its flow is proportional to; None where the row lacks a reading for that."""
        low = leak.target or Flange(leak.source.section, INLET)
        if leak.source not in self.states or (pressure := self.row.as_read.get(f"{low}.pressure")) is None:
            return None
        return leak_drive(leak, self.states[leak.source], {low: pressure}, float(self.test.ambient.pressure))

    def leakages(self) -> dict[Leak, Leakage]:
        return {
            leak: Leakage(flow, flow / drive if (drive := self.drive(leak)) else None)
            for leak, flow in self.known.items()
        }

    def sections(self) -> dict[str, SectionFlows]:
        """Return the flows of each tested section, with the leaks that are known so far."""
        flows = self._from(self.flow)
        if self.test.flow_at == "suction":
            return flows
        # The delivered flow is linear in the suction flow, with the share that stays vapour as its slope.
        lack = self.flow - list(flows.values())[-1].outlet
        for share in self.condensed.values():
            lack /= 1 - share
        return self._from(self.flow + lack)

    def _from(self, flow: float) -> dict[str, SectionFlows]:
        flows = {}
        for name, share in self.condensed.items():
            inlet = arriving = flow * (1 - share)
            if f"{name}.flow" in self.row:
                inlet = mass_flow_of(self.row[f"{name}.flow"], self.states[Flange(name, INLET)])
            outlet = inlet + self._gain(name, (leak for leak in self.leaks if leak.gain(name)))
            ahead = (0.0, 0.0) if self.test.separate_runs else (flow * share, inlet - arriving)
            flows[name], flow = SectionFlows(*ahead, inlet, outlet), outlet
        return flows

    def _gain(self, name: str, leaks: Iterable[Leak]) -> float:
        seal_gas = sum(flow for _, flow in self.seal_gas(name))
        return seal_gas + sum(leak.gain(name) * self.known.get(leak, nan) for leak in leaks)

    def discharge_flow(self, name: str) -> float | None:
        read = self.row.as_read.get(f"{name}.discharge_flow")
        return None if read is None else mass_flow_of(read, self.states[Flange(name, OUTLET)])

    def close(self) -> None:
        """Find each leak that is the only unknown between a section's two measured flows."""
        for name in self.condensed:
            own = [leak for leak in self.leaks if leak.gain(name)]
            unknown, outlet = [leak for leak in own if leak not in self.known], self.discharge_flow(name)
            if outlet is None or len(unknown) != 1 or isnan(inlet := self.sections()[name].inlet):
                continue
            leak = unknown[0]
            flow = leak.gain(name) * (outlet - inlet - self._gain(name, (o for o in own if o != leak)))
            if flow < 0 or (flow and self.drive(leak) == 0):
                raise InputError(
                    "the mass balance of {name} leaves {flow} for {leak}, which cannot pass from {source} "
                    "to {target}; check its two flows, and the leak's direction",
                    name=name,
                    flow=q.show(flow, q.MASS_FLOW, 3),
                    leak=leak.reading,
                    source=leak.source,
                    target=leak.target or "the outside",
                )
            self.known[leak] = flow

    def scale(self, coefficients: Mapping[Leak, float]) -> None:
        """Fill in the unknown leaks of its sections from these coefficients."""
        for leak, coefficient in coefficients.items():
            if leak not in self.known and self._touches(leak) and (drive := self.drive(leak)) is not None:
                self.known[leak] = coefficient * drive
                self.scaled.add(leak)
                reading = q.Measure(self.known[leak] + self._seal_gas_with(leak), q.MASS_FLOW)
                self.row.stand_ins[leak.reading] = reading, _SCALED

    def _touches(self, leak: Leak) -> bool:
        return any(end and end.section in self.condensed for end in (leak.source, leak.target))

    def check(self) -> None:
        """Raise unless every leak that bears on a tested rotor is known, with its state."""
        for leak in filter(self._touches, self.leaks):
            joins = leak.target is not None and leak.target.section in self.condensed
            if leak.source not in self.states:
                raise InputError(f"{leak.reading} needs the pressure and temperature at {leak.source}")
            # What leaves a discharge has passed the rotor; a separate run can do without its size.
            if leak not in self.known and (joins or leak.source.port == INLET or not self.test.separate_runs):
                if self.drive(leak) is None:
                    raise self.row.lacks(leak.reading, f"to scale it takes the pressure at {leak.target}")
                raise self.row.lacks(leak.reading, "no other point has a reading to scale it from")


def mean_coefficients(balances: Sequence[Balance]) -> dict[Leak, float]:
    """Return each leak's coefficient, over the points at which it is read or found by balance."""
    found: dict[Leak, list[float]] = {}
    for balance in balances:
        for leak, (_, coefficient) in balance.leakages().items():
            if coefficient is not None and leak not in balance.scaled:
                found.setdefault(leak, []).append(coefficient)
    return {leak: fmean(each) for leak, each in found.items()}
