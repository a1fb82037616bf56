"""How far a datasheet machine's results may be off: what its evidence leaves open, and the model's error."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from polytrain import quantities as q
from polytrain.kit.roles import Results
from polytrain.kit.stream import Output
from polytrain.numerics.differences import Vector
from polytrain.numerics.estimator import Parameter
from polytrain.units.datasheet.family import LOSS, Key, Mixing
from polytrain.units.datasheet.fitting import SURGE, Reading, Trial, gradient, least_of, margins
from polytrain.units.datasheet.running import Performance
from polytrain.units.datasheet.slopes import CONTROLS, slopes

BAND_OUTPUTS = {
    "power_band": Output(q.RATIO, "± share of the power, at this flow and head"),
    "speed_band": Output(q.RATIO, "± share of the speed that gives this head; twice that of the head"),
    "surge_flow_band": Output(q.RATIO, "± share of the surge flow"),
}

_NINE_IN_TEN = 1.645  # standard deviations
# The model's own error for each unit of distance from the nearest evidence, as standard deviations: along a
# line, with the Mach number, for a radian of the vanes, and once more for a lower Mach number, where real
# surge lines lie on the unsafe side. docs/validation.md says what they were set on.
_OWN = {
    "power": (0.03, 0.05, 0.03, 0.0),
    "speed": (0.02, 0.03, 0.01, 0.0),
    "surge_flow": (0.0, 0.2, 0.08, 0.52),
}
_BLUR = 0.02  # of flow, within which any stage may be the first to surge; assumed
_FLOW = CONTROLS.index("flow")


def _place(point: Performance) -> Vector:
    """Each stage's flow coefficient, Mach number and vane angle, on the scales of a distance."""
    return np.array(
        [
            (
                math.log(max(each.results["flow_coefficient"], 1e-6)),
                math.log(max(each.results["tip_mach"], 1e-6)),
                math.radians(each.unit.guide_vane_angle),  # type: ignore[attr-defined]
            )
            for each in point.stages
        ]
    )


class Bands:
    """`parameters` are all that are uncertain, and `rated` is the rated point, if it is met by design.

    `surge_miss` is what the fit still misses of the sheets' surge flows, as a root mean square.
    """

    def __init__(
        self,
        trial: Trial,
        parameters: Mapping[Key, Parameter],
        control: str,
        rated: Performance | None,
        surge_miss: float = 0.0,
    ):
        self._surge_miss = surge_miss
        self._trial, self._parameters, self._control, self._rated = trial, parameters, control, rated

    @cached_property
    def _covariance(self) -> Vector:
        return self._trial.covariance(self._parameters)

    @cached_property
    def _mixing(self) -> Mixing:
        return Mixing(self._trial.problem.family, list(self._parameters))

    @cached_property
    def _evidence(self) -> dict[str, Vector]:
        """The places at which something is known of each of the three."""
        trial = self._trial
        found = {kind: [_place(self._rated)] if self._rated else [] for kind in _OWN}
        for at, reading in trial.each():
            if reading.key == SURGE and not reading.at_least:
                found["surge_flow"].append(_place(trial.points[at]))
            elif reading.key.endswith(("power", "efficiency")):
                found["power"].append(_place(trial.points[at]))
            elif (
                reading.key in ("outlet_pressure", "polytropic_head")
                and trial.problem.figures[at].free is None
            ):
                found["speed"].append(_place(trial.points[at]))
        every = [_place(point) for point in trial.points]
        return {kind: np.array(places or every) for kind, places in found.items()}

    @cached_property
    def _surging(self) -> tuple[int, ...]:
        """The stages that the fit has let surge, unless it has let all."""
        return next(
            (each.stages for _, each in self._trial.each() if each.key == SURGE and not each.at_least), ()
        )

    def at(self, point: Performance) -> Results:
        found = Results()
        for kind, (variance, distances) in self.parts(point).items():
            squares = ((distances * _OWN[kind]) ** 2).sum(axis=1)
            # A lone point vouches for less of its surroundings than a line. The rated point comes first.
            own = float(math.sqrt(squares.min() * squares[0]) if self._rated else squares.min())
            own += self._surge_miss**2 * (kind == "surge_flow")
            found[f"{kind}_band"] = min(
                math.expm1(min(_NINE_IN_TEN * math.sqrt(max(variance, 0.0) + own), 1.0)), 1.0
            )
        return found

    def parts(self, point: Performance) -> dict[str, tuple[float, Vector]]:
        """Return the variance that the parameters give each result, and the distances to its evidence."""
        trial = self._trial
        found = slopes(point, trial.shapes, trial.problem.vaned_stages)
        pressure, power = found.pressures[-1], gradient(point, found, Reading("shaft_power"))
        speed, control = CONTROLS.index("speed"), CONTROLS.index(self._control)
        # Each stage's margin, as a share of the machine's flow.
        per_flow = np.maximum(found.surge[:, _FLOW], 0.3)
        weights = least_of(margins(point, SURGE) / per_flow, _BLUR, self._surging)[1]
        gradients = {
            "power": power - pressure * power[control] / (pressure[control] or math.inf),
            "speed": pressure / (pressure[speed] or math.inf),
            "surge_flow": weights / per_flow @ found.surge,
        }
        mixing, place, parts = self._mixing.at(point), _place(point), {}
        for kind, own in gradients.items():
            own = own @ mixing
            if kind == "power" and LOSS in self._parameters:
                own[list(self._parameters).index(LOSS)] = 1.0
            offsets = self._evidence[kind] - place
            slower = np.maximum(offsets[:, :1, 1], 0.0)
            parts[kind] = float(own @ self._covariance @ own), np.hstack([abs(offsets).max(axis=1), slower])
        return parts
