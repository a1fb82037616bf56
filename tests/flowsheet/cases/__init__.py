"""Case files whose opening comments give values found apart from this package."""

from pathlib import Path

import polytrain

FOLDER = Path(__file__).parent


def case(name):
    return polytrain.load(FOLDER / f"{name}.toml")


def codes(result):
    return [warning.code for warning in result.warnings]
