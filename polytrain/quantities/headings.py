"""The name and the unit in a column's heading."""

import re
import unicodedata
from functools import cache, lru_cache

from polytrain.quantities.kinds import KINDS, PRESSURE
from polytrain.quantities.vocabulary import normalised, split_multiple, usual_spelling

_SYNONYMS = {
    **dict.fromkeys(("frac", "fraction", "1", "--", "–", "—", "/", "ratio", "p.u.", "dimensionless"), "-"),
    **dict.fromkeys(("pct", "percent", "per cent", "mol%", "mol %", "mole %", "%rh", "% rh"), "%"),
}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\{([^{}]*)\}|\(((?:[^()]|\([^()]*\))*)\))", re.DOTALL)
_MARK = re.compile(r"a|abs|g|gauge|ü|rel|表压?|绝压?|изб\.?|абс\.?|n|i\. ?n\.|std|н\. ?у\.", re.IGNORECASE)
_COMPOSED = re.compile(r"[^\W\d]\w{0,5}/(?:s|min|h|hr|d|g|kg|\(.+\))")
_LONGEST_HEADING = 200


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def _unit_key(unit: str) -> str:
    return re.sub(
        r"[\s^*·.()]|(?<=[a-z])-(?=[a-z])",
        "",
        unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold(),
    )


@cache
def _unit_keys() -> frozenset[str]:
    listed = {_unit_key(unit) for kind in KINDS.values() for unit in kind.factors if unit}
    marked = {_unit_key(unit) + mark for unit in PRESSURE.factors for mark in ("a", "g", "abs", "gauge")}
    return frozenset(listed | marked)


def bare_unit(text: str) -> str:
    """A unit without the brackets around it, and in its usual spelling.

    >>> bare_unit("[frac]"), bare_unit("(bar(g))")
    ('-', 'bar(g)')
    """
    unit = normalised(text)
    if unit[:1] + unit[-1:] in ("[]", "()", "{}"):
        unit = unit[1:-1].strip()
    return _SYNONYMS.get(unit.casefold()) or usual_spelling(unit)


def is_unit(text: str) -> bool:
    """Whether this is a listed spelling of any quantity's unit."""
    return _unit_key(split_multiple(bare_unit(text))[1]) in _unit_keys()


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name, and the unit if the heading sets one apart.

    >>> split_heading("Flow (m³/h)"), split_heading("Power, kW"), split_heading("Head (polytropic)")
    (('Flow', 'm3/h'), ('Power', 'kW'), ('Head (polytropic)', None))
    """
    text = " ".join(heading.translate(str.maketrans("（）［］【】，", "()[][],")).split())
    if len(text) > _LONGEST_HEADING:
        return text, None
    if match := _BRACKETED.fullmatch(text):
        name, square, curly, rounded = match.groups()
        unit = square or curly or rounded or ""
        if _MARK.fullmatch(unit):  # it may stand apart from its unit
            stem, inner = split_heading(name)
            if inner:
                return stem, bare_unit(f"{inner}({unit})")
            stem, inner = trailing_unit(name)
            if inner and len(inner) > 1 and is_unit(f"{inner}({unit})"):
                return stem, bare_unit(f"{inner}({unit})")
        if name and unit and (square or "/" in unit or is_unit(unit)):
            return name.rstrip(" ,/_"), bare_unit(unit)
    for divider in re.finditer(r",| in |/", text):
        name, unit = text[: divider.start()].strip(), text[divider.end() :].strip()
        # In "flow m3/h" the stroke belongs to the unit, and in "p2/pa" there is none.
        is_composed = divider[0] == "," and _COMPOSED.fullmatch(unit) is not None
        if name and (is_unit(unit) or is_composed) and not (divider[0] == "/" and _ends_in_unit(text)):
            return name, bare_unit(unit)
    return text, None


def _ends_in_unit(text: str) -> bool:
    return "/" in (trailing_unit(text)[1] or "") or is_unit(text)


@lru_cache(maxsize=4096)
def trailing_unit(name: str) -> tuple[str, str | None]:
    """The stem of a name and the unit that its last words may be. A tag's letter is not taken for one.

    >>> trailing_unit("corrected_flow_lbm_s"), trailing_unit("Head kJ/kg"), trailing_unit("TIT_220_C")
    (('corrected_flow', 'lbm/s'), ('Head', 'kJ/kg'), ('TIT_220_C', None))
    """
    if name.endswith("%") and name[:-1].strip(" _"):
        return name[:-1].strip(" _"), "%"
    for gap in list(re.finditer(r"[ _]+", name))[-3:]:
        stem, tail = name[: gap.start()], name[gap.end() :]
        if not stem or (len(tail) == 1 and re.search(r"\d\d|[ _]\d", stem)) or tail.casefold() == "ratio":
            continue
        spellings = (tail, re.sub("_per_|_", "/", tail), tail.replace("_", " "), re.sub("3h$", "3/h", tail))
        for unit in spellings:
            if is_unit(unit) and unit.casefold() not in ("in", "at", "1"):
                return stem, bare_unit(unit)
    return name, None
