"""From what is saved of a machine to its case: its datasheet or files, its sheets, then its changes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from polytrain.app import sheets
from polytrain.app.fields import Field, file_field, placing, read
from polytrain.app.forms import datasheet_case, datasheet_fields, placing_counted
from polytrain.app.memo import Memo
from polytrain.app.mistakes import FormError, SourceError
from polytrain.app.open_case import OpenCase
from polytrain.app.stamps import VERSION, Stamp, fingerprint
from polytrain.app.storage.work import CASE, DATASHEET, DUTY, Saved, is_document
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.case import load
from polytrain.io.documents import read_toml
from polytrain.quantities.table import Table
from polytrain.studies.measured.keyed import nested
from polytrain.studies.measured.plant.inputs import PlantData
from polytrain.units.datasheet import Datasheet

FILES, OPERATE = "files", "operate"  # the forms
CASE_FIELD, LOG = "case", "log"
_opened: Memo[OpenCase] = Memo(12, (FormError,))


def kind_of(document: Mapping[str, Any]) -> str:
    """Return what a TOML file is: a case, a duty or a log; or "" if the app has no screen for it."""
    if not document.keys().isdisjoint(("sections", "orifice_sizing", "diagrams")):
        return ""
    if "case" in document:
        return LOG
    return DUTY if "inlet" in document and "units" not in document else CASE


def document_in(folder: Path, name: str) -> dict[str, Any]:
    """Read a file that the app can open."""
    with InputError.placed(name):
        document = read_toml(folder / name)
        if not kind_of(document):
            raise InputError("shop tests, orifices and indicator diagrams are evaluated on the command line")
    return document


def case_field(saved: Saved) -> Field:
    documents = filter(is_document, saved.digests)
    help = "a case, a duty or a file of plant data"
    return file_field(CASE_FIELD, "File to open", "", documents, help, required=True)


def source_stamp(saved: Saved) -> Stamp:
    source = ("the datasheet", DATASHEET) if saved.kind == DATASHEET else ("the case's files", FILES)
    groups = (source, ("the curve sheets", sheets.FORM))
    return {**{name: saved.digest(saved.texts(form)) for name, form in groups}, **VERSION}


def case_stamp(saved: Saved) -> Stamp:
    return {**source_stamp(saved), "the operating conditions": saved.digest(saved.texts(OPERATE))}


def files_behind(saved: Saved) -> dict[str, str]:
    """Return the digests of the uploads that make the case."""
    return saved.named(text for form in (FILES, sheets.FORM) for text in saved.texts(form).values())


@contextmanager
def _from_screen(screen: str, fields: Sequence[Field]) -> Iterator[None]:
    """Say on which screen a mistake was made: this one, unless its field is a curve sheet's."""
    try:
        yield
    except SourceError:
        raise
    except FormError as error:
        is_sheets = any(path.startswith("sheets.") for path in error.mistakes[0].fields[:1])
        raise SourceError(sheets.FORM if is_sheets else screen, fields, *error.mistakes) from None


def _uploaded(saved: Saved) -> OpenCase:
    def make() -> OpenCase:
        with _from_screen(FILES, [field]), saved.reading() as folder:
            name = read([field], saved.texts(FILES))[CASE_FIELD]
            with placing([], [CASE_FIELD]):
                document = document_in(folder, name)
                if kind_of(document) == DUTY:
                    raise InputError(f"{name} is a duty; open it under Examples and files")
                log = document if kind_of(document) == LOG else {}
                train = load(folder / str(log.pop("case", name)).replace("\\", "/"))
                with InputError.placed(name):  # all but its table, which the log's screen may replace
                    PlantData.from_table({**log, "data": Table(())})
                return OpenCase(train, log)

    field = case_field(saved)
    return _opened.get((saved.files, saved.digest(saved.texts(FILES))), make)


def datasheets_in(saved: Saved) -> list[str]:
    """List the units of an uploaded case that can take curve sheets."""
    return [name for name, unit in _uploaded(saved).train.units.items() if isinstance(unit, Datasheet)]


def _with_sheets(saved: Saved) -> OpenCase:
    stated, machines = _uploaded(saved), datasheets_in(saved)
    fields, train = sheets.sheet_fields(saved, machines), stated.train
    with _from_screen(sheets.FORM, fields), saved.reading():
        if not machines:
            raise FormError.at("sheets.1.pasted", "the case has no datasheet machine; clear the sheets")
        for number, table in nested(sheets.sheet_values(saved, fields))["sheets"].items():
            name = table.pop("machine", machines[0])
            earlier = train.units[name].given.get("sheets", ())
            counted = [*(f"sheets.{-n}." for n in range(len(earlier), 0, -1)), f"sheets.{number}."]
            with placing_counted(fields, dict.fromkeys(counted), f"{name}."):
                train = train.changed({f"{name}.sheets": [*earlier, table]}, from_file=True)
        return OpenCase(train, stated.log)


def _from_datasheet(saved: Saved) -> OpenCase:
    has_sheets = bool(saved.texts(sheets.FORM))
    own, of_sheets = datasheet_fields(has_sheets), sheets.sheet_fields(saved)
    with _from_screen(DATASHEET, [*own, *of_sheets]), saved.reading():
        values = read(own, saved.texts(DATASHEET)) | sheets.sheet_values(saved, of_sheets)
        return OpenCase(datasheet_case(values, [*own, *of_sheets]))


def base_case(saved: Saved) -> OpenCase:
    """Return the case without the changes under Operate. A SourceError names the screen to go to."""
    if saved.kind == CASE and not saved.texts(sheets.FORM):
        return _uploaded(saved)
    make = _from_datasheet if saved.kind == DATASHEET else _with_sheets
    return _opened.get((saved.files, fingerprint(source_stamp(saved))), lambda: make(saved))


def changed_case(saved: Saved) -> Flowsheet:
    """Return the case with its changes, on which every study runs."""
    case = base_case(saved)
    with _from_screen(OPERATE, case.fields()):
        return case.changed(saved.texts(OPERATE))
