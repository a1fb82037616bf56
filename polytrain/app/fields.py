"""A form's fields, made from declarations: their text to values and back, and where an error belongs."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from polytrain import quantities as q
from polytrain.app.mistakes import FormError, Mistake, placed
from polytrain.errors import CancelledError, InputError, PolytrainError
from polytrain.kit.composition import GasInput
from polytrain.kit.declarations import REQUIRED, Declaration, Flag, Number, Text
from polytrain.kit.parameters import Group, Parameters
from polytrain.kit.suction import Suction
from polytrain.quantities.text import is_percentage

LINE, SELECT, SWITCH, AREA, FILE = "line", "select", "switch", "area", "file"
MARK, CLICKS = "mark", "clicks"  # one point on a picture, and several
_LONGEST_LINE = 5000
_SHARE = Number(quantity=q.RATIO, help="", above=0, at_most=10)
_VALUE = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)")
_MARKS = {"\t": "tab", " ": "blank", ",": "comma", ";": "semicolon", ".": "point"}
_BETWEEN_ITEMS = re.compile(r";|,\s+|(?<![0-9]),|,(?![0-9])")  # not a decimal comma, which is refused later
_AMOUNT = re.compile(r"(.+?)\s*[=:\s]\s*([-+.0-9].*)")
_SPELLINGS = {"kwh": "kWh", "kw": "kW", "k": "K", "mach": "Mach", "m3": "m³"}


class Choice(NamedTuple):
    value: str
    label: str
    group: str = ""


class Field(NamedTuple):
    path: str
    declaration: Declaration
    label: str
    heading: str = ""
    folded: bool = False
    text: str = ""  # at the start
    example: str = ""
    required: bool = False
    aliases: tuple[str, ...] = ()  # by which the library's errors name it
    takes_share: bool = False  # whether it may be in per cent of another value
    widget: str = LINE
    choices: tuple[Choice, ...] = ()

    @property
    def options(self) -> tuple[Choice, ...]:
        words = (
            ("yes", "no") if isinstance(self.declaration, Flag) else getattr(self.declaration, "options", ())
        )
        return self.choices or tuple(Choice(w, _MARKS.get(w, w.replace("_", " "))) for w in words)

    @property
    def advice(self) -> str:
        """What to do in place of advice that is for a file."""
        if isinstance(self.declaration, GasInput):
            return "Write a name such as air or methane, or mole amounts such as C1=90, C2=10."
        return ""

    @property
    def help(self) -> str:
        if isinstance(self.declaration, GasInput):
            return "a name, or moles: C1=90, C2=10"
        return self.declaration.help

    @property
    def hint(self) -> str:
        """What an empty field shows: its default, an example, or the unit to write."""
        declared = self.declaration
        item = getattr(declared, "item", declared)
        if declared.default not in (None, REQUIRED, ""):
            is_bare = isinstance(item, Number) and not item.whole and isinstance(declared.default, float)
            return text_of(item.write(declared.default) if is_bare else declared.default)
        if self.example:
            return f"e.g. {self.example}"
        return ", ".join(dict.fromkeys(item.quantity.shown_in)) if isinstance(item, Number) else ""

    @property
    def blank(self) -> str:
        """What a list shows while nothing is chosen."""
        default = text_of(self.declaration.default).replace("_", " ")
        return f"{default}, if not chosen" if default else self.example if self.choices else "not given"

    def value(self, text: str) -> Any:
        """What a case file would hold, checked."""
        if self.widget in (AREA, MARK, CLICKS):
            return text
        if len(text) > _LONGEST_LINE:
            raise InputError(f"it has more than {_LONGEST_LINE} characters, which is the limit")
        if self.takes_share and is_percentage(text):
            _SHARE.read(text, True)
            return text
        if self.choices and self.widget != FILE and all(text != choice.value for choice in self.choices):
            raise InputError(f"{text[:80]!r} is not on offer any more; choose again")
        value: Any = text
        items = [item.strip() for item in _BETWEEN_ITEMS.split(text) if item.strip()]
        if isinstance(self.declaration, Flag):
            value = text == "yes"
        elif isinstance(self.declaration, GasInput) and any(map(_AMOUNT.fullmatch, items)):
            value = _amounts(items)
        elif hasattr(self.declaration, "item"):
            value = items
        self.declaration.read(value, True)
        return value


def _amounts(items: Iterable[str]) -> dict[str, str]:
    amounts = {}
    for item in items:
        if (found := _AMOUNT.fullmatch(item)) is None:
            raise InputError(f"{item!r} has no amount; write them as in C1 = 90, C2 = 10")
        if found[1] in amounts:
            raise InputError(f"{found[1]} is given twice; keep one")
        amounts[found[1]] = found[2]
    return amounts


def text_of(value: Any) -> str:
    """A case file's value as it is typed."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {text_of(amount)}" for name, amount in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(text_of, value))
    return "" if value is None else repr(value).removesuffix(".0") if type(value) is float else str(value)


