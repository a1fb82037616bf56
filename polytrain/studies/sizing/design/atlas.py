"""Model stages with twisted blades, among which a specific speed chooses (Naumov et al. 2011, 3.4).

A maker's atlas holds tested stages. These are assumed proportions, and their head coefficients are about
what the loss model gives for them.
"""

from dataclasses import dataclass
from math import log, pi
from typing import NamedTuple

from polytrain.correlations.model_stages import similarity_scale, specific_speed

_DIAMETER, _TIP_SPEED = 0.5, 330.0  # of every model, in m and m/s


class ModelStage(NamedTuple):
    name: str
    inlet_flow_coefficient: float  # suction volume flow over u2 D2²
    head_coefficient: float
    exit_angle: float
    flow_coefficient: float  # c2r/u2
    blades: int

    @property
    def volume_flow(self) -> float:
        return self.inlet_flow_coefficient * _TIP_SPEED * _DIAMETER**2

    @property
    def head(self) -> float:
        return self.head_coefficient * _TIP_SPEED**2

    @property
    def specific_speed(self) -> float:
        return specific_speed(60 * _TIP_SPEED / (pi * _DIAMETER), self.volume_flow, self.head)


ATLAS = {
    model.name: model
    for model in (
        ModelStage("M20", 0.020, 0.59, 45.0, 0.20, 17),
        ModelStage("M35", 0.035, 0.58, 50.0, 0.24, 17),
        ModelStage("M55", 0.055, 0.60, 55.0, 0.28, 17),
        ModelStage("M80", 0.080, 0.58, 55.0, 0.30, 17),
        ModelStage("M110", 0.110, 0.56, 55.0, 0.33, 17),
    )
}


@dataclass(frozen=True)
class Similarity:
    """The model that a stage follows."""

    model: str
    specific_speed: float  # the stage's own
    scale: float  # of lengths, before the wheel is trimmed to its flow and head


def similar_model(speed: float, volume_flow: float, head: float, name: str | None = None) -> Similarity:
    """The model of this name, or else that of the nearest specific speed."""
    own = specific_speed(speed, volume_flow, head)
    model = ATLAS[name] if name else min(ATLAS.values(), key=lambda m: abs(log(m.specific_speed / own)))
    return Similarity(model.name, own, similarity_scale(volume_flow / model.volume_flow, head / model.head))
