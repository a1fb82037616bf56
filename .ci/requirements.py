"""Print all that pyproject.toml requires to build polytrain and run its tests."""

import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
extras = settings["project"]["optional-dependencies"]
wanted = [*settings["build-system"]["requires"], *settings["project"]["dependencies"], "polytrain[test]"]
for requirement in wanted:
    if requirement.startswith("polytrain["):
        wanted += [each for name in requirement[len("polytrain[") : -1].split(",") for each in extras[name]]
    else:
        print(requirement)
