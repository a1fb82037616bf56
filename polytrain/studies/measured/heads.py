"""The head between two measured states."""

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.notices import Message, joined
from polytrain.properties import State, check_single_phase
from polytrain.properties.methods import polytropic_head

Values = dict[str, float]
_LEAST_EFFICIENCY = 0.1
_MOST_ESTIMATE = 1.1  # of the efficiency, up to which the exact head is tried; assumed


def measured_head(suction: State, discharge: State, method: str, lost_heat: float = 0.0) -> float:
    """The head between measured states; InputError where no uncooled compression joins them."""
    rise = discharge.enthalpy - suction.enthalpy
    if discharge.pressure <= suction.pressure or rise <= 0:
        raise InputError(
            "pressure and enthalpy do not both rise between {ends}", ends=_ends(suction, discharge)
        )
    estimate = polytropic_head(suction, discharge, "mallen-saville") / (rise + lost_heat)
    head = (
        polytropic_head(suction, discharge, method) if _LEAST_EFFICIENCY < estimate < _MOST_ESTIMATE else None
    )
    if head is None or head > rise + lost_heat:
        efficiency = estimate if head is None else head / (rise + lost_heat)
        raise InputError(
            "an efficiency of {efficiency:.0%} is not credible, between {ends}; check the "
            "temperatures, the gas, gauge against absolute pressure, and that no cooler lies between "
            "the two",
            efficiency=efficiency,
            ends=_ends(suction, discharge),
        )
    return head


def _ends(*states: State) -> str:
    return joined(
        " and ",
        (
            Message(
                "{pressure}, {temperature}",
                pressure=q.show(state.pressure, q.PRESSURE),
                temperature=q.show(state.temperature, q.TEMPERATURE, 4),
            )
            for state in states
        ),
    )


def gas_state(state: State) -> State:
    """The state, once it is known to hold no liquid."""
    check_single_phase(state)
    return state
