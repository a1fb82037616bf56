"""Which field an error belongs to, and its words for someone who has a form and no file."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from polytrain.notices import OTHER, Notice
from polytrain.quantities.display import UnitSystem
from polytrain.show.sheet import spoken

if TYPE_CHECKING:
    from polytrain.app.fields import Field

_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
_NAME = r"[^\W\d]\w*(?:\.\w+)*"
_TOKEN = re.compile(rf"""{_QUOTED}|({_NAME})(?: = (true|false|"\w+"))?""")
_LISTED = re.compile(r"(, | and | or )[a-z]+_")  # a plain word ahead of a key is one too
_CLAUSE = re.compile(rf"(?:{_QUOTED}|[^;.]|\.(?! [A-Z]))+[;.]?")
# Advice that takes a file, a command or a script.
_FOR_FILES = re.compile(
    r"\[+(columns|specs|prices|units|sections|transient|uncertainty|screening|fit)\b"
    r'|\w = (true|false|["\[{])|(?<!\w)--[a-z]|`|\bpolytrain[ .][a-z_]+\b(?<!failed)|CoolProp|case file'
    r"|[Vv]ary another input|\bhead (one|it)\b|in (the|its) heading|table of mole amounts"
)
_FILE = re.compile(r"\.(toml|csv|tsv|txt|xlsx|json|epw|zip|gz|png|jpe?g)$", re.IGNORECASE)


class Mistake(NamedTuple):
    """An error, with the paths of the fields that may be at fault, the likeliest first."""

    notice: Notice
    fields: tuple[str, ...] = ()
    advice: str = ""  # what can be done on this screen
    numbers: Mapping[str, str] = {}  # such as "point 2" for what the library counts as "point 1"


class FormError(Exception):
    def __init__(self, *mistakes: Mistake):
        super().__init__(*mistakes)
        self.mistakes = mistakes

    @classmethod
    def at(cls, field: str, text: str) -> "FormError":
        return cls(Mistake(OTHER.on(text), (field,) * bool(field)))


class SourceError(FormError):
    """The machine cannot be made from what was given on one screen, whose fields these are."""

    def __init__(self, screen: str, fields: Sequence["Field"], *mistakes: Mistake):
        super().__init__(*mistakes)
        self.screen, self.fields = screen, fields


def _known(fields: Iterable["Field"]) -> dict[str, "Field"]:
    return {path: field for field in reversed(list(fields)) for path in (*field.aliases, field.path)}


def _tables(path: str) -> Iterator[str]:
    """Yield a path and the tables around it as prefixes, from the inside out."""
    parts = path.split(".") if path else []
    return ("".join(f"{part}." for part in parts[:count]) for count in range(len(parts), -1, -1))


def _field_at(path: str, known: Mapping[str, "Field"]) -> "Field | None":
    """Return the field of this input, or of the one that it is a part of."""
    return next((known[table[:-1]] for table in _tables(path) if table[:-1] in known), None)


def _is_key(token: re.Match[str]) -> bool:
    name, text = token[1], token.string
    is_marked = token[2] or _LISTED.match(text, token.end()) or text.endswith("; set ", 0, token.start())
    return not _FILE.search(name) and bool(is_marked or "_" in name or "." in name)


def placed(notice: Notice, fields: Iterable["Field"]) -> tuple[str, ...]:
    """Return the fields at the notice's paths; where it has only a table's, the key that it names there."""
    known = _known(fields)
    if at_paths := [field.path for path in notice.paths if (field := _field_at(path, known))]:
        return tuple(dict.fromkeys(at_paths))
    tokens = list(_TOKEN.finditer(notice.cause))
    # A plain word such as "flow" names an input also where the sentence starts with it.
    keys = [each[1] or each[0] for each in tokens if each is tokens[0] or not each[1] or _is_key(each)]
    keys.sort(key=lambda key: key[0] == "'")  # the option to set comes before the column that needs it
    tables = list(_tables(next(iter(notice.paths), "")))
    return tuple([known[table + key].path for key in keys for table in tables if table + key in known][:1])


def worded(mistake: Mistake, fields: Sequence["Field"], system: UnitSystem) -> str:
    """Return its text with labels for keys, and without the advice that this screen cannot follow."""
    known, notice = _known(fields), mistake.notice
    # The keys that stand first say nothing that the field's place does not.
    is_at_field = any(
        _field_at(path, known) or any(own.startswith(f"{path}.") for own in mistake.fields)
        for path in notice.paths[:1]
    )
    tables = [table for path in (*notice.paths[:1], *mistake.fields[:1], "") for table in _tables(path)]

    def label(token: re.Match[str]) -> str:
        name, value = token[1], token[2]
        if name is None or not _is_key(token):
            return token[0]
        if field := next((known[table + name] for table in tables if table + name in known), None):
            choice = {"true": "yes", "false": "no"}.get(value, value or "").strip('"').replace("_", " ")
            return f"“{field.label}”" + f" to be {choice}" * bool(value)
        is_key = "_" in (last := name.rpartition(".")[2]) and last.islower() and not value
        return (
            (spoken(name).replace(":", "") if "." in name else name.replace("_", " ")) if is_key else token[0]
        )

    text = _TOKEN.sub(label, (notice.cause if is_at_field else notice).in_units(system))
    text = re.sub(r"\b(point|sheet) \d+", lambda counted: mistake.numbers.get(counted[0], counted[0]), text)
    first, *rest = _CLAUSE.findall(text) or [""]
    kept = [first.replace("CoolProp", "the library of gases"), *(c for c in rest if not _FOR_FILES.search(c))]
    # A sentence whose last clause has gone ends at its semicolon.
    text = re.sub(r";(?= [A-Z][a-z ])", ".", "".join(kept)).strip().rstrip(";.")
    advice = mistake.advice
    if not advice and len(kept) <= len(rest) and mistake.fields and mistake.fields[0] in known:
        advice = known[mistake.fields[0]].advice
    return f"{text}{'.' * (not text.endswith('?'))} {advice}".strip()
