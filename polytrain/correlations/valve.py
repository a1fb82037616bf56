"""Gas flow through a control valve, after the turbulent equations of IEC 60534-2-1."""

import math

from polytrain.correlations.labyrinth import softened_root

KV_PER_CV = 0.865
# Kv is m3/h of water at 15 °C (999.1 kg/m3) under one bar.
_AREA_PER_KV = math.sqrt(999.1 / 1e5) / 3600
_AIR_EXPONENT = 1.4  # for which xT is stated (IEC 60534-2-1)
_HIGHEST_EXPONENT = 1.65  # about that of a monatomic gas; only a dense fluid has much more
_SEAT_TRAVEL = 0.025  # opening below which an equal-percentage valve closes off; assumed


def choking_drop_ratio(xt: float, k: float) -> float:
    """The Δp/p1 beyond which the flow rises no further: xT k/1.4. Above 1 the valve never chokes.

    >>> choking_drop_ratio(0.7, 1.4)
    0.7
    """
    return xt * (k / _AIR_EXPONENT)


def beyond_standard(xt: float, k: float, drop_ratio: float) -> float:
    """The share by which the flow exceeds that at the highest k of any ideal gas.

    >>> beyond_standard(0.7, 1.3, 0.8), round(beyond_standard(0.7, 4.4, 0.8), 2)
    (0.0, 0.3)
    """
    if k <= _HIGHEST_EXPONENT or drop_ratio <= 0:
        return 0.0
    own, usual = (
        valve_flow(1.0, 1.0, 1.0, drop_ratio, choking_drop_ratio(xt, each)) for each in (k, _HIGHEST_EXPONENT)
    )
    return own / usual - 1


def valve_flow(kv: float, pressure: float, density: float, drop_ratio: float, choking_ratio: float) -> float:
    """Mass flow in kg/s: N Kv Y √(x p1 ρ1), Y = 1 − x/(3 x_choke). Its slope is zero at choking.

    For turbulent flow without reducers; `drop_ratio` is x = Δp/p1 ≥ 0.

    >>> round(3600 * valve_flow(1.0, 1e9, 999.1, 1e-4, 0.7), -1)
    1000.0
    """
    x = min(drop_ratio, choking_ratio)
    return (
        _AREA_PER_KV * kv * (1 - x / (3 * choking_ratio)) * softened_root(x) * math.sqrt(pressure * density)
    )


def drop_ratio_for(share_of_choked_flow: float, choking_ratio: float) -> float:
    """The Δp/p1 that passes this share (0 to 1) of the choked flow: the root of the cubic in √x.

    >>> round(drop_ratio_for(1.0, 0.7), 6)
    0.7
    """
    return choking_ratio * (2 * math.sin(math.asin(share_of_choked_flow) / 3)) ** 2


def inherent_characteristic(opening: float, kind: str, rangeability: float) -> float:
    """The share of the full flow coefficient at an opening from 0 to 1.

    The equal-percentage curve R^(h−1) is brought smoothly to zero over the first few per cent of travel.

    >>> round(inherent_characteristic(0.5, "equal_percentage", 50.0), 4)
    0.1414
    """
    if kind == "equal_percentage":
        return math.pow(rangeability, opening - 1) * math.tanh(opening / _SEAT_TRAVEL)
    return math.sqrt(opening) if kind == "quick_opening" else opening
