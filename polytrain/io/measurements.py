"""Files of measurements: a shop test, a plant log mapped to a case, or an orifice to size."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import count
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from polytrain.errors import InputError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import case_text, load
from polytrain.io.documents import check_keys, expect_table, read_toml
from polytrain.io.files import check_writable, recording, write_text
from polytrain.io.tables import table_from
from polytrain.kit.parameters import Parameters
from polytrain.progress import Callback, cancellable
from polytrain.quantities.table import Table
from polytrain.studies.measured.orifice import Metering, OrificeDuty
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.studies.measured.plant.study import PlantResult, evaluate_plant
from polytrain.studies.measured.shop.inputs import ShopTest
from polytrain.studies.measured.shop.study import ShopResult, evaluate_test

if TYPE_CHECKING:
    from polytrain.studies.measured.calibration.findings import Calibration
    from polytrain.studies.measured.indicator.study import IndicatorResult
    from polytrain.studies.measured.monitoring.findings import Monitoring

FileName = str | PathLike[str]
Evaluation = ShopResult | PlantResult | Metering
_SIZING = "orifice_sizing"
_Own = TypeVar("_Own", bound=Parameters)


class _Request(NamedTuple):
    """A file with its overrides. From a command line, a dimensional override must carry its unit."""

    path: Path
    document: dict[str, Any]
    overrides: dict[str, Any]
    from_file: bool

    @classmethod
    def read(
        cls,
        path: FileName,
        overrides: Mapping[str, Any] | None,
        data: FileName | Table | None,
        from_file: bool,
    ) -> "_Request":
        file, changes = Path(path), dict(overrides or {})
        if file.suffix.casefold() in (".csv", ".tsv", ".xlsx", ".txt"):
            raise InputError(
                "this is a table; give the TOML file that describes it, with this one as its data"
            )
        document = read_toml(file)
        if "connections" in document:
            raise InputError('this is a case file; name it in a file of measurements, as case = "NAME.toml"')
        if data is not None and not isinstance(data, Table):
            options = document["data"] if isinstance(document.get("data"), dict) else {}
            data = (options if "file" in options else {}) | {"file": str(Path(data).absolute())}  # type: ignore[assignment]
        document |= {} if data is None else {"data": data}
        # These name files, so they are settled before anything is read.
        for key in [key for key in changes if key.partition(".")[0] in ("case", "data")]:
            value, option = changes.pop(key), key.partition(".")[2]
            if option:
                given = document.get("data")
                value = (given if isinstance(given, dict) else {"file": given}) | {option: value}
            document[key.partition(".")[0]] = value
        return cls(file, document, changes, from_file)

    def with_table(self) -> dict[str, Any]:
        if "data" not in self.document:
            raise InputError('data is missing; name the table of readings, as in data = "readings.csv"')
        return self.document | {"data": table_from(self.document["data"], self.path.parent)}

    def beside(self, name: object) -> Path | None:
        name = name.get("file") if isinstance(name, dict) else name
        return self.path.parent / name.replace("\\", "/") if isinstance(name, str) else None

    def plant(self) -> tuple[Flowsheet, PlantData]:
        return self._with_case(PlantData, self.with_table)

    def indicator(self) -> "IndicatorResult":
        from polytrain.studies.measured.indicator.inputs import Diagrams
        from polytrain.studies.measured.indicator.study import evaluate_diagrams

        def with_table(table: Any) -> Any:
            has_data = isinstance(table, dict) and "data" in table
            return table | {"data": table_from(table["data"], self.path.parent)} if has_data else table

        if "columns" in self.document:
            raise InputError(
                "[[diagrams]] are of one moment; give them a file of their own, apart from the log's"
            )
        if isinstance(diagrams := self.document["diagrams"], list):
            diagrams = [with_table(each) for each in diagrams]
        return evaluate_diagrams(
            *self._with_case(Diagrams, lambda: with_table(self.document) | {"diagrams": diagrams})
        )

    def _with_case(self, kind: type[_Own], tables: Callable[[], dict[str, Any]]) -> tuple[Flowsheet, _Own]:
        """An override goes to the case, unless it starts with one of this file's own keys."""
        case = self.beside(self.document.get("case"))
        if case is None:
            raise InputError('case must name the model\'s file, as in case = "train.toml"')
        check_keys(self.document, ("case", *kind.declared))
        train = load(case)
        own_keys = kind.declared.keys() - train.units.keys()
        own = {path: value for path, value in self.overrides.items() if path.partition(".")[0] in own_keys}
        others = {path: value for path, value in self.overrides.items() if path not in own}
        table = {key: value for key, value in tables().items() if key != "case"}
        given = kind.from_table(table).changed(own, self.from_file)
        return train.changed(others, from_file=self.from_file), given


