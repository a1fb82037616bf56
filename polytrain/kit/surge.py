"""Distance from surge, reported in the same way by every unit that has a surge line."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.notices import Code

BEYOND_SURGE = Code("beyond_surge", "A stage's flow is below its surge flow.")

SURGE_OUTPUTS = {
    "surge_flow": Output(q.MASS_FLOW, "mass flow at surge, at this speed and suction"),
    "choke_flow": Output(q.MASS_FLOW, "mass flow at choke or at the end of the curve"),
    "surge_margin": Output(q.RATIO, "flow margin (G − Gs)/G"),
    "surge_pressure_margin": Output(q.RATIO, "pressure margin (πs − π)/π"),
    "stability_factor": Output(q.RATIO, "(πs/Gs)/(π/G); 1 at surge"),
}
_AT_SURGE = -1e-7  # a train held on its surge line is there to the solver's tolerance


def surge_results(mass_flow: float, pressure_ratio: float, surge_flow: float, surge_ratio: float) -> Results:
    """The three margins after Jin, against the surge point of the same speed line.

    >>> margins = surge_results(10.0, 2.0, 8.0, 2.2)
    >>> [round(margins[key], 3) for key in ("surge_margin", "surge_pressure_margin", "stability_factor")]
    [0.2, 0.1, 1.375]
    """
    return {
        "surge_flow": surge_flow,
        "surge_margin": 1 - surge_flow / mass_flow,
        "surge_pressure_margin": surge_ratio / pressure_ratio - 1,
        "stability_factor": (surge_ratio / surge_flow) / (pressure_ratio / mass_flow),
    }


def surge_warnings(mass_flow: float, surge_flow: float, cause: str = "") -> Iterator[str]:
    if 1 - surge_flow / mass_flow < _AT_SURGE:
        yield (
            BEYOND_SURGE(
                "beyond surge: {flow} is below the surge flow {surge_flow}{set_by}; the machine has no "
                "steady state there and its results are extrapolated",
                flow=q.show(mass_flow, q.MASS_FLOW, 4),
                surge_flow=q.show(surge_flow, q.MASS_FLOW, 4),
                set_by=cause and f", set by the {cause}",
            )
        )
