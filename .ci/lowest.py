"""Print pip constraints that hold each dependency in pyproject.toml at its declared lowest version."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["cluster"]):
    name, bounded, version = requirement.partition(">=")
    if not bounded:
        raise SystemExit(f"{requirement} has no lower bound")
    print(f"{name.partition('[')[0]}=={version.partition(',')[0]}")
