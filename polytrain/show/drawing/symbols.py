"""Flow-diagram symbols as SVG, centred on the origin, for gas that runs to the right."""

from typing import NamedTuple

from polytrain.kit.compressor import Compressor
from polytrain.kit.roles import Assembly, Joint, Junction, Passage, Seal, Sink, Source, Unit

_MACHINE, _COLD, _PLAIN, _SEAL = "#dbe8f5", "#d9f0ec", "#f1f3f5", "#fdebd9"


class Symbol(NamedTuple):
    half_width: int
    half_height: int
    fill: str
    shapes: str


def _line(outline: str) -> str:
    return f'<path d="{outline}" fill="none"/>'


def _area(outline: str) -> str:
    return f'<path d="{outline}z"/>'


_CASING = _area("M-18-20L18-10V10L-18 20")
_BOW_TIE = _area("M-14-9V9L14-9V9")
_TEETH = _line("M-9-9V3M-3-9V3M3-9V3M9-9V3")
_VESSEL = '<rect x="-13" y="-20" width="26" height="40" rx="10"/>'
_BY_TYPE = {
    "axial": Symbol(18, 20, _MACHINE, _CASING + _line("M-10-13V13M-2-11V11M6-9V9")),
    "reciprocating": Symbol(
        18, 20, _MACHINE, _area("M-18-17H18V13H-18") + _area("M-18-4H18V2H-18") + _line("M0 2V20M-6 20H6")
    ),
    "cooler": Symbol(17, 20, _COLD, '<circle r="17"/>' + _line("M-18 18L-3-6L3 6L18-18M11-16L18-18L19-11")),
    "pressure_loss": Symbol(13, 13, _PLAIN, _area("M-13-13H13V13H-13") + _line("M0-13V-4M0 4V13")),
    "valve": Symbol(14, 10, _PLAIN, _BOW_TIE),
    "anti_surge": Symbol(14, 20, _PLAIN, _BOW_TIE + _line("M0 0V-13") + _area("M-8-13A8 7 0 0 1 8-13")),
    "check_valve": Symbol(12, 10, _PLAIN, _area("M-11-9V9L9 0") + _line("M10-10V10")),
    "header": Symbol(5, 16, "#7b8794", _area("M-4-16H4V16H-4")),
    "expander": Symbol(18, 20, _MACHINE, _area("M-18-10L18-20V20L-18 10")),
    "heater": Symbol(17, 20, _SEAL, '<circle r="17"/>' + _line("M-18 18L-3-6L3 6L18-18")),
    "separator": Symbol(13, 20, _PLAIN, _VESSEL + _line("M-13-9H13L-13 9H13L-13-9")),
    "vessel": Symbol(13, 20, _PLAIN, _VESSEL),
    "scrubber": Symbol(13, 20, _PLAIN, _VESSEL + _line("M-13 9H13")),
    "direct_contact_cooler": Symbol(13, 20, _COLD, _VESSEL + _line("M-8-11H8M-5-11V-5M0-11V-3M5-11V-5")),
    "splitter": Symbol(10, 10, _PLAIN, _area("M-10 0L0-10L10 0L0 10")),
    "labyrinth": Symbol(15, 10, _SEAL, _area("M-15-9H15V9H-15") + _TEETH),
    "buffered_seal": Symbol(
        15, 10, _COLD, _area("M-15-9H15V9H-15") + _line("M-11-9V3M-7-9V3M-2-9V3M2-9V3M7-9V3M11-9V3")
    ),
    "balance_drum": Symbol(
        15, 18, _SEAL, _area("M-15-18H15V18H-15") + _line("M-9-18V-9M-3-18V-9M3-18V-9M9-18V-9M-15-6H15")
    ),
}
_FLAG = Symbol(16, 10, _PLAIN, _area("M-16-9H6L16 0L6 9H-16"))
_BY_ROLE = (
    (Compressor, Symbol(18, 20, _MACHINE, _CASING)),
    (Assembly, Symbol(24, 20, _MACHINE, _area("M-24-20H24V20H-24") + _area("M-13-14L13-7V7L-13 14"))),
    (Joint, _FLAG),
    (Source, _FLAG),
    (Sink, _FLAG),
    (Junction, Symbol(10, 10, _PLAIN, '<circle r="10"/>')),
    (Seal, _BY_TYPE["labyrinth"]),
    (Passage, _BY_TYPE["valve"]),
)
_BOX = Symbol(18, 14, _PLAIN, _area("M-18-14H18V14H-18"))


def symbol_of(unit: Unit) -> Symbol:
    """The symbol of a unit's type; a user's own type takes that of its role."""
    by_role = (symbol for role, symbol in _BY_ROLE if isinstance(unit, role))
    return _BY_TYPE.get(unit.type_name) or next(by_role, _BOX)
