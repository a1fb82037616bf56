"""Each upset in turn, from the train's normal operating point."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from polytrain import quantities as q
from polytrain.assumptions import Assumption, distinct
from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.case import expect
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.scenario import LONGEST
from polytrain.flowsheet.settle_out.results import settle_out_assumptions
from polytrain.kit.compressor import DISCHARGE_TOO_HOT
from polytrain.kit.declarations import Number
from polytrain.kit.upsets import BUFFER_GAS, COOLING_WATER
from polytrain.notices import Notice
from polytrain.progress import Callback, cancellable, counted
from polytrain.studies.rating.machines import alone
from polytrain.studies.transient.findings import (
    TRANSIENT_NO_VOLUME,
    TRANSIENT_STOPPED,
    TRANSIENT_SURGE,
    TRANSIENT_THRUST,
)
from polytrain.studies.upsets import faults, recycling, trip
from polytrain.studies.upsets.controls import in_operation
from polytrain.studies.upsets.gauges import Gauge, gauges
from polytrain.studies.upsets.outcome import NORMAL, Upset, Upsets
from polytrain.studies.upsets.steady import Maker, machine_by_machine, outermost_machines, row_of, steady
from polytrain.units.buffered_seal.parts import SEAL_DIFFERENCE_REVERSED, SEAL_DIFFERENCE_SMALL
from polytrain.units.shaft.unit import THRUST_OVERLOAD

_RECYCLE = "full_recycle"
_STEADY: dict[str, tuple[str, Maker]] = {
    COOLING_WATER: ("Loss of cooling water", faults.without_cooling_water),
    BUFFER_GAS: ("Loss of buffer gas", faults.without_buffer_gas),
    "seal_gaps": ("Doubled seal gaps", faults.with_doubled_gaps),
    "balance_line": ("Blocked balance line", faults.with_blocked_balance_line),
    _RECYCLE: ("Full recycle", recycling.on_full_recycle),
}
KEYS = (*_STEADY, trip.KEY)
_DURATION = Number(quantity=q.DURATION, help="of the trip", above=0, at_most=LONGEST)
# The table tells of these itself.
_TOLD = (DISCHARGE_TOO_HOT, THRUST_OVERLOAD, SEAL_DIFFERENCE_SMALL, SEAL_DIFFERENCE_REVERSED)
_TOLD_OF_A_TRIP = (TRANSIENT_NO_VOLUME, TRANSIENT_STOPPED, TRANSIENT_SURGE, TRANSIENT_THRUST)


@cancellable
def upsets(
    train: Flowsheet,
    only: Iterable[str] | str | None = None,
    *,
    machine: str | None = None,
    trip_duration: float | str = 60.0,
    callback: Callback | None = None,
) -> Upsets:
    """Check a train's temperatures, thrusts and seal differences against their limits in six upsets.

    The table supports an oxygen-safety review, and does not replace one.

    Parameters
    ----------
    train : Flowsheet
        The train in normal operation. The trip needs its volumes and inertias.
    only : list of str, optional
        Some of cooling_water, buffer_gas, seal_gaps, balance_line, full_recycle and trip.
    machine : str, optional
        One machine of a plant, which is then taken alone at its normal suction.
    trip_duration : float or str, optional
        For how long the trip is followed: in s, or as text with a unit.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Upsets
        Its `rows` are normal operation and each upset, and `["trip"]` gives one by its key. A row has a
        `verdict`, `passes`, a `reason` and its `checks`; `worst("temperature")`, `worst("thrust")` and
        `worst("seal_difference")` give a check's `place`, `value` and `limit`, in SI.

    Examples
    --------
    >>> import polytrain
    >>> found = polytrain.upsets(polytrain.load("oxygen-upsets.toml"), ["buffer_gas"])
    >>> [row.verdict for row in found.rows], found["buffer_gas"].worst("seal_difference").value < 0
    (['within limits', 'exceeds'], True)
    """
    expect(train, Flowsheet, "train: a Flowsheet")
    keys = _chosen(only)
    with InputError.placed("trip_duration"):
        duration = float(_DURATION.read(trip_duration, False))
    train = train if machine is None else alone(train.solve(), machine)
    normal = train.solve()
    watching = gauges(normal)
    first = row_of(NORMAL, "Normal operation", faults.Fault(train, "none"), normal, watching)
    rows = [replace(first, warnings=normal.warnings)]
    for key in counted(keys, len(keys)):
        rows.append(
            trip.tripped(normal, watching, duration) if key == trip.KEY else _row(key, normal, watching)
        )
    return Upsets(train, tuple(rows), tuple(_warnings(rows)), _assumed(normal, watching, rows))


def _chosen(only: Iterable[str] | str | None) -> list[str]:
    if only is None:
        return list(KEYS)
    expect(only, Iterable, "only: a list of names")
    named = [
        str(key).strip().replace("-", "_") for key in (only.split(",") if isinstance(only, str) else only)
    ]
    for key in named:
        if key not in KEYS:
            raise unknown_name("upset", key, KEYS)
    return [key for key in KEYS if key in named]


def _row(key: str, normal: Result, watching: Sequence[Gauge]) -> Upset:
    """A plant's machines feed one another, so they cannot all be on full recycle at once."""
    train = normal.flowsheet
    is_apart = key == _RECYCLE and len(outermost_machines(train)) > 1 and recycling.is_within_machines(train)
    return (machine_by_machine if is_apart else steady)(key, *_STEADY[key], normal, watching)


def _assumed(normal: Result, watching: Sequence[Gauge], rows: Sequence[Upset]) -> tuple[Assumption, ...]:
    """List the limits first. A settle-out is no part of the table, so its assumptions are left out."""
    found = [*(gauge.assumed for gauge in watching if gauge.assumed), *in_operation(normal)[1]]
    found += [each for row in rows if row.key == trip.KEY and row.result for each in row.result.assumptions]
    of_a_stop = set(settle_out_assumptions(normal._solution.snapshot))
    return distinct(each for each in (*found, *normal.assumptions) if each not in of_a_stop)


def _warnings(rows: Sequence[Upset]) -> Iterator[Notice]:
    """Yield those of normal operation, then each kind that is new in an upset."""
    yield from rows[0].warnings
    known = {(warning.code, warning.unit) for warning in rows[0].warnings}
    for row in rows[1:]:
        alike: dict[str, list[Notice]] = {}
        for warning in row.warnings:
            if warning.code not in (*_TOLD, *_TOLD_OF_A_TRIP) and (warning.code, warning.unit) not in known:
                alike.setdefault(warning.code, []).append(warning)
        for first, *rest in alike.values():
            others = ", ".join(
                dict.fromkeys(each.unit for each in rest if each.unit and each.unit != first.unit)
            )
            said = first.reworded("{notice} (likewise {others})", others=others) if others else first
            yield said.within(row.name.lower())
