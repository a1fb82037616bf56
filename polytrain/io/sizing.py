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
    """Compare the numbers of cooled sections for a duty, each at the pressure ratios of least power.

    With a price for cooler area in the duty, it also sizes the coolers and compares by present value.

    Parameters
    ----------
    duty : Duty or path
        The duty, or its file.
    overrides : dict, optional
        Changes to the duty by path, in SI or as text with a unit.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.
    weather : Weather or path, optional
        The weather to size the coolers for. A suction of outdoor air follows it.
    water_approach : float or str, optional
        The cooling water is this far above the wet bulb, in K. If left out, it stays as in the duty.
    coldest_water : float or str, optional
        The least temperature of that water, in K; 5 °C if left out.

    Returns
    -------
    Staging
        It has `options`, the `recommended` one with its `reason`, and `option(sections)`. An option has
        `sections`, `pressure_ratios`, `power` in W, `broken_limits`, and a `flowsheet` to save. `life` holds
        the sized coolers: its `options` each have a `present_value` and `coolers`, and `flip_below` and
        `flip_above` are the prices of electricity at which another option beats the `best`. `flowsheet` is
        the case that `--out` writes; its last stage closes the duty.

    Examples
    --------
    >>> import polytrain
    >>> study = polytrain.staging("duty-oxygen.toml", {"staging.most_sections": 3})
    >>> [(option.sections, round(option.power / 1e6, 1)) for option in study.options]
    [(1, 2.9), (2, 2.4), (3, 2.4)]
    """
    if weather is not None and not isinstance(weather, Weather):
        weather = read_weather(weather)
    return staging_study.staging(_duty(duty), overrides, weather, Following(water_approach, coldest_water))


@cancellable
def design(
    duty: Duty | FileName, overrides: Overrides = None, *, callback: Callback | None = None
) -> study.Design | piston_design.PistonDesign:
    """Size the machine that a duty names, centrifugal or reciprocating, and rate it.

    Parameters
    ----------
    duty : Duty or path
        The duty, or its file.
    overrides : dict, optional
        Changes to the duty by path, in SI or as text with a unit.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Design or PistonDesign
        A centrifugal design has `stages` and `shafts` with their dimensions in m, its `range`, and its
        `broken_rules`. `flowsheet` runs at a fixed speed, `controlled` holds the pressure, and `result` is
        that rated at the duty; `case` is the one that `--out` writes. Each stage also has its
        `meridional_section`, `camber_lines` and `velocity_triangles`, to scale. For a piston machine, see
        `design_piston`.

    Examples
    --------
    >>> import polytrain
    >>> duty = polytrain.Duty(
    ...     inlet={"gas": "air", "pressure": "1 bar", "temperature": "20 degC", "flow": "10 kg/s"},
    ...     outlet={"pressure": "1.5 bar"},
    ... )
    >>> machine = polytrain.design(duty)
    >>> [round(stage.impeller.diameter, 1) for stage in machine.stages]
    [0.8]
    """
    return study.design(_duty(duty), overrides)


@cancellable
def design_piston(
    duty: Duty | FileName, overrides: Overrides = None, *, callback: Callback | None = None
) -> piston_design.PistonDesign:
    """Size a piston machine for a duty: choose its stages, round its bores, rate it, and pick its motor.

    Parameters
    ----------
    duty : Duty or path
        The duty, or its file, whichever `machine` it names.
    overrides : dict, optional
        Changes to the duty by path, in SI or as text with a unit.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    PistonDesign
        `stage_figures()` gives each stage's dimensions in m, and `motor_power` is in W. `flowsheet` holds the
        duty's pressure and finds its own flow, and `result` is its rating.

    Examples
    --------
    >>> import polytrain
    >>> machine = polytrain.design_piston("duty-piston-air.toml")
    >>> [round(stage["bore"], 2) for stage in machine.stage_figures()]
    [0.44, 0.26]
    """
    return piston_design.design_piston(_duty(duty), overrides)


@cancellable
def scale(
    parent: Flowsheet | FileName, *, callback: Callback | None = None, **suction: Any
) -> scaling.Scaling:
    """Derive a machine for a new suction from a proven one, by similarity.

    Parameters
    ----------
    parent : Flowsheet or path
        The proven machine, or its case file.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.
    **suction
        New inputs of its main feed, such as `gas`, `flow` in kg/s, `pressure` in Pa and `temperature` in K,
        or each as text with a unit. Without a flow, the copy takes the parent's actual volume flow.

    Returns
    -------
    Scaling
        It has the `scale_factor` of all lengths, the new `flowsheet`, its `result` beside the `parent`'s, and
        each stage's `departures` from similarity, each with a `place`, a `name` and whether it `matters`.

    Examples
    --------
    A quarter of the flow takes a machine of half the size:

    >>> import polytrain
    >>> parent = polytrain.load("da500-oxygen.toml")
    >>> round(polytrain.scale(parent, flow=parent.units["inlet"].flow / 4).scale_factor, 2)
    0.5
    """
    if isinstance(parent, str | PathLike):
        parent = load(parent)
    if not isinstance(parent, Flowsheet):
        raise InputError(
            f"parent: expected a Flowsheet or the path of a case file, not a {type(parent).__name__}"
        )
    return scaling.scale(parent, **suction)
