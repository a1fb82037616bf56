"""Flow inside tubes, and the true temperature difference of a bundle's passes."""

import math

LAMINAR, TURBULENT = 2300.0, 1e4  # Reynolds numbers between which flow in a tube is in transition
_ROUGHNESS = 1.5e-6  # m, of drawn tubes
_MOST_UNITS = 60.0  # of transfer; more would change no outlet
_NEAREST = 1e-13  # to an effectiveness of 1


def in_tube(reynolds: float, prandtl: float, bore: float, length: float) -> tuple[float, float]:
    """Return the Nusselt number and Darcy's friction factor, without a step from laminar to turbulent flow.

    Nu is Gnielinski's in turbulent flow, Baehr and Stephan's in laminar flow, and on a straight line between
    the two. The friction factor is Churchill's.

    >>> [round(value, 3) for value in in_tube(1e5, 0.7, 0.02, 3.0)]
    [182.126, 0.018]
    """
    import fluids
    import ht

    def turbulent(at: float, friction: float) -> float:
        return float(ht.turbulent_Gnielinski(at, prandtl, friction))

    reynolds = max(reynolds, 1e-3)
    friction = fluids.Churchill_1977(reynolds, _ROUGHNESS / bore)
    if reynolds >= TURBULENT:
        return turbulent(reynolds, friction), friction
    laminar = ht.laminar_entry_Baehr_Stephan(min(reynolds, LAMINAR), prandtl, length, bore)
    if reynolds <= LAMINAR:
        return laminar, friction
    upper = turbulent(TURBULENT, fluids.Churchill_1977(TURBULENT, _ROUGHNESS / bore))
    return laminar + (upper - laminar) * (reynolds - LAMINAR) / (TURBULENT - LAMINAR), friction


def cross_flow_effectiveness(units: float, ratio: float, rows: int) -> float:
    """Return the outer stream's effectiveness over rows of tubes that one header feeds.

    `units` is UA over that stream's capacity rate, and `ratio` its capacity rate over the tubes'. This is
    Schedwill's solution as one sum, of the tails of a binomial and of a Poisson distribution. `ht` has it
    as a double sum, which takes longer than all the rest of a rating.

    >>> round(cross_flow_effectiveness(1.0, 0.5, 1), 6) == round(-2 * math.expm1(0.5 * math.expm1(-1)), 6)
    True
    """
    odds, mean = math.expm1(units / rows), -rows * ratio * math.expm1(-units / rows)
    binomial, poisson = math.exp(-units), math.exp(-mean)
    binomial_tail, poisson_tail, total = -math.expm1(-units), -math.expm1(-mean), 0.0
    for count in range(1, rows + 1):
        total += binomial_tail * poisson_tail
        binomial *= odds * (rows - count + 1) / count
        poisson *= mean / count
        binomial_tail -= binomial
        poisson_tail -= poisson
    return total / mean


def counterflow_effectiveness(units: float, ratio: float) -> float:
    """Return a stream's change in temperature over the difference between the inlets.

    >>> counterflow_effectiveness(3.0, 1.0)
    0.75
    """
    if ratio > 1:
        return counterflow_effectiveness(units * ratio, 1 / ratio) / ratio
    gain = units if ratio == 1 else -math.expm1(-units * (1 - ratio)) / (1 - ratio)
    return gain / (1 + ratio * gain)


def _counterflow_units(effectiveness: float, ratio: float) -> float:
    if ratio > 1:
        return _counterflow_units(effectiveness * ratio, 1 / ratio) / ratio
    odds = effectiveness / max(1 - effectiveness, _NEAREST)
    return odds if ratio == 1 else math.log1p(odds * (1 - ratio)) / (1 - ratio)


def bank_correction(units: float, ratio: float, rows: int, passes: int) -> float:
    """Return F, the true over the counterflow temperature difference, of passes that run against the flow.

    The arguments are those of the outer stream. Both streams are taken to mix between passes.

    >>> round(bank_correction(2.0, 1.0, 4, 1), 3), round(bank_correction(2.0, 1.0, 4, 4), 3)
    (0.788, 0.964)
    """
    own = min(units / passes, _MOST_UNITS)
    effectiveness = cross_flow_effectiveness(own, ratio, round(rows / passes))
    return min(_counterflow_units(effectiveness, ratio) * passes / units, 1.0)


def shell_correction(units: float, ratio: float, passes: int) -> float:
    """Return F of one shell pass with one tube pass against it, or with an even number of them.

    >>> shell_correction(2.0, 1.0, 1), round(shell_correction(2.0, 1.0, 2), 3)
    (1.0, 0.628)
    """
    import ht

    if passes == 1:
        return 1.0
    return min(_counterflow_units(ht.temperature_effectiveness_TEMA_E(ratio, units, 2), ratio) / units, 1.0)
