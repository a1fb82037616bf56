"""What each weather service calls its columns, and how it writes them."""

from typing import NamedTuple

from polytrain.quantities.station import Reading

_UTC, _STANDARD = "UTC", "local standard time"


class Service(NamedTuple):
    """Headings are in lower case, without their punctuation and units.

    `readings` has, for each `Reading`, the headings that it may have, in order of choice, each with its
    unit after a colon. A unit that the heading states comes first; after `?` the values tell it if they can.
    """

    name: str
    marks: str  # headings that together tell its files from all others; | parts alternatives; ^ is in line 1
    readings: dict[Reading, str]
    clock: str = ""
    missing: tuple[float, ...] = ()
    scale: float = 1.0  # of all readings but humidity
    date_order: str | None = None
    is_typical: bool = False


def _readings(**headings: str) -> dict[Reading, str]:
    return {Reading[key.upper()]: text for key, text in headings.items()}


_PLAIN = _readings(
    temperature="drybulb:degC",
    dew_point="dewpoint:degC",
    humidity="relativehumidity:%",
    pressure="pressure:hPa",
    sea_level="sealevelpressure:hPa",
)
EPW = Service(
    "EPW",
    "",
    _PLAIN | _readings(pressure="pressure:Pa"),
    _STANDARD,
    (99.9, 999, 999999),
    is_typical=True,
)
TMY2 = Service("TMY2", "", _PLAIN, _STANDARD, (999.9, 999, 9999), is_typical=True)
ISD_LITE = Service("NOAA ISD-Lite", "", _PLAIN, _UTC, (-9999,), 0.1)
ISD = Service(
    "NOAA ISD",
    "date tmp",
    _readings(
        temperature="tmp:degC",
        dew_point="dew:degC",
        pressure="ma1station:hPa",
        altimeter="ma1altimeter:hPa",
        sea_level="slp:hPa",
    ),
    _UTC,
    (9999, 99999),
    0.1,
)
METEOSTAT = Service(
    "Meteostat",
    "temp rhum prcp|temp dwpt rhum|temp tempsource|tavg tmin tmax wspd pres",
    _readings(
        temperature="temp:?degC tavg:?degC", dew_point="dwpt:?degC", humidity="rhum:%", sea_level="pres:hPa"
    ),
)
HEADED = (
    ISD,
    METEOSTAT,
    Service(
        "TMY3",
        "datemmddyyyy timehhmm drybulb",
        _PLAIN | _readings(humidity="rhum:%"),
        _STANDARD,
        (-9900,),
        date_order="mdy",
        is_typical=True,
    ),
    Service(
        "PVGIS",
        "timeutc t2m|time t2m ws10m hsun",
        _readings(temperature="t2m:degC", humidity="rh:%", pressure="sp:Pa"),
        _UTC,
    ),
    Service(
        "NSRDB or SAM",
        "^locationid year month day hour|year month day hour tdry",
        _readings(
            temperature="temperature:degC tdry:degC",
            dew_point="dewpoint:degC tdew:degC",
            humidity="relativehumidity:% rh:%",
            wet_bulb="twet:degC",
            pressure="pressure:? surfacepressure:? pres:?",
        ),
        "standard time or UTC",
        (-9999, -999),
    ),
    Service(
        "NASA POWER",
        "year mo dy t2m|year doy t2m|yyyymmddhh t2m|yyyymmdd t2m",
        _readings(
            temperature="t2m:degC",
            dew_point="t2mdew:degC",
            humidity="rh2m:%",
            wet_bulb="t2mwet:degC",
            pressure="psc:kPa ps:kPa",
        ),
        "local solar time or UTC",
        (-999, -99),
    ),
    Service(
        "Open-Meteo",
        "time temperature2m|date temperature2m|time temperature2mmean",
        _readings(
            temperature="temperature2m:? temperature2mmean:?",
            dew_point="dewpoint2m:? dewpoint2mmean:?",
            humidity="relativehumidity2m:% relativehumidity2mmean:%",
            wet_bulb="wetbulbtemperature2m:?",
            pressure="surfacepressure:hPa surfacepressuremean:hPa",
            sea_level="pressuremsl:hPa pressuremslmean:hPa",
        ),
    ),
    Service(
        "DWD",
        "stationsid messdatum",
        _readings(
            temperature="tttu:degC tt10:degC ttstd:degC tt:degC tmk:degC ttter:degC",
            dew_point="td10:degC tdstd:degC td:degC",
            humidity="rftu:% rf10:% rfstd:% upm:% rfter:%",
            wet_bulb="tfstd:degC",
            pressure="p0:hPa pp10:hPa pstd:hPa pm:hPa",
            sea_level="p:hPa",
        ),
        _UTC,
        (-999, -99.9),
    ),
    Service(
        "DWD test reference year",
        "mm dd hh t p wr wg rf",
        _readings(temperature="t:degC", humidity="rf:%", pressure="p:hPa"),
        _STANDARD,
        is_typical=True,
    ),
    Service(
        "NOAA LCD",
        "date hourlydrybulbtemperature",
        _readings(
            temperature="hourlydrybulbtemperature:?",
            dew_point="hourlydewpointtemperature:?",
            humidity="hourlyrelativehumidity:%",
            wet_bulb="hourlywetbulbtemperature:?",
            pressure="hourlystationpressure:?",
            altimeter="hourlyaltimetersetting:?",
            sea_level="hourlysealevelpressure:?",
        ),
        _STANDARD,
    ),
    Service(
        "NOAA GHCNh",
        "temperature dewpointtemperature stationlevelpressure",
        _readings(
            temperature="temperature:degC",
            dew_point="dewpointtemperature:degC",
            humidity="relativehumidity:%",
            pressure="stationlevelpressure:hPa",
            altimeter="altimeter:hPa",
            sea_level="sealevelpressure:hPa",
        ),
        _UTC,
        (-9999,),
    ),
    # Its station pressure drops the thousands, and is left aside.
    Service(
        "NOAA GSOD",
        "date temp dewp slp",
        _readings(temperature="temp:degF", dew_point="dewp:degF", sea_level="slp:hPa"),
        _UTC,
        (9999.9,),
    ),
    Service(
        "KNMI",
        "stn yyyymmdd",
        _readings(
            temperature="t:degC tg:degC", dew_point="td:degC", humidity="u:% ug:%", sea_level="p:hPa pg:hPa"
        ),
        _UTC,
        scale=0.1,
    ),
    Service(
        "Environment Canada",
        "temp tempflag|meantemp meantempflag|temp stnpress|temp tempindicateur",
        _readings(
            temperature="temp:degC meantemp:degC",
            dew_point="dewpointtemp:degC pointderosée:degC",
            humidity="relhum:% humrel:%",
            pressure="stnpress:kPa pressionàlastation:kPa",
        ),
        "local standard time or UTC",
    ),
    Service(
        "Iowa Environmental Mesonet",
        "valid tmpf|valid tmpc|validutc tmpf",
        _readings(
            temperature="tmpf:degF tmpc:degC",
            dew_point="dwpf:degF dwpc:degC",
            humidity="relh:%",
            altimeter="alti:inHg",
            sea_level="mslp:hPa",
        ),
    ),
    Service(
        "Météo-France",
        "numposte aaaammjjhh",
        _readings(
            temperature="t:degC",
            dew_point="td:degC",
            humidity="u:%",
            pressure="pstat:hPa",
            sea_level="pmer:hPa",
        ),
        _UTC,
    ),
    Service(
        "MeteoSwiss",
        "stationabbr referencetimestamp",
        _readings(
            temperature="tre200h0:degC tre200s0:degC tre200d0:degC",
            dew_point="tde200h0:degC tde200s0:degC",
            humidity="ure200h0:% ure200s0:% ure200d0:%",
            pressure="prestah0:hPa prestas0:hPa prestad0:hPa",
        ),
        _UTC,
    ),
    Service(
        "Met Éireann",
        "date temp wetb dewpt",
        _readings(temperature="temp:degC", dew_point="dewpt:degC", humidity="rhum:%", sea_level="msl:hPa"),
        _UTC,
    ),
    Service(
        "ERA5",
        "validtime t2m",
        _readings(temperature="t2m:?", dew_point="d2m:?", pressure="sp:?", sea_level="msl:?"),
        _UTC,
    ),
    Service(
        "Visual Crossing",
        "datetime temp dew humidity",
        _readings(
            temperature="temp:?", dew_point="dew:?", humidity="humidity:%", sea_level="sealevelpressure:hPa"
        ),
    ),
)
NAMES = tuple(service.name for service in (EPW, TMY2, ISD_LITE, *HEADED))
