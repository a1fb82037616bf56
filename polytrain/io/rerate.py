"""The rerate study, and its options as case files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from polytrain.errors import InputError
from polytrain.flowsheet.case import expect
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import save
from polytrain.progress import Callback, cancellable
from polytrain.studies.rating.capacity.scope import scope_of
from polytrain.studies.rating.rerate.costs import Costs
from polytrain.studies.rating.rerate.duty import NewDuty
from polytrain.studies.rating.rerate.outcome import Rerate
from polytrain.studies.rating.rerate.study import rerate_of


@cancellable
def rerate(
    train: Flowsheet,
    flow: float | str | None = None,
    *,
    pressure: float | str | None = None,
    gas: Any = None,
    prices: Mapping[str, float | str] | None = None,
    electricity_price: float | str | None = None,
    hours: float | str | None = None,
    years: float | str | None = None,
    discount_rate: float | str | None = None,
    header: str | None = None,
    machine: str | None = None,
    callback: Callback | None = None,
) -> Rerate:
    """Find what limits a machine, and the least of each change by which it meets a new duty.

    Parameters
    ----------
    train : Flowsheet
        The train or plant.
    flow : float or str, optional
        The new delivered flow: in kg/s, as text with a unit, or as a percentage such as "110 %".
    pressure : float or str, optional
        The new discharge pressure: in Pa, as text with a unit, or as a percentage.
    gas : str or dict, optional
        The main feed's new gas. Whatever is left out of these three stays as in the case.
    prices : dict, optional
        What each change costs, by its key, such as {"larger_driver": 4e5}.
    electricity_price : float, optional
        The price of a kWh, where the case has no table of prices.
    hours : float, optional
        The hours a year at the duty; 8,000 if left out.
    years : float, optional
        The years that the present value covers; 15 if left out.
    discount_rate : float or str, optional
        A fraction a year; 8 % if left out.
    header, machine : str, optional
        The part of a plant to rerate, as for `capacity`.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Rerate
        It has the `limits` in the order in which they are met, the `options`, and the `best` one. An option
        has a `name`, whether it `meets` the duty, its `changes` as overrides for `solve`, its `case`, and the
        drivers' `power` in W. `amount` says in words how large the change is. For one machine of a plant,
        `changes` and `case` are that machine's alone. `not_tried` gives the reason for each change left out.

    Examples
    --------
    >>> import polytrain
    >>> found = polytrain.rerate(polytrain.load("da500-oxygen.toml"), pressure="102 %")
    >>> found.best.name
    'colder water'
    """
    expect(train, Flowsheet, "train: a Flowsheet")
    expect(prices, Mapping | None, "prices: a dict of prices by change")
    if flow is None and pressure is None and gas is None:
        raise InputError('give the new duty: a flow such as "110 %", a pressure or a gas')
    scope = scope_of(train, header, machine)
    terms = {"hours": hours, "years": years, "discount_rate": discount_rate}
    costs = Costs(scope.train, prices or {}, electricity_price, terms)
    return rerate_of(train, scope, NewDuty(scope, flow, pressure, gas), costs)


def save_options(found: Rerate, folder: Path) -> list[Path]:
    """Write each option as a case named after its changes, and return the files."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror}") from None
    cases = {
        folder / f"{'+'.join(option.keys) or 'no_change'}.toml": option.case
        for option in reversed(found.options)
    }
    for path, case in cases.items():
        save(case, path)
    return sorted(cases)
