"""The room that text takes, estimated without a font, and erring on the wide side."""

import re
import unicodedata

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
Box = tuple[float, float, float, float]  # left, top, right, bottom


def _ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF" or character in "MWmw@%ЖШЩЮМжшщю":
        return 1.02
    if character in " .,:;'|!iljtf()[]/-":
        return 0.34
    return 0.76 if character.isupper() else 0.58 if character.isascii() else 0.66


def text_width(text: str, size: float) -> float:
    return size * sum(map(_ems, text))


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Lines no wider than `width`, broken after blanks, hyphens and underscores where there are any.

    >>> wrapped("suction_end_seal", 12, 80)
    ['suction_end_', 'seal']
    """
    lines = [""]
    for word in re.split(r"(?<=[ _-])", text):
        for piece in [word] if text_width(word, size) <= width else word:
            if lines[-1] and text_width((lines[-1] + piece).rstrip(), size) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines if line.strip()]


def overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
