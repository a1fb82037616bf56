"""The fingerprint of the inputs behind a result, by which it is known to be current or out of date."""

import hashlib
import json
from collections.abc import Mapping

from polytrain.version import __version__

Stamp = Mapping[str, str]  # a digest for each group of inputs, by what the user calls that group
VERSION: Stamp = {"the version of polytrain": __version__}


def fingerprint(*parts: object) -> str:
    """Return a short digest of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def differences(old: Stamp, new: Stamp) -> list[str]:
    """List the groups of inputs that differ.

    >>> differences({"the duty": "1", "the file": "2"}, {"the duty": "1", "the file": "3"})
    ['the file']
    """
    return [name for name in {**new, **old} if old.get(name) != new.get(name)]