@recording()
@cancellable
def evaluate(
    path: FileName,
    overrides: Mapping[str, Any] | None = None,
    *,
    data: FileName | Table | None = None,
    map_file: FileName | None = None,
    from_file: bool = False,
    workers: int = 1,
    progress: bool = False,
    callback: Callback | None = None,
) -> "Evaluation | IndicatorResult":
    """Evaluate a shop test, a plant log or indicator diagrams, or size an orifice, as a file describes.

    Parameters
    ----------
    path : str or path
        The TOML file that describes the measurements.
    overrides : dict, optional
        Changes by path, in SI or as text with a unit: to a key of that file, or else to an input of its case.
    data : path or Table, optional
        Readings to take in place of the file's own table.
    map_file : str or path, optional
        A case file to write, with the curves of a shop test.
    from_file : bool, default False
        Refuse an override without its unit, as a file does.
    workers : int, default 1
        The number of processes that share the rows of a plant log.
    progress : bool, default False
        Show a progress bar for those rows.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    ShopResult, PlantResult, IndicatorResult or Metering
        A shop test has `points`, each with `values` and their `uncertainty` by path in SI, and the
        `guarantee` with its `verdict`. A plant log has `rows`, each with a `time`, a `status` with its
        `reason`, and `values`. An orifice has its `bore` in m.

    Examples
    --------
    >>> import polytrain
    >>> test = polytrain.evaluate("shop-test.toml")
    >>> round(test.points[0].values["K1.polytropic_efficiency"], 2)
    0.81
    """
    with PolytrainError.placed(path):
        request = _Request.read(path, overrides, data, from_file)
        document = request.document
        if map_file is not None and "sections" not in document:
            raise InputError("only a shop test, which has [sections], can be written as a map")
        if "case" in document and "diagrams" not in document:
            return evaluate_plant(*request.plant(), workers=workers, progress=progress)
        if workers != 1:
            raise InputError("workers share the rows of a plant log; leave them out for this file")
        if "diagrams" in document:
            return request.indicator()
        if _SIZING in document:
            check_keys(document, ("title", _SIZING))
            table = {"title": document.get("title", ""), **expect_table(document[_SIZING], _SIZING)}
            changes = {key.removeprefix(f"{_SIZING}."): value for key, value in request.overrides.items()}
            return OrificeDuty.from_table(table).changed(changes, from_file).sized()
        check_keys(document, ("case", _SIZING, *ShopTest.declared))
        if "sections" not in document:
            raise InputError('give [sections.NAME] for a shop test, or case = "train.toml" for plant data')
        result = evaluate_test(
            ShopTest.from_table(request.with_table()).changed(request.overrides, from_file)
        )
        if map_file is not None:
            from polytrain.studies.measured.shop.maps import mapped_train

            write_text(_case_name(map_file), case_text(mapped_train(result)))
        return result


