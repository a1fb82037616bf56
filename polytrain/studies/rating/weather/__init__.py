"""A site's weather over time, and the inputs of a train that follow it."""

from polytrain.studies.rating.weather.following import Following, WeatherInputs, weather_inputs
from polytrain.studies.rating.weather.series import Weather, weather_of

__all__ = ["Following", "Weather", "WeatherInputs", "weather_inputs", "weather_of"]
