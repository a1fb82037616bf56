"""The figures, reports and workbooks of the command line, from Python.

Each function takes a flowsheet, a result, or what a study returns. `units` is "SI", "metric" or "US".
The DataFrame of a sweep needs its flowsheet as `train`.
"""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.lookup import UnknownPathError
from polytrain.io.files import files_behind
from polytrain.quantities.display import UnitSystem
from polytrain.show.charts.chart import Chart
from polytrain.show.column_reports import column_reports
from polytrain.show.page import write_page
from polytrain.show.record import Origin
from polytrain.show.view import View
from polytrain.show.views import view_of
from polytrain.show.workbook import write_tables
from polytrain.studies.rating.sweep.restoring import sweep_of_frame

__all__ = ["export", "figures", "report"]


class Figures(Mapping[str, Any]):
    """Figures by name, each drawn when it is asked for."""

    def __init__(self, view: View, system: UnitSystem):
        self._exhibits, self._system = {exhibit.key: exhibit for exhibit in view.exhibits()}, system

    def __getitem__(self, name: str) -> Any:
        from plotly.graph_objects import Figure

        if name not in self:
            raise UnknownPathError(str(unknown_name("figure", name, self)))
        drawn = self._exhibits[name].draw(self._system)
        return Figure(drawn.to_dict()) if isinstance(drawn, Chart) else drawn

    def __contains__(self, name: object) -> bool:
        return name in self._exhibits

    def __iter__(self) -> Iterator[str]:
        return iter(self._exhibits)

    def __len__(self) -> int:
        return len(self._exhibits)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self)}>"


def figures(subject: object, units: str = "SI", *, train: Flowsheet | None = None) -> Figures:
    """Return the figures of a report.

    Parameters
    ----------
    subject : object
        A flowsheet, a result, or what a study returns.
    units : str, default "SI"
        "SI", "metric" or "US".
    train : Flowsheet, optional
        The train that was swept, if the subject is a sweep's DataFrame.

    Returns
    -------
    mapping
        The figures by name, each drawn when it is read. Charts are plotly figures. A flowsheet's drawing has
        `svg` and `save(path)`.

    Notes
    -----
    `list(figures)` gives the names. The chief ones are:

    - A result: `flowsheet`, `flowsheet.MACHINE`, `ts`, `power`, `losses`, `map.STAGE`, `thrust.SHAFT`,
      `rotor.SHAFT` and `pv.STAGE`.
    - A map: `map` and `map.STAGE`. A thrust envelope: `envelope.SHAFT`. Load sharing: `curves`.
    - Staging: `options.shaft_power`, `options.ua`, `options.yearly_cost`, `options.temperature`,
      `approach`, `life.costs` and `life.flatness`.
    - A design: `section.STAGE`, `blades.STAGE`, `inlet_triangle.STAGE` and `exit_triangle.STAGE`.
    - A sweep: each result's path.
    - A shop test: `guarantee` and `test.SECTION`. A log: `deviations`, `performance`, `reading.PATH` and
      `status`.

    Examples
    --------
    >>> from polytrain import load, plots
    >>> figures = plots.figures(load("da500-oxygen.toml").solve(), units="metric")
    >>> figures["flowsheet"].save("flowsheet.svg")
    >>> figures["ts"].layout.yaxis.title.text
    'Temperature [°C]'
    """
    return Figures(_view(subject, train), _system(units))


def report(
    subject: object, path: str | PathLike[str], units: str = "SI", *, train: Flowsheet | None = None
) -> None:
    """Write a report: one HTML page that holds all it needs, as `--report` does.

    Parameters
    ----------
    subject : object
        A flowsheet, a result, or what a study returns.
    path : str or path
        The .html file to write.
    units : str, default "SI"
        "SI", "metric" or "US".
    train : Flowsheet, optional
        The train that was swept, if the subject is a sweep's DataFrame.

    Examples
    --------
    >>> from polytrain import load, plots
    >>> plots.report(load("da500-oxygen.toml").solve(), "oxygen.html", units="metric")
    """
    view = _view(subject, train)
    write_page(Path(path), view, _system(units), Origin(), _inputs(view))


def export(
    subject: object, path: str | PathLike[str], units: str = "SI", *, train: Flowsheet | None = None
) -> None:
    """Write the tables to a workbook or a CSV file, as `--out` does. No input file is overwritten.

    Parameters
    ----------
    subject : object
        A flowsheet, a result, or what a study returns.
    path : str or path
        The .xlsx or .csv file to write.
    units : str, default "SI"
        "SI", "metric" or "US".
    train : Flowsheet, optional
        The train that was swept, if the subject is a sweep's DataFrame.

    Examples
    --------
    >>> from polytrain import load, plots
    >>> plots.export(load("da500-oxygen.toml").solve(), "oxygen.csv", units="US")
    """
    view = _view(subject, train)
    write_tables(Path(path), view, _system(units), _inputs(view))


def _inputs(view: View) -> list[Path | None]:
    cases = [given.source for given in view.inputs.values() if isinstance(given, Flowsheet)]
    return [
        *(file for case in cases for file in files_behind(case)),
        *(each.file for each in column_reports(view)),
    ]


def _view(subject: object, train: Flowsheet | None) -> View:
    if type(subject).__name__ != "DataFrame":
        return view_of(subject)
    if train is None:
        raise InputError("pass the flowsheet that was swept too, as train=...")
    return view_of(sweep_of_frame(subject, train))  # type: ignore[arg-type]


def _system(units: str) -> UnitSystem:
    for system in UnitSystem:
        if system.casefold() == str(units).casefold():
            return system
    raise unknown_name("system of units", units, map(str, UnitSystem))
