"""The part of an output that a page shows, without what differs from one machine to the next."""

import re
import textwrap

GAP = "..."
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w.]*\w)")
_NOISE = 1e-9  # the solver's tolerance is 1e-10
_MOST_DIGITS = 8
_PROGRESS_BAR = re.compile(r"^.*[━╸╺].*\d:\d\d.*\n?", re.MULTILINE)
WIDTH = 100


class PageError(Exception):
    """A page asks for something that its commands do not give."""


def steady(text: str) -> str:
    """Return the text without progress bars, and without digits that are noise.

    >>> steady("closes to 3e-12. 2411.0348817723 kW, -0.00 %, 1.5e-06 m, K-0, 1.2.3")
    'closes to <1e-9. 2411.03 kW,  0.00 %, 1.5e-06 m, K-0, 1.2.3'
    """

    def number(match: re.Match[str]) -> str:
        written, value = match[0], float(match[0])
        if value == 0 and "e" not in written:
            return written.replace("-", " ", written.startswith("-"))
        if abs(value) < _NOISE:
            return "<1e-9"
        digits = written.partition("e")[0].replace(".", "").lstrip("-0")
        return repr(float(f"{value:.6g}")) if "." in written and len(digits) > _MOST_DIGITS else written

    lines = _NUMBER.sub(number, _PROGRESS_BAR.sub("", text)).splitlines()
    # An error is one line, which a terminal would break.
    return "\n".join(
        textwrap.fill(line, WIDTH) if line.startswith("error:") else line.rstrip() for line in lines
    )


def excerpt(text: str, parts: str, gap: str = GAP) -> str:
    r"""Return the parts of a text that are named by how their lines start, or all of it if none is named.

    Parts are separated by `|`, and each is sought below the one before. `A` is the line that starts with A
    and the rest of its paragraph, `A +2` is that line and two more, and `A .. B` ends with the line that
    starts with B. A's place may be left empty, to go on from where the last part ended.

    >>> print(excerpt("one\ntwo\nthree\n\nTable\n1\n2\n\nend", "one +0 | Table"))
    one
    ...
    Table
    1
    2
    ...
    """
    lines = text.strip("\n").splitlines()
    if not parts.strip():
        return "\n".join(lines)
    shown: list[str] = []
    done = 0
    for part in parts.split("|"):
        first, last = _span(lines, done, part.strip())
        skipped = lines[done:first]
        shown += [gap] if any(skipped) else skipped
        shown += lines[first : last + 1]
        done = last + 1
    return "\n".join(shown + [gap] * any(lines[done:])).strip("\n")


def _span(lines: list[str], start: int, part: str) -> tuple[int, int]:
    match = re.fullmatch(r"(.*?) ?(?:(?<!\S)\.\. (.+)|(?<!\S)\+(\d+))?", part)
    assert match is not None
    opening, closing, more = match.groups()
    first = _find(lines, start, opening)
    if closing:
        return first, _find(lines, first, closing)
    if more:
        return first, min(first + int(more), len(lines) - 1)
    return first, [*lines, ""].index("", first) - 1


def _find(lines: list[str], start: int, opening: str) -> int:
    for index in range(start, len(lines)):
        if lines[index] and " ".join(lines[index].split()).startswith(" ".join(opening.split())):
            return index
    raise PageError(f"no line starts with '{opening}' in:\n" + "\n".join(lines[start:]))
