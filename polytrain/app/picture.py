"""Reading a curve sheet off a picture: from marks on its axes and clicks on its lines to a table."""

import csv
import io
import math
from collections.abc import Sequence
from typing import NamedTuple

from polytrain.errors import InputError

Pixel = tuple[float, float]
MOST_POINTS, MOST_BYTES = 200, 30_000_000  # on one line, and of a picture
_LEAST_SPAN = 20.0  # pixels between an axis's marks; assumed
_MOST_SKEW = 10.0  # degrees by which a photograph's axes may miss a right angle; assumed
_KINDS = {b"\x89PNG\r\n\x1a\n": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif", b"BM": "bmp"}


def media_type(data: bytes) -> str:
    """Return a picture's type by its content. Any other file, an SVG too, is refused."""
    kinds = [kind for start, kind in _KINDS.items() if data.startswith(start)]
    kinds += ["webp"] * (data[:4] == b"RIFF" and data[8:12] == b"WEBP")
    if not kinds:
        raise InputError("it is no PNG, JPEG, GIF, BMP or WebP picture; of a PDF, take a screenshot")
    return f"image/{kinds[0]}"


def pixels(text: str) -> list[Pixel]:
    """Return the clicks in a field, such as "10,20.5 30,40"."""
    try:
        found = [(float(x), float(y)) for x, y in (pair.split(",") for pair in text.split())]
    except ValueError:
        found = [(math.nan, math.nan)]
    if not all(abs(number) < 1e6 for pair in found for number in pair):
        raise InputError("its points are damaged; clear them, and click again")
    if len(found) > MOST_POINTS:
        raise InputError(f"it has {len(found)} points; the limit is {MOST_POINTS}")
    return found


class Scale(NamedTuple):
    """A linear axis, by two marks on its line."""

    first: Pixel
    second: Pixel
    values: tuple[float, float]

    @property
    def span(self) -> Pixel:
        return self.second[0] - self.first[0], self.second[1] - self.first[1]

    def check(self) -> None:
        if math.hypot(*self.span) < _LEAST_SPAN:
            raise InputError("its two marks lie too close together; put them near the ends of the axis")
        if self.values[0] == self.values[1]:
            raise InputError("its two marks have the same value")

    def check_across(self, other: "Scale") -> None:
        sine = abs(_cross(self.span, other.span)) / math.hypot(*self.span) / math.hypot(*other.span)
        if sine < math.cos(math.radians(_MOST_SKEW)):
            raise InputError(
                "it does not stand square on the axis of flow; put both marks of each axis on its own line"
            )

    def value_at(self, pixel: Pixel, other: "Scale") -> float:
        """Return the value of a point, which is carried to this axis along the other one.

        So a scan may be turned or sheared.

        >>> flow, pressure = Scale((0, 100), (200, 100), (10, 30)), Scale((0, 100), (0, 0), (1, 6))
        >>> flow.value_at((50, 20), pressure), pressure.value_at((50, 20), flow)
        (15.0, 5.0)
        """
        offset = pixel[0] - self.first[0], pixel[1] - self.first[1]
        share = _cross(offset, other.span) / _cross(self.span, other.span)
        return self.values[0] + share * (self.values[1] - self.values[0])


def _cross(first: Pixel, second: Pixel) -> float:
    return first[0] * second[1] - first[1] * second[0]


def points_on(clicks: Sequence[Pixel], flow: Scale, value: Scale) -> list[tuple[float, float]]:
    """Return the flow and the value of each click, by rising flow."""
    return sorted((flow.value_at(click, value), value.value_at(click, flow)) for click in clicks)


def table_text(headings: Sequence[str], rows: Sequence[Sequence[str | float | None]]) -> str:
    text = io.StringIO()
    cells = ([f"{cell:.6g}" if isinstance(cell, float) else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([headings, *cells])
    return text.getvalue()
