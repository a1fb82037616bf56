"""A train as an FMI 2.0 co-simulation unit. pythonfmu is imported only when one is written or run."""

from polytrain.io.fmu.export import export_fmu

__all__ = ["export_fmu"]
