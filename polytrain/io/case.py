"""Case files: a flowsheet as TOML."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

from polytrain.errors import InputError, unknown_name
from polytrain.flowsheet import scenario
from polytrain.flowsheet.case import MAX_UNITS
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.spec import Spec
from polytrain.io.documents import FORMAT, check_keys, expect_table, read_toml
from polytrain.io.files import files_behind, loading, write_text
from polytrain.io.tables import resolve_tables
from polytrain.kit.ambient import Ambient
from polytrain.kit.roles import Unit
from polytrain.units.machine import CaseInput
from polytrain.units.prices import Prices
from polytrain.units.registry import unit_type

MAX_NESTING = 10


def load(path: str | PathLike[str]) -> Flowsheet:
    """Read a case file.

    Parameters
    ----------
    path : str or path
        The TOML file. Files that it names, such as curves, are sought beside it.

    Returns
    -------
    Flowsheet
        The train, checked but not yet solved.

    Examples
    --------
    >>> import polytrain
    >>> train = polytrain.load("datasheet-air.toml")
    >>> list(train.units)
    ['inlet', 'outlet', 'MAC']
    """
    with InputError.placed(path), loading(Path(path)):
        return from_document(read_toml(Path(path)), Path(path).absolute())


def from_document(document: Mapping[str, Any], source: Path, around: tuple[Path, ...] = ()) -> Flowsheet:
    """`around` are the files that include this one."""
    keys = ("format", "title", "connections", "units", "specs", "ambient", Prices.type_name, scenario.KEY)
    check_keys(document, keys)
    title, chains, specs = document.get("title", ""), document.get("connections"), document.get("specs", [])
    if not isinstance(title, str):
        raise InputError("title must be text in quotes")
    tables = dict(expect_table(document.get("units", {}), "units"))
    if not isinstance(chains, list):
        raise InputError('connections must come before the first [table], as a list such as ["a -> b -> c"]')
    if not isinstance(specs, list) or not all(isinstance(spec, dict) for spec in specs):
        raise InputError("each specification must be a table headed [[specs]]")
    if (prices := document.get(key := Prices.type_name)) is not None:
        if key in tables:
            raise InputError(f"a unit is named {key}, as the table [{key}] is; rename the unit")
        tables[key] = {**expect_table(prices, key), "type": key}
    if len(tables) > MAX_UNITS:
        raise InputError(f"the train has {len(tables)} units; the limit is {MAX_UNITS}")
    included = cache(partial(_included, source, around))
    units = {
        name: _unit(name, expect_table(table, f"units.{name}"), source, around, included)
        for name, table in tables.items()
    }
    place = "ambient"
    try:
        ambient = Ambient.from_table(expect_table(document.get("ambient", {}), "ambient"))
        place = "specs"
        wanted = [Spec.from_table(spec) for spec in specs]
        place, table = scenario.KEY, document.get(scenario.KEY)
        transient = None if table is None else scenario.Scenario.from_table(expect_table(table, place))
    except InputError as error:
        raise error.within(place) from None
    train = Flowsheet(units, chains, ambient=ambient, title=title, source=source, transient=transient)
    return train.with_specs(wanted, from_file=True)


def _included(source: Path, around: tuple[Path, ...], name: str) -> Flowsheet:
    path, around = source.parent / name.replace("\\", "/"), (*around, source)
    with InputError.placed(name):
        document = read_toml(path)
        if any(path.samefile(outer) for outer in around if outer.exists()):
            loop = " includes ".join(file.name for file in (*around, path))
            raise InputError(f"a case cannot include itself: {loop}")
        if len(around) > MAX_NESTING:
            raise InputError(f"machines are nested more than {MAX_NESTING} deep, which is the limit")
        return from_document(document, path, around)


def _unit(
    name: str,
    table: dict[str, Any],
    source: Path,
    around: tuple[Path, ...],
    included: Callable[[str], Flowsheet],
) -> Unit:
    inputs = dict(table)
    with InputError.placed(name):
        type_name = inputs.pop("type", None)
        if not isinstance(type_name, str):
            misspelt = [key for key in inputs if sorted(key.lower()) == sorted("type")]
            raise (
                unknown_name("key", misspelt[0], ["type"])
                if misspelt
                else InputError('type is missing; add one such as type = "stage"')
            )
        unit_class = unit_type(type_name)
        for key, value in inputs.items():
            if isinstance(unit_class.declared.get(key), CaseInput) and isinstance(value, str | dict):
                inputs[key] = (
                    included(value) if isinstance(value, str) else from_document(value, source, around)
                )
        return unit_class.from_table(resolve_tables(unit_class, inputs, source.parent))


def case_text(train: Flowsheet) -> str:
    """The case file for a flowsheet. Values keep the units that they were given in."""
    import tomli_w

    head: dict[str, Any] = {"format": FORMAT, "title": train.title, "connections": list(train.connections)}
    parts = [head, {"ambient": train.ambient.to_table()}] if train.ambient.given else [head]
    parts += [{"units": {name: {"type": u.type_name, **u.to_table()}}} for name, u in train.units.items()]
    texts = [tomli_w.dumps(part) for part in parts]
    for control in train.own_controls:
        table = control.to_table()
        limits = {key: table.pop(key) for key in ("at_most", "at_least") if key in table}
        texts.append(
            "[[specs]]\n" + tomli_w.dumps(table) + (tomli_w.dumps({"specs": limits}) if limits else "")
        )
    if train.transient is not None:
        texts.append(tomli_w.dumps({scenario.KEY: train.transient_table()}))
    return "\n".join(texts)


def save(train: Flowsheet, path: str | PathLike[str]) -> None:
    """Write a flowsheet as a case file, with its tables and machines inside it.

    The file appears only once it is whole. A file that the train came from is never overwritten.

    Parameters
    ----------
    train : Flowsheet
        The train. `result.flowsheet` is the train as it was solved.
    path : str or path
        The file to write.

    Examples
    --------
    >>> import polytrain
    >>> train = polytrain.load("da500-oxygen.toml").changed({"inlet.temperature": "35 degC"})
    >>> polytrain.save(train, "summer.toml")
    >>> round(polytrain.load("summer.toml").units["inlet"].temperature, 2)
    308.15
    """
    if not isinstance(train, Flowsheet):
        raise InputError(f"save takes a Flowsheet, such as result.flowsheet, not {type(train).__name__}")
    write_text(Path(path), case_text(train), files_behind(train.source))
