"""Which speed line of a test is converted to what."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from polytrain.properties import State
from polytrain.studies.measured.heads import gas_state
from polytrain.studies.measured.shop.conversion import Converted, Converter
from polytrain.studies.measured.shop.curves import SpeedLine, runs_of, section_mach, speed_lines
from polytrain.studies.measured.shop.inputs import Guarantee, ShopTest
from polytrain.studies.measured.shop.performance import TrainPoint


def converters_for(test: ShopTest, guarantee: Guarantee, states: Mapping[int, TrainPoint]) -> list[Converter]:
    """One for each speed line; the first is the line nearest to the guarantee in Mach number."""
    suction = gas_state(guarantee.suction_state())
    if test.separate_runs:
        return [_of_separate_runs(test, guarantee, states, suction)]
    mach = guarantee.speed / suction.speed_of_sound
    lines = sorted(speed_lines(test, states), key=lambda line: abs(line.mach - mach))
    return [Converter(test, guarantee, line, suction) for line in lines]


def _of_separate_runs(
    test: ShopTest, guarantee: Guarantee, states: Mapping[int, TrainPoint], suction: State
) -> Converter:
    """Join the run of each section that is nearest to its own Mach number at the guarantee point."""
    runs = {name: runs_of(name, states) for name in test.sections}
    chosen = {name: max(own.values(), key=len) for name, own in runs.items()}
    if any(len(own) > 1 for own in runs.values()):
        trial = Converter(test, guarantee, SpeedLine(test, chosen, states), suction).at(guarantee.speed)
        for name, section in trial.point.sections.items():
            chosen[name] = runs[name][_nearest(runs[name], section_mach(section))]
    return Converter(test, guarantee, SpeedLine(test, chosen, states), suction)


def _nearest(machs: Iterable[float], wanted: float) -> float:
    return min(machs, key=lambda mach: abs(mach - wanted))


def point_conversions(
    test: ShopTest, guarantee: Guarantee, states: Mapping[int, TrainPoint], at: Converted
) -> Iterator[tuple[int, Converter, Callable[[], Converted]]]:
    """List how to convert each point. Other speed lines keep their ratio to the nearest one."""
    converters = converters_for(test, guarantee, states)
    for converter in () if test.separate_runs else converters:
        speed = at.point.speed * converter.line.mach / converters[0].line.mach
        for index, state in converter.line.points.items():
            yield index, converter, partial(converter.at, speed, state)
    for name in test.sections if test.separate_runs else ():
        runs, converter = runs_of(name, states), converters[0]
        judged = next(mach for mach, run in runs.items() if run.keys() == converter.line.runs[name].keys())
        for mach, run in runs.items():
            speed = at.point.sections[name].speed * mach / judged
            for index, state in run.items():
                yield index, converter, partial(converter.alone, name, state, at, speed)