@recording()
@cancellable
def calibrate(
    path: FileName,
    overrides: Mapping[str, Any] | None = None,
    *,
    fit: Iterable[str] = (),
    data: FileName | Table | None = None,
    save: FileName | bool = False,
    from_file: bool = False,
    callback: Callback | None = None,
) -> "Calibration":
    """Fit inputs of a case, such as fouling or wear, to a plant log.

    Parameters
    ----------
    path : str or path
        The TOML file that names the case and the log, and under `[fit]` the inputs.
    overrides : dict, optional
        Changes to that file by path, in SI or as text with a unit.
    fit : list of str, optional
        The paths of the inputs to fit, in place of the file's.
    data : path or Table, optional
        A log to take in place of the file's own.
    save : path or bool, default False
        The fitted case file to write. True takes a free name beside the file.
    from_file : bool, default False
        Refuse an override without its unit, as a file does.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Calibration
        It has the fitted `values` by path in SI, the `flowsheet` with them, and the `residuals`. `indistinct`
        lists inputs that the readings cannot tell apart. `misfit` is 1 where the model misses the readings
        only by their scatter.

    Examples
    --------
    >>> import polytrain
    >>> found = polytrain.calibrate("plant-calibration.toml", {"fit_rows": 2}, fit=["E1.fouling"])
    >>> round(found.values["E1.fouling"], 1)
    0.3
    """
    from polytrain.studies.measured.calibration.fit import calibrate_train

    with PolytrainError.placed(path):
        request = _Request.read(path, overrides, data, from_file)
        train, plant = request.plant()
        if paths := [fit] if isinstance(fit, str) else list(fit):
            plant = plant.changed({"fit": {key: plant.fit.get(key, {}) for key in paths}})
        target = None if isinstance(save, bool) else _case_name(save)
        calibration = calibrate_train(train, plant)
        if save is False:
            return calibration
        text = case_text(calibration.flowsheet)
        target = target or _free_name(
            request.path.parent, f"{Path(train.source or '').stem}-calibrated", text
        )
        write_text(target, text)
        return replace(calibration, saved=target)


@recording()
@cancellable
def monitor(
    path: FileName,
    overrides: Mapping[str, Any] | None = None,
    *,
    data: FileName | Table | None = None,
    from_file: bool = False,
    progress: bool = False,
    callback: Callback | None = None,
) -> "Monitoring | IndicatorResult":
    """Find the degraded units and the faulty instruments in a plant log, and what the faults cost.

    Parameters
    ----------
    path : str or path
        The file that `evaluate` takes: a case, a log, and the path of each column.
    overrides : mapping, optional
        Changes by path to the case or to that file, such as `"reference.end"` or `"cleaning.E1"`.
    data : str, path or Table, optional
        A log in place of the file's.
    from_file : bool
        Whether a dimensional override must carry its unit, as in a file.
    progress : bool
        Whether to show a bar on standard error.
    callback : callable, optional
        Is given a `Progress` as the rows are solved, and cancels by raising `StopIteration`.

    Returns
    -------
    Monitoring
        With `equipment` and `instruments` by path, each with its `verdict`. Numbers are SI. A file of
        indicator diagrams gives what `evaluate` does.

    Examples
    --------
    >>> import polytrain
    >>> found = polytrain.monitor("plant-monitoring.toml")
    >>> found.equipment["E1"].verdict, found.instruments["outlet.temperature"].verdict
    ('degraded', 'offset')
    """
    from polytrain.studies.measured.monitoring.study import monitor_plant

    with PolytrainError.placed(path):
        request = _Request.read(path, overrides, data, from_file)
        if "diagrams" in request.document:
            return request.indicator()
        return monitor_plant(*request.plant(), progress=progress)


def _case_name(name: FileName) -> Path:
    check_writable(Path(name))
    if Path(name).suffix.casefold() != ".toml":
        raise InputError(f"{name}: a case file is written; give it a name that ends in .toml")
    return Path(name)


def _free_name(folder: Path, stem: str, text: str) -> Path:
    """The first name that holds nothing, or just this text."""
    names = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.toml" for n in count(1))
    return next(
        name for name in names if not name.exists() or (name.is_file() and name.read_bytes() == text.encode())
    )
