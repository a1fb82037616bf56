"""The checks made once on a converged train."""

from collections.abc import Iterator, Mapping

from polytrain.errors import LiquidError, PolytrainError, SolveError
from polytrain.flowsheet.graph.connections import INLET, OUTLET, Port
from polytrain.flowsheet.solving.network import Network
from polytrain.flowsheet.values.snapshot import Snapshot
from polytrain.kit.compressor import Compressor
from polytrain.kit.parameters import unused
from polytrain.kit.roles import Seal, Sink, Source, Unit
from polytrain.notices import OTHER, Code, Notice
from polytrain.properties import RealGas, WetState, check_single_phase, range_warnings
from polytrain.properties.reliability import mixing_warnings_of
from polytrain.quantities import MASS_FLOW, PRESSURE, PRESSURE_DIFFERENCE, show

SIDE_STREAM_TOO_LOW = Code(
    "side_stream_too_low", "A side stream or recycle arrives below the pressure of the line that it joins."
)
BACKFLOW_INTO_SUPPLY = Code("backflow_into_supply", "Gas flows back into a seal-gas supply.")
AIR_DRAWN_IN = Code("air_drawn_in", "Air leaks in from a vent.")
SIDE_STREAM_THROTTLED = Code(
    "side_stream_throttled", "A line arrives well above the pressure of the one that it joins."
)
STOPPED_LINE_FLOW = Code("stopped_line_flow", "A feed or product has a given flow, but its line is stopped.")
DELIVERS_NOTHING = Code("delivers_nothing", "A machine runs against its shut check valve.")
WET_PRODUCT = Code("wet_product", "A product holds liquid that no unit was meant to make.")

_PRESSURE_MISMATCH = 1e-3
_RUNAWAY = 1e4  # K, at which a vanishing flow carries off any heat; assumed
_WELL_ABOVE = 0.03  # assumed
_NOTABLY_WET = 1e-3
_NO_FLOW = 1e-9  # kg/s; what a solve leaves in a passage between equal pressures
_OTHER_GAS = 0.1  # difference in a mole fraction


def review(snapshot: Snapshot, wet: bool) -> list[Notice]:
    """The train's warnings. Raises where a stream holds liquid or a unit is past a limit."""
    warnings = list(_phases(snapshot))
    if snapshot.obstacles:
        raise snapshot.obstacles[0]
    for port, stream in snapshot.streams.items():
        if stream.temperature > _RUNAWAY:
            cause = "the gas heats without end, since too little of it leaves; cool its recycle"
            raise SolveError(cause).of_unit(port.unit)
    for name, outcome in snapshot.outcomes.items():
        if outcome.warnings is not None:
            try:
                warnings += [OTHER.on(warning).of_unit(name) for warning in outcome.warnings()]
            except PolytrainError as error:
                raise error.of_unit(name) from None
        if isinstance(stage := snapshot.units[name], Compressor):
            warnings += [warning.of_unit(name) for warning in stage.implausible(outcome.results)]
    for shaft, rotor in snapshot.rotors.items():
        warnings += [warning.of_unit(shaft) for warning in rotor.warnings(shaft)]
    warnings += _off_rotors(snapshot)
    warnings += _side_streams(snapshot)
    warnings += _backflows(snapshot)
    warnings += _stopped(snapshot)
    warnings += _shut_lines(snapshot)
    warnings += _wet_products(snapshot) if wet else ()
    if len(snapshot.mixer.components) > 1:
        warnings += mixing_warnings_of([stream.state for stream in snapshot.streams.values()])
    return list(dict.fromkeys(warnings))


def check_phases(snapshot: Snapshot) -> None:
    """Raise where a stream that is taken for gas holds liquid."""
    list(_phases(snapshot))


def fits_hold(snapshot: Snapshot) -> bool:
    """Whether CoolProp confirms the fitted equation of state at every stream."""
    if len(snapshot.mixer.components) == 1:
        return True
    states = {id(stream.state): stream.state for stream in snapshot.streams.values()}
    for state in states.values():
        if isinstance(state, WetState):
            if (vapour := state.phases.vapour) is None:
                continue
            state = vapour.state
        if isinstance(state.gas, RealGas) and not state.gas.confirms(state.density, state.temperature):
            return False
    return True


def _off_rotors(snapshot: Snapshot) -> Iterator[Notice]:
    for name in snapshot.layout.passages:
        if isinstance(seal := snapshot.units[name], Seal) and name not in snapshot.layout.lands:
            why = "has no effect, since it is on no rotor with impeller geometry"
            yield from (notice.of_unit(name) for notice in unused(seal, seal.for_thrust, why))


def check_feeds(network: Network, units: Mapping[str, Unit]) -> None:
    for name in () if network.wet else network.layout.sources:
        try:
            check_single_phase(network.source_state(name, units))
        except LiquidError as error:
            raise error.of_unit(name) from None


