"""The form of a machine's curve sheets, and the tables that it stands for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from polytrain.app.fields import AREA, Choice, Field, choice_of, declared_fields, file_field, placing, read
from polytrain.app.forms import under
from polytrain.app.mistakes import FormError
from polytrain.app.storage.work import Saved, Texts, is_document
from polytrain.errors import InputError
from polytrain.io.files import confined
from polytrain.io.tables import read_table
from polytrain.io.tables.reader import OPTIONS, options_from_text
from polytrain.kit.declarations import text
from polytrain.quantities.table import Table
from polytrain.units.datasheet.drawn import MOST_SHEETS
from polytrain.units.datasheet.sheet import CurveSheet

FORM = "sheets"
PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp")
_TABLES = {
    "curves": "Or a file",
    "power_curves": "Power, in a file of its own",
    "surge_line": "Surge line",
    "blow_off_line": "Blow-off line",
}
_SAMPLE = (
    "guide vane angle [deg]\tflow [Nm3/h dry]\tdischarge pressure [bar]\tcoupling power [kW]\n"
    "0\t45800\t6.4\t3650\n0\t51200\t6.1\t3980"
)


def table_files(saved: Saved) -> list[str]:
    return [name for name in saved.digests if not is_document(name) and not name.lower().endswith(PICTURES)]


def used_slots(texts: Texts) -> list[int]:
    """List the numbers of the sheets for which anything is given."""
    return [n for n in range(1, MOST_SHEETS + 1) if any(path.startswith(f"sheets.{n}.") for path in texts)]


def _slot(number: int, files: Sequence[str], machines: Sequence[str], is_pasted: bool) -> Iterator[Field]:
    prefix, heading = f"sheets.{number}.", f"Sheet {number}"
    more, whole = f"Sheet {number}: its day, its limits and its file", (prefix[:-1], f"{prefix}curves")
    main: dict[str, Any] = {"folded": number > 1}
    if len(machines) > 1:
        choices = (Choice(name, name) for name in machines)
        yield choice_of(f"{prefix}machine", "Of the machine", heading, choices, text=machines[0], **main)
    pasted = text("paste them here, with their headings and units", default=None)
    yield Field(
        f"{prefix}pasted",
        pasted,
        "Cells from a spreadsheet",
        heading,
        example=_SAMPLE,
        widget=AREA,
        aliases=whole * is_pasted,
        **main,
    )
    yield file_field(
        f"{prefix}curves",
        _TABLES["curves"],
        heading,
        files,
        "CSV or xlsx",
        aliases=whole * (not is_pasted),
        **main,
    )
    for field in under(more, declared_fields(CurveSheet, prefix, needed=False)):
        key = field.path.removeprefix(prefix)
        if key not in _TABLES:
            yield field._replace(folded=True)
        elif key != "curves":
            yield file_field(field.path, _TABLES[key], more, files, field.help, folded=True)
    for key, label in (("sheet", "Worksheet"), ("decimal", "Decimal mark")):
        yield Field(
            f"{prefix}read.{key}",
            replace(OPTIONS[key], default=None),
            label,
            more,
            folded=True,
            aliases=(key,),
        )
    headings = text("in place of the file's, as for an Engauge export", default=None)
    example = "curve, flow [Nm3/h], pressure [bar]"
    yield Field(f"{prefix}read.columns", headings, "Headings", more, folded=True, example=example)


def sheet_fields(saved: Saved, machines: Sequence[str] = ()) -> list[Field]:
    """Return the fields of the sheets that are given, and of one more."""
    texts, files = saved.texts(FORM), table_files(saved)
    count = min(max(used_slots(texts), default=0) + 1, MOST_SHEETS)
    return [
        field
        for number in range(1, count + 1)
        for field in _slot(number, files, machines, f"sheets.{number}.curves" not in texts)
    ]


def _pasted(cells: str, options: Mapping[str, Any]) -> Table:
    with TemporaryDirectory(prefix="polytrain-") as folder, confined(Path(folder)):
        (file := Path(folder, "pasted")).write_text(cells, encoding="utf-8")
        try:
            return replace(read_table(file, **options), source="the pasted table", file=None)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{file}: ")) from None


def sheet_values(saved: Saved, fields: Sequence[Field]) -> dict[str, Any]:
    """Return the sheets' inputs by path, with tables for the files. Call it inside `saved.reading()`."""
    values = read(fields, saved.texts(FORM))
    for prefix in (f"sheets.{number}." for number in used_slots(values)):
        stated = [path for path in values if path.startswith(f"{prefix}read.")]
        cells, has_file = values.pop(f"{prefix}pasted", None), f"{prefix}curves" in values
        if cells is not None and has_file:
            raise FormError.at(f"{prefix}curves", "a table is pasted and a file is chosen; keep one")
        if cells is None and not has_file:
            raise FormError.at(f"{prefix}pasted", "paste the sheet's table, or choose its file")
        reading = [field for field in fields if field.path.startswith(f"{prefix}read.")]
        with placing([], [f"{prefix}read.columns"]):
            options = options_from_text({path.rpartition(".")[2]: values.pop(path) for path in stated})
        for key in (key for key in _TABLES if prefix + key in values):
            own = options if key == "curves" else {k: v for k, v in options.items() if k == "decimal"}
            with placing(reading, [prefix + key]):
                values[prefix + key] = read_table(saved.files / values[prefix + key], **own)
        if cells is not None:
            with placing(reading, [f"{prefix}pasted"]):
                values[f"{prefix}curves"] = _pasted(cells, options)
    return values
