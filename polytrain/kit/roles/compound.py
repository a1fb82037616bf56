"""The role of a passage that brings a small network of its own."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from polytrain.kit.roles.evaluation import Results
from polytrain.kit.roles.gas_path import Passage
from polytrain.kit.stream import Stream

SELF = "self"


class Reading(NamedTuple):
    """What a compound may know of a solved pass."""

    read: Callable[[str], Any]  # a result, by a path that starts below its name
    stream: Callable[[str], Stream]  # likewise, the stream at a port
    product: Stream | None  # at the end of the line that it draws from, or of its machine
    is_led_back: bool  # whether the gas of its own `conduct` returns to a line


class Compound(Passage):
    """A passage with `inner_units` around it, which the solver treats as if they were wired by hand."""

    def inner_chains(self) -> Sequence[Sequence[str]]:
        """List its chains, as names of inner units, `SELF` for its own `conduct`, "inlet" and its ports.

        "inlet" and a port stand for the points of the train that they are connected to.
        """
        raise NotImplementedError

    def port_passages(self) -> Mapping[str, str]:
        """For each port that is to be connected, the passage that leads there: an inner one, or `SELF`."""
        raise NotImplementedError

    def missing_port(self, port: str) -> str:
        """Say what to do about a port that is connected, but is not among `port_passages`."""
        return "leave that connection out"

    def details(self, reading: Reading) -> Results:
        """Return the results that follow from those of its inner units."""
        return {}
