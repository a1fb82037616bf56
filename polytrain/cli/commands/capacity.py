from pathlib import Path
from typing import Annotated

import typer

from polytrain.cli.common import CaseArgument, JsonOption, SetOption, UnitsOption, load_case, naming
from polytrain.cli.outputs import Outputs, ReportOption, TablesOption
from polytrain.cli.weather import (
    ColdestWaterOption,
    ElevationOption,
    WaterApproachOption,
    WeatherTableOption,
    file_options,
)
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem

HeaderOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="In a plant, study the machines that deliver into this header."),
]
MachineOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="In a plant, study this machine alone, with its driver.")
]


def command(
    context: typer.Context,
    case: CaseArgument,
    demand: Annotated[
        str | None,
        typer.Option(
            metavar="FLOW",
            help='The flow wanted, such as "54000 Nm3/h dry"; that of the case if left out. All flows are '
            "given on its basis.",
        ),
    ] = None,
    pressure: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE",
            help="The discharge pressure to hold; that of the case if left out. It is the same absolute "
            "pressure in any weather.",
        ),
    ] = None,
    temperatures: Annotated[
        str | None,
        typer.Option(
            metavar="START:STOP:COUNT",
            help='Air temperatures, as a range or a list A,B,C; "-10 degC:40 degC:11" if left out. The '
            "relative humidity stays as in the case.",
        ),
    ] = None,
    weather: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A weather file as downloaded, in place of --temperatures."),
    ] = None,
    elevation: ElevationOption = None,
    water_approach: WaterApproachOption = None,
    coldest_water: ColdestWaterOption = None,
    weather_units: Annotated[
        list[str] | None,
        typer.Option(
            "--weather-unit",
            metavar="NAME",
            help="Let only these feeds, or only these coolers, follow the air; repeatable.",
        ),
    ] = None,
    table_options: WeatherTableOption = None,
    header: HeaderOption = None,
    machine: MachineOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
    out: TablesOption = None,
) -> None:
    """Find the greatest and least flow over the seasons, and the limits that set them."""
    from polytrain.io.capacity import capacity
    from polytrain.io.sweeps import read_weather

    if weather is None and (elevation or table_options):
        raise InputError("--elevation and --table-option need --weather FILE")
    options = file_options(table_options)

    outputs = Outputs(context, [case, weather], units, report, out)
    outputs.show_progress("Searching the range")
    train = load_case(case, settings)
    air = None if weather is None else read_weather(weather, elevation=elevation, **options)
    with naming(case):
        found = capacity(
            train,
            demand,
            pressure=pressure,
            temperatures=temperatures,
            weather=air,
            water_approach=water_approach,
            coldest_water=coldest_water,
            weather_units=weather_units or (),
            header=header,
            machine=machine,
        )
    outputs.deliver(found, as_json)
