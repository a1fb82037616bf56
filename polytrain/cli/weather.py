"""The options of the commands that take a weather file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from polytrain.errors import InputError

WeatherOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A weather file as downloaded: sets the ambient and the air feeds."),
]
ElevationOption = Annotated[
    str | None,
    typer.Option(
        metavar="HEIGHT",
        help='The height of the site, such as "300 m". The pressure in the weather file is corrected to it.',
    ),
]
WaterApproachOption = Annotated[
    str | None,
    typer.Option(
        metavar="DIFFERENCE",
        help='Cooling water is this much warmer than the wet bulb, such as "5 K". If left out, the '
        "water stays as in the case.",
    ),
]
ColdestWaterOption = Annotated[
    str | None,
    typer.Option(
        metavar="TEMPERATURE", help="The lowest temperature of that cooling water; 5 degC if left out."
    ),
]
WeatherTableOption = Annotated[
    list[str] | None,
    typer.Option("--table-option", metavar="NAME=VALUE", help="How to read the weather file, as for sweep."),
]


def pairs(option: str, texts: Sequence[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"{option} {text}: expected a name, = and a value; see the command's --help")
        if key in pairs:
            raise InputError(f"{option} gives {key} twice; keep one")
        pairs[key] = value
    return pairs


def file_options(texts: Sequence[str] | None) -> dict[str, Any]:
    """Return what --table-option says, as the readers take it."""
    from polytrain.io.tables.reader import options_from_text

    with InputError.placed("--table-option"):
        return options_from_text(pairs("--table-option", texts))
