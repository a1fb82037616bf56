"""A form's fields, made from declarations: their text to values and back, and where an error belongs."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from polytrain.errors import InputError, PolytrainError
from polytrain.kit.composition import GasInput
from polytrain.kit.declarations import REQUIRED, Declaration, Flag, Number, Text
from polytrain.kit.parameters import Group, Parameters
from polytrain.kit.suction import Suction
from polytrain.notices import Notice

WHOLE_FORM = ""
_BETWEEN_ITEMS = re.compile(r";|,\s+|(?<![0-9]),|,(?![0-9])")  # not a decimal comma, which is refused later
_AMOUNT = re.compile(r"(.+?)\s*[=:\s]\s*([-+.0-9].*)")
_SPELLINGS = {"kwh": "kWh", "kw": "kW", "k": "K", "mach": "Mach", "m3": "m³"}


class FormError(Exception):
    """Errors by the path of their field, or by WHOLE_FORM."""

    def __init__(self, errors: Mapping[str, Notice]):
        super().__init__(errors)
        self.errors = errors


@contextmanager
def refusing() -> Iterator[None]:
    """A form's errors as one, for what needs that form and is asked for elsewhere."""
    try:
        yield
    except FormError as fault:
        causes = "; ".join(f"{path}: {error}" if path else error for path, error in fault.errors.items())
        raise InputError(f"first mend the inputs under Operate: {causes}") from None


class Field(NamedTuple):
    path: str
    declaration: Declaration
    label: str
    heading: str = ""
    folded: bool = False
    text: str = ""  # at the start
    example: str = ""
    required: bool = False

    @property
    def options(self) -> tuple[str, ...]:
        if isinstance(self.declaration, Flag):
            return "yes", "no"
        return self.declaration.options if isinstance(self.declaration, Text) else ()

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

    def value(self, text: str) -> Any:
        """What a case file would hold, checked."""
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


def named(path: str) -> str:
    name, _, key = path.rpartition(".")
    return f"{name}: {key.replace('_', ' ')}"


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


def texts_in(table: Mapping[str, Any], fields: Iterable[Field]) -> list[str]:
    """Each field's text, from nested tables."""

    def at(path: str) -> Any:
        found: Any = table
        for key in path.split("."):
            found = found.get(key) if isinstance(found, Mapping) else None
        return found

    return [text_of(at(field.path)) for field in fields]


def read(fields: Sequence[Field], texts: Sequence[str | None]) -> dict[str, Any]:
    """The values of the filled fields by path. A FormError tells of all the faulty ones at once."""
    values, errors = {}, {}
    for field, text in zip(fields, texts, strict=True):
        try:
            if text := (text or "").strip():
                values[field.path] = field.value(text)
            elif field.required:
                raise InputError("this is needed")
        except InputError as error:
            errors[field.path] = error.notice
    if errors:
        raise FormError(errors)
    return values


def place_of(error: PolytrainError, paths: Iterable[str]) -> str:
    """The first of the paths that an error names, within the table that it starts with."""
    *places, words = str(error).split(": ")
    leading = [place for place in places if " " not in place]
    known, prefix = set(paths), ".".join(leading)
    mentioned = re.findall(r"[^\W\d]\w*(?:\.\w+)*", " ".join([*places[len(leading) :], words]))
    whole = [".".join(leading[:count]) for count in range(len(leading), 0, -1)]
    # A plain word such as "flow" names an input only where the sentence starts with it.
    keys = [*mentioned[:1], *(word for word in mentioned if "_" in word or "." in word)]
    candidates = [*whole, *(path for key in keys for path in (f"{prefix}.{key}", key))]
    return next((path for path in candidates if path in known), WHOLE_FORM)


@contextmanager
def placing(fields: Iterable[Field], renamed: Mapping[str, str] | None = None) -> Iterator[None]:
    """Turn the library's errors into those of a form. `renamed` has the library's names for its tables."""
    try:
        yield
    except PolytrainError as error:
        paths = {field.path: field.path for field in fields}
        for own, theirs in (renamed or {}).items():
            paths |= {theirs + path.removeprefix(own): path for path in paths if path.startswith(own)}
        raise FormError({paths.get(place_of(error, paths), WHOLE_FORM): error.notice}) from None
