"""Warnings and errors as data: text that keeps its code, its unit and its values.

Code decides by `code`, and a renderer asks for the text in its reader's units. Nothing parses the words.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

_INNER = "notice"
_NO_KEY = re.compile(r"[\s/\\]|\.(toml|csv|tsv|txt|xlsx|json|epw|zip|gz)$", re.IGNORECASE)  # words, or a file


class Worded(str):
    """Text in SI that can be given again in other units."""

    def in_units(self, system: Any) -> str:
        raise NotImplementedError

    def named_values(self, name: str) -> Iterator[tuple[str, Any]]:
        raise NotImplementedError


def in_units(text: str, system: Any) -> str:
    """Any text in a `UnitSystem`; plain text stays as it is."""
    return text.in_units(system) if isinstance(text, Worded) else text


class Message(Worded):
    """A `str.format` template with its parts: numbers, text, what `show` gives, messages or errors.

    >>> Message("{name} is {share:.0%} open", name="V{1}", share=0.5)
    'V{1} is 50% open'
    """

    template: str
    parts: dict[str, Any]

    def __new__(cls, template: str, /, **parts: Any) -> Self:
        kept = {name: _part(part) for name, part in parts.items()}
        message = super().__new__(cls, template.format(**kept))
        message.template, message.parts = template, kept
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.parts

    def in_units(self, system: Any) -> str:
        return self.template.format(**{name: in_units(part, system) for name, part in self.parts.items()})

    def named_values(self, name: str) -> Iterator[tuple[str, Any]]:
        prefix = "" if name in ("", _INNER) else f"{name}."
        for key, part in self.parts.items():
            for inner, value in part.named_values(key) if isinstance(part, Worded) else [(key, part)]:
                yield prefix + inner, value

    @property
    def values(self) -> dict[str, Any]:
        """Names and numbers by name. A number with a dimension is an SI float that has a `quantity`."""
        return dict(self.named_values(""))


class Notice(Message):
    """A warning, or the text of an error: a `str` in SI that also holds its facts as data.

    Decide by its `code`, since the words may change between releases.

    Attributes
    ----------
    code : str
        A stable name, such as "beyond_surge".
    unit : str or None
        The name of the unit that it is about.
    values : dict
        Its names and numbers. A number with a dimension is an SI float that has a `quantity`.
    repeats : int
        How many like it it stands for. A sweep, a map and a plant log give each kind once.

    Examples
    --------
    >>> import polytrain
    >>> result = polytrain.load("da500-oxygen.toml").solve({"K1.temperature_limit": "80 degC"})
    >>> [(notice.code, notice.unit) for notice in result.warnings]
    [('discharge_too_hot', 'K1')]
    """

    code = "other"
    unit: str | None = None  # the name of the flowsheet's unit that it is about
    repeats = 1  # how many like it it stands for
    paths: tuple[str, ...] = ()  # of the inputs, tables or unit that it is about, the likeliest first
    _cause: "Notice | None" = None

    def reworded(self, template: str, /, repeats: int | None = None, **parts: Any) -> "Notice":
        """The same notice inside a longer text, at `{notice}`, and standing for `repeats` like it."""
        outer = Notice(template, **parts, notice=self)
        outer.code, outer.unit, outer.repeats = self.code, self.unit, repeats or self.repeats
        outer.paths = self.paths
        return outer

    def within(self, place: object) -> "Notice":
        """With the file, key or point that it arose in put first."""
        outer = self.reworded(f"{_literal(place)}: {{notice}}")
        if isinstance(place, str | int) and not _NO_KEY.search(key := str(place)):
            outer.paths, outer._cause = self._paths_below(key), self.cause
        return outer

    @property
    def cause(self) -> "Notice":
        """Its words without the keys that were put first."""
        return self._cause or self

    def about(self, *paths: str) -> "Notice":
        """Return the same words as a notice about the inputs at these paths, the likeliest first.

        >>> notice = OTHER("too hot").about("temperature").within("rated").of_unit("K").within("a.toml")
        >>> notice, notice.paths
        ('a.toml: K: rated: too hot', ('K.rated.temperature',))
        """
        twin = Notice(self.template, **self.parts)
        vars(twin).update(vars(self), paths=paths)
        return twin

    def below(self, table: str) -> "Notice":
        """Return the same words, with its paths counted from this table."""
        return self.about(*self._paths_below(table))

    def _paths_below(self, table: str) -> tuple[str, ...]:
        return tuple(f"{table}.{path}" for path in self.paths) or (table,)

    def of_unit(self, unit: str, place: str | None = None) -> "Notice":
        """As a notice about this unit, whose name, or a place in it, is put first."""
        outer = self.within(place or unit)
        outer.unit = unit
        return outer

    @property
    def kind(self) -> Hashable:
        """Equal for notices that differ only in their numbers and their unit."""
        return self.code, *(value for value in self.values.values() if isinstance(value, str))

    def to_dict(self) -> dict[str, Any]:
        values = {name: plain_value(value) for name, value in self.values.items()}
        return {"code": self.code, "unit": self.unit, "text": self, "values": values, "count": self.repeats}


class Code(str):
    """The stable name of a kind of warning. Call it with a template and its values to make a `Notice`.

    Parameters
    ----------
    name : str
        The code. Declare each one once.
    meaning : str
        One sentence for the list of codes.

    Examples
    --------
    >>> notice = OTHER("{count} left", count=3).of_unit("K1")
    >>> notice, notice.code, notice.unit, notice.values
    ('K1: 3 left', 'other', 'K1', {'count': 3})
    """

    meanings: ClassVar[dict[str, str]] = {}

    def __new__(cls, name: str, meaning: str) -> Self:
        if cls.meanings.setdefault(name, meaning) != meaning:
            raise ValueError(f"the code {name} is declared already, with another meaning")
        return super().__new__(cls, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def __call__(self, template: str, /, **parts: Any) -> Notice:
        notice = Notice(template, **parts)
        notice.code = str(self)
        return notice

    def on(self, text: str) -> Notice:
        """Any text as a notice; one that is a notice already keeps its own code."""
        if isinstance(text, Notice):
            return text
        return self(text.template, **text.parts) if isinstance(text, Message) else self(_literal(text))


OTHER = Code("other", "A warning that a unit type of your own gave as plain text.")


def joined(separator: str, texts: Iterable[Any]) -> Message:
    """As `str.join`, but the texts keep their values."""
    parts = {f"part{number}": text for number, text in enumerate(texts, 1)}
    return Message(separator.join(f"{{{name}}}" for name in parts), **parts)


def documented(warnings: Iterable[str]) -> dict[str, list[Any]]:
    """The two entries that warnings have in a JSON document."""
    notices = list(map(OTHER.on, warnings))
    return {"warnings": list(map(str, notices)), "notices": [notice.to_dict() for notice in notices]}


@dataclass
class Repeat:
    """The first of several like notices, where it arose, and how many there were."""

    first: Notice
    place: Any
    count: int = 0


@dataclass
class Tally:
    """Counts the notices of many points, by their kind and their unit."""

    _repeats: dict[Hashable, Repeat] = field(default_factory=dict)

    def add(self, texts: Iterable[str], place: Any) -> None:
        """Count each kind among one point's notices once."""
        notices = list(map(OTHER.on, texts))
        for key in dict.fromkeys(keys := [(notice.kind, notice.unit) for notice in notices]):
            self._repeats.setdefault(key, Repeat(notices[keys.index(key)], place)).count += 1

    def __iter__(self) -> Iterator[Repeat]:
        return iter(self._repeats.values())


def _part(value: Any) -> Any:
    return value if isinstance(value, str | float | int) else getattr(value, "notice", None) or str(value)


def _literal(text: object) -> str:
    return str(text).replace("{", "{{").replace("}", "}}")


def plain_value(value: Any) -> Mapping[str, Any] | str:
    """Return text as it is, and a number with its quantity and SI unit."""
    if isinstance(value, str):
        return value
    quantity = getattr(value, "quantity", None)
    number = value if isinstance(value, int) else float(value) if abs(value) < float("inf") else None
    return {
        "value": number,
        "quantity": quantity.name if quantity else "number",
        "unit": quantity.unit if quantity else "",
    }
