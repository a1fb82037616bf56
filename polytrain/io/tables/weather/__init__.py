"""The files of public weather services as tables, with their units, and without their codes."""

from polytrain.io.tables.weather.reader import weather_table

__all__ = ["weather_table"]
