"""What lies downstream of a unit. networkx would tell, but importing it takes an eighth of a whole `run`."""

from collections.abc import Iterable, Mapping


def following(edges: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """For each name, those that an edge leads to from it."""
    onward: dict[str, list[str]] = {}
    for start, end in edges:
        onward.setdefault(start, []).append(end)
    return onward


def reached(onward: Mapping[str, list[str]], start: str) -> set[str]:
    """The start, and all that edges lead to from it.

    >>> sorted(reached(following([("a", "b"), ("b", "c"), ("c", "b"), ("d", "a")]), "a"))
    ['a', 'b', 'c']
    """
    found, waiting = {start}, [start]
    while waiting:
        new = set(onward.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found
