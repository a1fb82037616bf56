"""A train as an FMI 2.0 co-simulation unit.

`export` writes one. In the host, `library.c` passes each call to `functions`, which runs a `Model`.
"""

from polytrain.io.fmu.export import export_fmu

__all__ = ["export_fmu"]
