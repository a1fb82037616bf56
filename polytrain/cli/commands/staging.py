from typing import Annotated

import typer

from polytrain.cli.common import JsonOption, SetOption, UnitsOption, naming
from polytrain.cli.duties import CaseOption, CaseOutputs, DutyArgument, read_duty
from polytrain.cli.outputs import ReportOption
from polytrain.cli.weather import (
    ColdestWaterOption,
    ElevationOption,
    WaterApproachOption,
    WeatherOption,
    WeatherTableOption,
    file_options,
)
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem


def command(
    context: typer.Context,
    duty: DutyArgument,
    sections: Annotated[
        int | None, typer.Option(help="The option to show and to write; the recommended one if left out.")
    ] = None,
    weather: WeatherOption = None,
    elevation: ElevationOption = None,
    water_approach: WaterApproachOption = None,
    coldest_water: ColdestWaterOption = None,
    table_options: WeatherTableOption = None,
    out: CaseOption = None,
    settings: SetOption = None,
    as_json: JsonOption = False,
    units: UnitsOption = UnitSystem.SI,
    report: ReportOption = None,
) -> None:
    """Compare numbers of cooled sections for a duty, each at its split of least power.

    With weather, or a life in the duty, it also sizes the coolers, and compares by present value.
    """
    from polytrain.io.sweeps import read_weather
    from polytrain.studies.rating.weather import Following
    from polytrain.studies.sizing.staging import staging

    if weather is None and (elevation or table_options or water_approach or coldest_water):
        raise InputError(
            "--elevation, --water-approach, --coldest-water and --table-option need --weather FILE"
        )
    outputs = CaseOutputs(context, duty, units, report, out)
    air = (
        None if weather is None else read_weather(weather, elevation=elevation, **file_options(table_options))
    )
    outputs.show_progress("Comparing")
    with naming(duty):
        study = staging(
            read_duty(duty, settings, sections), None, air, Following(water_approach, coldest_water)
        )
    outputs.write_case(study.flowsheet)
    outputs.deliver(study, as_json)
