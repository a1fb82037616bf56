"""Writes every result of the example trains to FILE or, if it exists, checks that they are the same."""

import json
import math
import sys
import tomllib
from pathlib import Path

import polytrain

found = {}
for case in sorted(Path("examples").glob("*.toml")):
    if "connections" in tomllib.loads(case.read_text(encoding="utf-8")):
        found |= {f"{case.stem}: {path}": value for path, value in polytrain.load(case).solve().items()}

file = Path(sys.argv[1])
if not file.exists():
    file.write_text(json.dumps(found))
    sys.exit()
known = json.loads(file.read_text())
others = [
    f"{path} is {new}, not {old}"
    for path in sorted(known | found)
    if (old := known.get(path)) != (new := found.get(path))
    and not (
        isinstance(old, float)
        and isinstance(new, float)
        and math.isclose(old, new, rel_tol=1e-7, abs_tol=1e-7)
    )
]
print(f"{len(found)} results compared")
sys.exit("\n".join(others) or None)
