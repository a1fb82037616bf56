"""How many cooled sections a duty should have, and how they share its pressure ratio."""

from polytrain.studies.sizing.staging.option import Option, Section
from polytrain.studies.sizing.staging.study import Staging, staging

__all__ = ["Option", "Section", "Staging", "staging"]
