"""Writes every result of the examples to FILE or, if it exists, checks that they are the same.

Usage: python .ci/same_results.py FILE [--studies]
With --studies it also runs every study. Run it first with PYTHONPATH set to another tree, then on this one.
"""

import contextlib
import io
import json
import math
import shlex
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from polytrain.cli import main

EXAMPLES = Path(__file__).parent.parent / "examples"
STUDIES = """
map main-air.toml
map datasheet-air.toml
map da500-rating.toml
map mapped-anti-surge.toml
map axial-centrifugal-air.toml
thrust air-drum.toml
share air-separation.toml --header main
sweep main-air.toml --conditions main-air-seasons.csv
sweep air-separation.toml --conditions air-separation-year.csv
staging duty-oxygen.toml
staging duty-geared-air.toml
design duty-oxygen.toml
design duty-geared-air.toml
design duty-piston-air.toml
scale da500-rating.toml --flow "15000 Nm3/h" --gas air
evaluate shop-test.toml
evaluate plant-data.toml
evaluate orifice-sizing.toml
calibrate plant-calibration.toml --save fitted.toml
"""


def leaves(value, path):
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(part, f"{path} {key}")
    else:
        yield path, value


def results(line):
    with contextlib.redirect_stdout(out := io.StringIO()), contextlib.suppress(SystemExit):
        main([*shlex.split(line), "--json"])
    return dict(leaves(json.loads(out.getvalue()), f"{line}:"))


def is_same(old, new):
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-7, abs_tol=1e-7)
    return old == new


file, found = Path(sys.argv[1]).resolve(), {}
cases = [case for case in EXAMPLES.glob("*.toml") if "connections" in tomllib.loads(case.read_text("utf-8"))]
lines = [f"run {case.name}" for case in sorted(cases)] + STUDIES.strip().splitlines() * (
    "--studies" in sys.argv
)
with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(shutil.copytree(EXAMPLES, f"{scratch}/copy")):
    for line in lines:
        found |= results(line)

if not file.exists():
    file.write_text(json.dumps(found))
    sys.exit()
known = json.loads(file.read_text())
others = [
    f"{path} is {found.get(path)}, not {known.get(path)}"
    for path in sorted(known | found)
    if not is_same(known.get(path), found.get(path))
]
print(f"{len(found)} results compared")
sys.exit("\n".join(others) or None)
