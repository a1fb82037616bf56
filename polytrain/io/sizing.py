"""The sizing studies, for a duty or a case that may also be given as the path of its file."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import load
from polytrain.io.duty import load_duty
from polytrain.io.sweeps import read_weather
from polytrain.progress import Callback, cancellable
from polytrain.studies.rating.weather import Following, Weather
from polytrain.studies.sizing import scaling
from polytrain.studies.sizing import staging as staging_study
from polytrain.studies.sizing.design import study
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.piston_design import design as piston_design

FileName = str | PathLike[str]
Overrides = Mapping[str, Any] | None


def _duty(duty: Duty | FileName) -> Duty:
    if isinstance(duty, str | PathLike):
        return load_duty(duty)
    if not isinstance(duty, Duty):
        raise InputError(f"duty: expected a Duty or the path of a duty file, not a {type(duty).__name__}")
    return duty


@cancellable
def staging(
    duty: Duty | FileName,
    overrides: Overrides = None,
    *,
    callback: Callback | None = None,
    weather: Weather | FileName | None = None,
    water_approach: float | str | None = None,
    coldest_water: float | str | None = None,
) -> staging_study.Staging:
    """Compare the numbers of cooled sections for a duty, each at its split of least real-gas power.

    With a `life` in the duty, or with weather, it also sizes the coolers, and compares by present value.

    Parameters
    ----------
    duty
        A duty, or the path of its file.
    overrides
        Changes to it, by path.
    callback
        Is told of the progress, and may cancel.
    weather
        A weather file, or what `read_weather` makes of one. A suction of outdoor air follows it.
    water_approach
        The cooling water is this far above the wet bulb, in K; without it, the water stays as in the duty.
    coldest_water
        But it is never colder than this; 5 °C if left out.
    """
    if weather is not None and not isinstance(weather, Weather):
        weather = read_weather(weather)
    return staging_study.staging(_duty(duty), overrides, weather, Following(water_approach, coldest_water))


@cancellable
def design(
    duty: Duty | FileName, overrides: Overrides = None, *, callback: Callback | None = None
) -> study.Design | piston_design.PistonDesign:
    """Size the machine that a duty names, and rate it."""
    return study.design(_duty(duty), overrides)


@cancellable
def design_piston(
    duty: Duty | FileName, overrides: Overrides = None, *, callback: Callback | None = None
) -> piston_design.PistonDesign:
    """Choose the stages, size and round the bores, rate the machine so built, and pick its motor."""
    return piston_design.design_piston(_duty(duty), overrides)


@cancellable
def scale(
    parent: Flowsheet | FileName, *, callback: Callback | None = None, **suction: Any
) -> scaling.Scaling:
    """The machine similar to `parent` whose main feed has these inputs: flow, gas, pressure, temperature ...

    With no flow given, the new machine takes the parent's actual volume flow.
    """
    if isinstance(parent, str | PathLike):
        parent = load(parent)
    if not isinstance(parent, Flowsheet):
        raise InputError(
            f"parent: expected a Flowsheet or the path of a case file, not a {type(parent).__name__}"
        )
    return scaling.scale(parent, **suction)
