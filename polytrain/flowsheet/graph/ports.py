"""A point of a train, and a connection between two."""

from typing import NamedTuple

INLET, OUTLET = "inlet", "outlet"


class Port(NamedTuple):
    unit: str
    name: str

    def __str__(self) -> str:
        return f"{self.unit}.{self.name}"


class Connection(NamedTuple):
    source: Port
    target: Port
    follows: bool  # its chain reaches the source from further back
    continues: bool  # its chain goes on past the target
