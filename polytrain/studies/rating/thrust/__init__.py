"""The thrust on each bearing over a machine's whole range."""

from polytrain.studies.rating.thrust.envelope import Load, ShaftEnvelope, ThrustEnvelope
from polytrain.studies.rating.thrust.study import thrust_envelope

__all__ = ["Load", "ShaftEnvelope", "ThrustEnvelope", "thrust_envelope"]