def label_of(key: str) -> str:
    words = " ".join(_SPELLINGS.get(word, word) for word in key.split("_"))
    return words[:1].upper() + words[1:]


def declared_fields(kind: type[Parameters], prefix: str = "", needed: bool = True) -> Iterator[Field]:
    """One for each input, those of nested tables too."""
    for key, declared in kind.declared.items():
        required = needed and (
            declared.default is REQUIRED or (issubclass(kind, Suction) and key in ("pressure", "temperature"))
        )
        if isinstance(declared, Group):
            yield from declared_fields(declared.kind, f"{prefix}{key}.", required)
        else:
            yield Field(prefix + key, declared, label_of(key), required=required)


def choice_of(
    path: str, label: str, heading: str, choices: Iterable[Choice], help: str = "", **more: Any
) -> Field:
    """Return a field whose options are not a declaration's, such as the machines of a plant."""
    listed = tuple(choices)
    declared = Text(help=help, default=None, options=tuple(choice.value for choice in listed))
    return Field(path, declared, label, heading, choices=listed, **{"widget": SELECT, **more})


def file_field(
    path: str, label: str, heading: str, files: Iterable[str], help: str = "", **more: Any
) -> Field:
    """Return a field that takes one of these uploads, or a new one."""
    choices = tuple(Choice(name, name) for name in files)
    return Field(path, Text(help=help, default=None), label, heading, choices=choices, widget=FILE, **more)


def texts_in(table: Mapping[str, Any], fields: Iterable[Field]) -> dict[str, str]:
    """Return the fields' texts, from nested tables."""

    def at(path: str) -> Any:
        found: Any = table
        for key in path.split("."):
            found = found.get(key) if isinstance(found, Mapping) else None
        return found

    return {field.path: text for field in fields if (text := text_of(at(field.path)))}


def read(fields: Iterable[Field], texts: Mapping[str, str], complete: bool = True) -> dict[str, Any]:
    """Return the values of the filled fields by path. A FormError tells of all the faulty ones at once."""
    values, mistakes = {}, []
    for field in fields:
        text = texts.get(field.path, "")
        try:
            # A separator that was chosen may be a blank, and a pasted table may start with an empty cell.
            if text if field.options else text.strip():
                values[field.path] = field.value(
                    text if field.options or field.widget == AREA else text.strip()
                )
            elif field.required and complete:
                raise InputError("this is needed")
        except InputError as error:
            mistakes.append(Mistake(error.notice.below(field.path), (field.path,)))
    if mistakes:
        raise FormError(*mistakes)
    return values


def split_value(text: str) -> tuple[float, str]:
    """Return the number and the unit of a value that is known to be sound.

    >>> split_value("5e4 Nm3/h dry")
    (50000.0, 'Nm3/h dry')
    """
    if (found := _VALUE.fullmatch(text.strip().replace("−", "-"))) is None:
        raise InputError(f"{text[:40]!r} is not a number with a unit")
    return float(found[1]), found[2]


def share_of(share: str, whole: str) -> str:
    """Return a percentage of a value, in that value's own unit.

    >>> share_of("90 %", "50000 Nm3/h dry")
    '45000 Nm3/h dry'
    """
    number, unit = split_value(whole)
    return f"{number * _SHARE.read(share, True):.12g} {unit}"


@contextmanager
def placing(fields: Sequence[Field], suspects: Iterable[str] = (), advice: str = "") -> Iterator[None]:
    """Turn the library's errors into a form's. One that names no field goes to the `suspects`."""
    try:
        yield
    except CancelledError:
        raise
    except PolytrainError as error:
        raise FormError(
            Mistake(error.notice, placed(error.notice, fields) or tuple(suspects), advice)
        ) from None