def _phases(snapshot: Snapshot) -> Iterator[Notice]:
    layout, seen = snapshot.layout, set()
    for step in layout.steps:
        for port in (step.inlet, *step.outlets):
            if port != step.inlet and step.name == snapshot.first_blocked:
                return  # from here on the states are those of an extension
            if port is None or id(state := snapshot.streams[port].state) in seen:
                continue
            seen.add(id(state))
            try:
                for warning in (range_warnings if isinstance(state, WetState) else check_single_phase)(state):
                    yield OTHER.on(warning).of_unit(port.unit, snapshot.place(port))
            except PolytrainError as error:
                raise error.of_unit(port.unit, snapshot.place(port)) from None


def _side_streams(snapshot: Snapshot) -> Iterator[Notice]:
    for step in snapshot.layout.steps:
        for port in step.sides + step.recycles:
            side, line = snapshot.onward[port], snapshot.streams[Port(step.name, INLET)]
            is_throttled = port in step.sides and side.pressure > (1 + _WELL_ABOVE) * line.pressure
            if side.mass_flow > 0 and is_throttled:
                yield SIDE_STREAM_THROTTLED(
                    "the stream from {port} arrives {excess} above the line's {line_pressure}, and is "
                    "throttled there; {remedy}",
                    remedy="put a valve in its line, or leave its flow to be found"
                    if step.name in snapshot.layout.manifolds
                    else "a header would share the flow by pressure, where the lines' flows are left "
                    "to be found",
                    port=port,
                    excess=show(side.pressure - line.pressure, PRESSURE_DIFFERENCE, 3),
                    line_pressure=show(line.pressure, PRESSURE),
                ).of_unit(step.name)
            if side.mass_flow > 0 and side.pressure < (1 - _PRESSURE_MISMATCH) * line.pressure:
                yield SIDE_STREAM_TOO_LOW(
                    "the stream from {port} arrives at {pressure}, below the line's {line_pressure}, "
                    "and could not enter; it is mixed in anyway",
                    port=port,
                    pressure=show(side.pressure, PRESSURE),
                    line_pressure=show(line.pressure, PRESSURE),
                ).of_unit(step.name)


def _backflows(snapshot: Snapshot) -> Iterator[Notice]:
    layout = snapshot.layout
    for name, ends in layout.passages.items():
        if abs(flow := snapshot.outcomes[name].flow) < _NO_FLOW:
            continue
        start, end = ends if flow >= 0 else ends[::-1]
        amount = (
            show(abs(flow), MASS_FLOW, 3) if start.unit in layout.vents or end.unit in layout.sources else ""
        )
        if end.unit in layout.supplies:
            yield BACKFLOW_INTO_SUPPLY(
                "{flow} flows back into the supply {supply}, whose pressure is too low",
                flow=amount,
                supply=end.unit,
            ).of_unit(name)
        elif start.unit in layout.vents and end.unit not in layout.vents:
            air, line = snapshot.onward[start].gas, snapshot.streams[Port(layout.main_line[0], OUTLET)].gas
            is_foreign = any(
                abs(air.mole_fraction(c) - line.mole_fraction(c)) > _OTHER_GAS for c in air.components
            )
            if is_foreign or snapshot.onward[start].pressure > snapshot.ambient.pressure:
                yield AIR_DRAWN_IN(
                    "{flow} of air is drawn in from {vent}", flow=amount, vent=start.unit
                ).of_unit(name)


def _stopped(snapshot: Snapshot) -> Iterator[Notice]:
    for name, unit in snapshot.units.items() if snapshot.layout.idle else ():
        if (
            name in snapshot.layout.idle
            and "." not in name
            and isinstance(unit, Source | Sink)
            and unit.given.get("flow")
        ):
            yield STOPPED_LINE_FLOW(
                "its flow is given, but nothing passes, since its line is stopped"
            ).of_unit(name)


def _shut_lines(snapshot: Snapshot) -> Iterator[Notice]:
    for line in snapshot.layout.shutting_lines.values():
        stage = None
        for name in (name for name in line.units if name not in snapshot.layout.idle):
            if isinstance(unit := snapshot.units[name], Compressor):
                stage = name
            elif stage and unit.may_shut and snapshot.outcomes[name].results.get("shut"):
                yield DELIVERS_NOTHING(
                    "it is shut, so {stage} runs and delivers nothing; its line reaches {own} against {held}",
                    stage=stage,
                    own=show(snapshot.streams[Port(name, INLET)].pressure, PRESSURE),
                    held=show(snapshot.streams[Port(name, OUTLET)].pressure, PRESSURE),
                ).of_unit(name)


def _wet_products(snapshot: Snapshot) -> Iterator[Notice]:
    for name in () if snapshot.layout.is_wet else snapshot.layout.products:
        if (share := snapshot.streams[Port(name, INLET)].state.liquid_fraction) > _NOTABLY_WET:
            yield WET_PRODUCT("{share:.1%} of its mass is liquid", share=share).of_unit(name)
