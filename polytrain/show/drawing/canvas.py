"""An SVG picture, and the strokes that it is made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.files import write_text
from polytrain.show.lettering import FONT, Box, text_width
from polytrain.show.sheet import printable

INK = "#22303c"
LINE_HEIGHT = 13


@dataclass(frozen=True, repr=False)
class Drawing:
    """A picture as SVG text. It shows itself in a notebook."""

    svg: str

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as an .svg file."""
        if Path(path).suffix.lower() != ".svg":
            raise InputError(f"{path}: the name must end in .svg")
        write_text(Path(path), self.svg)

    def _repr_svg_(self) -> str:
        return self.svg


class Canvas:
    """Collects strokes, and knows the box that they fill."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._boxes: list[Box] = []

    @property
    def bounds(self) -> Box:
        left, top, right, bottom = zip(*self._boxes, strict=True)
        return min(left), min(top), max(right), max(bottom)

    def add(self, markup: str, box: Box) -> Box:
        self._parts.append(markup)
        self._boxes.append(box)
        return box

    def text(
        self, x: float, y: float, text: str, colour: str = INK, *, bold: bool = False, centred: bool = True
    ) -> Box:
        """One line with its base at `y`."""
        width = text_width(text, 13 if bold else 11)
        left = x - width / 2 if centred else x
        style = ' font-weight="bold" font-size="12"' * bold + ' text-anchor="middle"' * centred
        markup = f'<text x="{x:g}" y="{y:g}" fill="{colour}"{style}>{escape(printable(text))}</text>'
        return self.add(markup, (left, y - 11, left + width, y + 3))

    def line(self, points: Iterable[tuple[float, float]], colour: str, dashed: bool = False) -> None:
        xs, ys = zip(*points, strict=True)
        listed = " ".join(f"{x:g},{y:g}" for x, y in zip(xs, ys, strict=True))
        style = 'stroke-width="1.3" stroke-dasharray="5 3"' if dashed else 'stroke-width="1.8"'
        markup = f'<polyline points="{listed}" fill="none" stroke="{colour}" {style}/>'
        self.add(markup, (min(xs), min(ys), max(xs), max(ys)))

    def arrow(self, x: float, y: float, degrees: float, colour: str) -> None:
        """A head with its tip at the point."""
        move = f"translate({x:g} {y:g}) rotate({degrees:g})"
        self.add(f'<path d="M0 0L-8-4V4z" fill="{colour}" transform="{move}"/>', (x, y, x, y))

    def dot(self, x: float, y: float, radius: float, colour: str) -> None:
        self.add(f'<circle cx="{x:g}" cy="{y:g}" r="{radius:g}" fill="{colour}"/>', (x, y, x, y))

    def drawing(self, title: str) -> Drawing:
        left, top, right, bottom = self.bounds
        x, y, width, height = (round(n) for n in (left - 12, top - 12, right - left + 24, bottom - top + 24))
        head = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x} {y} {width} {height}" width="{width}" '
            f'height="{height}" font-family="{FONT}" font-size="11" role="img" '
            f'aria-label="{escape(printable(title))}" style="max-width:100%;height:auto">'
        )
        paper = f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="#fff"/>'
        return Drawing("\n".join([head, paper, *self._parts, "</svg>\n"]))
