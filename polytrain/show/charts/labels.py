"""Places for a chart's labels, clear of one another and as far as possible of its lines."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from polytrain.show.lettering import Box, overlap, text_width

_SIZE, _CLEARANCE = 11, 5
_SIDES = {
    "n": (0, 1),
    "s": (0, -1),
    "e": (1, 0),
    "w": (-1, 0),
    "nw": (-1, 1),
    "ne": (1, 1),
    "se": (1, -1),
    "sw": (-1, -1),
}
Trace = tuple[Sequence[float | None], Sequence[float | None], bool]  # true if a line joins its points


class Label(NamedTuple):
    x: float
    y: float
    text: str
    colour: str
    side: str


def placed(
    labels: Sequence[Label],
    traces: Sequence[Trace],
    x_range: Sequence[float],
    y_range: Sequence[float],
    width: float,
    height: float,
) -> Iterator[dict[str, Any]]:
    """Plotly annotations for the labels that find room in a panel of this many pixels."""

    def pixel(x: float, y: float) -> tuple[float, float]:
        return (
            width * (x - x_range[0]) / (x_range[1] - x_range[0]),
            height * (y - y_range[0]) / (y_range[1] - y_range[0]),
        )

    inked: list[tuple[float, float]] = []
    for xs, ys, joined in traces:
        points = [None if x is None or y is None else pixel(x, y) for x, y in zip(xs, ys, strict=True)]
        inked += filter(None, points)
        for one, other in pairwise(points if joined else ()):
            if one and other and (steps := int(math.dist(one, other) / 4)):
                inked += [_between(one, other, step / steps) for step in range(1, steps)]
    taken: list[Box] = []
    for label in labels:
        (x, y), half_width, half_height = pixel(label.x, label.y), text_width(label.text, _SIZE) / 2 + 2, 8
        choices = []
        for rank, side in enumerate(dict.fromkeys([label.side, *_SIDES])):
            east, north = _SIDES[side]
            gap = _CLEARANCE / math.hypot(east, north)
            dx, dy = east * (half_width + gap), north * (half_height + gap)
            box = x + dx - half_width, y + dy - half_height, x + dx + half_width, y + dy + half_height
            inside = box[0] >= 0 and box[1] >= 0 and box[2] <= width and box[3] <= height
            if inside and not any(overlap(box, other) for other in taken):
                covered = sum(box[0] < u < box[2] and box[1] < v < box[3] for u, v in inked)
                choices.append((covered + rank / 3, dx, dy, box))
        if choices:
            _, dx, dy, box = min(choices)
            taken.append(box)
            yield {
                "x": label.x,
                "y": label.y,
                "xshift": dx,
                "yshift": dy,
                "showarrow": False,
                "text": label.text,
                "font": {"size": _SIZE, "color": label.colour},
                "borderpad": 0,
                "xanchor": "center",
                "yanchor": "middle",
                "bgcolor": "rgba(255,255,255,0.7)",
            }


def _between(one: tuple[float, float], other: tuple[float, float], share: float) -> tuple[float, float]:
    return one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1])
