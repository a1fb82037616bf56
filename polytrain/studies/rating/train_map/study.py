"""A train's map: its lines, and the case's own point among them."""

from collections.abc import Iterator, Sequence

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.kit.roles import Drive
from polytrain.notices import Code, Notice
from polytrain.progress import Callback, cancellable, counted
from polytrain.studies.rating.machines import alone
from polytrain.studies.rating.train_map.curves import Line, TrainMap, TrainPoint
from polytrain.studies.rating.train_map.machine import BareMachine, anti_surge_valves, recycled
from polytrain.studies.rating.train_map.settings import Setting, Values
from polytrain.studies.rating.train_map.tracing import Trace

RECYCLING_ON_MAP = Code("recycling_on_map", "A map's operating point has an open anti-surge valve.")

MAX_POINTS_PER_LINE = 200


@cancellable
def train_map(
    train: Flowsheet,
    speeds: Values = None,
    angles: Values = None,
    *,
    points: int = 13,
    shafts: Sequence[str] = (),
    vanes: Sequence[str] = (),
    machine: str | None = None,
    callback: Callback | None = None,
) -> TrainMap:
    """Trace the train's curves from surge to choke.

    The lines are the machine's alone: specifications are lifted, and anti-surge valves are shut. With
    neither speeds nor angles, they follow the vanes if a specification moves those, and else the speed.

    Parameters
    ----------
    train : Flowsheet
        A train whose stages have curves.
    speeds : list or str, optional
        A line for each speed, in rpm or as a percentage of the case's, such as "90 %,100 %".
    angles : list or str, optional
        A line for each angle of the guide vanes or stators, in degrees.
    points : int, default 13
        The number of points on each line.
    shafts : list of str, optional
        The shafts whose speed changes. All driven shafts change in step if left out.
    vanes : list of str, optional
        The stages whose vanes turn. Those that control the train if left out.
    machine : str, optional
        Map this machine of a plant alone, at the suction that it has there.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    TrainMap
        It has `lines`, `surge_line`, `choke_line` and `operating_point`. `to_frame()` gives a row for each
        point, in SI.

    Examples
    --------
    >>> import polytrain
    >>> curves = polytrain.train_map(polytrain.load("datasheet-air.toml"), angles=[0], points=3)
    >>> curves.to_frame()["pressure_ratio"].round().tolist()
    [7.0, 5.0, 3.0]
    """
    check_points(points)
    train = train if machine is None else alone(train.solve(), machine)
    bare = BareMachine(train)
    result, first = bare.result, bare.stages[0]
    settings = bare.settings(speeds, angles, shafts, vanes)
    traces = [
        (each, trace) for each in counted(settings, len(settings)) if (trace := bare.trace(each, points))
    ]
    if not traces:
        raise bare.no_line()
    lines = tuple(_line(setting, trace, first) for setting, trace in traces)
    point = None if result is None else TrainPoint.of(result, recycled(result, first))
    warnings = bare.warnings(traces[0][1].results[0], () if result is None else _open_valves(result))
    return TrainMap(train, lines, point, result, tuple(warnings))


def check_points(points: int) -> None:
    if type(points) is not int or not 2 <= points <= MAX_POINTS_PER_LINE:
        raise InputError(f"points must be a whole number from 2 to {MAX_POINTS_PER_LINE}, not {points!r}")


def _line(setting: Setting, trace: Trace, first_stage: str) -> Line:
    sample = trace.results[0]
    shafts = [name for name, unit in sample.flowsheet.parts.items() if isinstance(unit, Drive)]
    return Line(
        setting.label,
        setting.speed or sample.get(f"{first_stage}.speed"),
        setting.speed_fraction,
        {name: speed for name in shafts if (speed := sample.get(f"{name}.speed"))},
        setting.angle,
        trace.surge,
        trace.choke,
        tuple(map(TrainPoint.of, trace.results)),
    )


def _open_valves(result: Result) -> Iterator[Notice]:
    for name in (name for name in anti_surge_valves(result.flowsheet) if result[f"{name}.mass_flow"] > 0):
        yield RECYCLING_ON_MAP(
            "operating point: {valve} passes {flow}; the point is shown at the flow that enters "
            "the machine, and the lines are with the valve shut",
            valve=name,
            flow=q.show(result[f"{name}.mass_flow"], q.MASS_FLOW, 4),
        )
