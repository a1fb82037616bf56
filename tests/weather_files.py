"""One made-up stretch of weather, written in the layout of each public service."""

import gzip
import io
import json
import math
import zipfile
from datetime import datetime, timedelta
from typing import NamedTuple

ELEVATION = 500.0


class Hour(NamedTuple):
    """In °C, per cent and hPa."""

    time: datetime
    t: float
    dew: float
    rh: float
    p: float
    sea: float
    qnh: float


def hours(count=48, start=datetime(2023, 7, 13, 1)):
    """The humidity is Magnus's, and the reductions to sea level are the DWD's and the ICAO's."""
    for index in range(count):
        t, dew, p = round(16 + 8 * math.sin(index / 4), 1), 4.0 + index % 3, 950.0 + index % 7
        rh = 100 * math.exp(17.62 * (dew / (243.12 + dew) - t / (243.12 + t)))
        sea = p * (1 - 0.0065 * ELEVATION / (t + 0.0065 * ELEVATION + 273.15)) ** -5.257
        qnh = (p**0.190263 + 8.417286e-5 * ELEVATION) ** (1 / 0.190263)
        yield Hour(start + timedelta(hours=index), t, dew, round(rh, 1), p, round(sea, 1), round(qnh, 1))


def _ending(h):
    """The day and the hour from 1 to 24 that ends then."""
    before = h.time - timedelta(hours=1)
    return before, before.hour + 1


def _f(celsius):
    return round(celsius * 1.8 + 32, 2)


def _text(head, line, foot=""):
    return lambda series: (head + "\n" + "".join(line(h) + "\n" for h in series) + foot).lstrip("\n").encode()


def _epw(h):
    day, hour = _ending(h)
    return f"{day.year},{day.month},{day.day},{hour},60,?9?9,{h.t},{h.dew},{h.rh},{100 * h.p:.0f},0,0,218,0"


def _tmy2(h):
    day, hour = _ending(h)
    air = f"{10 * h.t:04.0f}A7{10 * h.dew:04.0f}A7{h.rh:03.0f}A7{h.p:04.0f}A7"
    return f" 87{day:%m%d}{hour:02}{'0' * 58}{air}270A7026A7"


def _tmy3(h):
    day, hour = _ending(h)
    return f"{day:%m/%d/%Y},{hour:02}:00,0,{h.t},A,{h.dew},{h.rh},{h.p}"


def _knmi(h):
    day, hour = _ending(h)
    values = (hour, 200, 10 * h.t, 10 * h.dew, -1, 10 * h.sea, h.rh)
    return f"  999,{day:%Y%m%d}," + ",".join(f"{value:5.0f}" for value in values)


def _isd(h):
    place = f"009999999999999{h.time:%Y%m%d%H%M}4+48500+009000FM-15+050099999V0202701N002612200019N0100001N1"
    air = f"{10 * h.t:+05.0f}1{10 * h.dew:+05.0f}1999999"
    return f"{place}{air}ADDMA1{10 * h.qnh:05.0f}1999999REMMET"


def _zipped(members):
    def write(series):
        with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
            for name, layout in members.items():
                archive.writestr(name, LAYOUTS[layout](series) if layout else "remarks")
        return data.getvalue()

    return write


def _json(document):
    return lambda series: json.dumps(document(series)).encode()


EPW_HEAD = "LOCATION,Sampletown,-,XXX,made up,000000,48.5,9.0,1.0,500.0\nDESIGN CONDITIONS,0\n"
EPW_HEAD += 'COMMENTS 1,"an open quotation\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31'
ISD_HEAD = '"STATION","DATE","ELEVATION","NAME","REPORT_TYPE","WND","TMP","DEW","SLP","MA1"'
LCD_HEAD = "STATION,DATE,ELEVATION,REPORT_TYPE,HourlyDewPointTemperature,HourlyDryBulbTemperature,"
LCD_HEAD += "HourlyRelativeHumidity,HourlySeaLevelPressure,HourlyStationPressure"
LAYOUTS = {
    "epw": _text(EPW_HEAD, _epw),
    "epw-zip": _zipped({"site.epw": "epw", "site.stat": "", "readme.txt": ""}),
    "tmy2": lambda series: (
        b" 99999 SAMPLETOWN             XX  -6 N 48 30 W   9  0   500\n " + _text("", _tmy2)(series).lstrip()
    ),
    "tmy3": _text(
        '999999,"SAMPLE, TOWN",XX,-6.0,48.500,9.000,500\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),'
        "Dry-bulb (C),Dry-bulb source,Dew-point (C),RHum (%),Pressure (mbar)",
        _tmy3,
    ),
    "pvgis": _text(
        "Latitude (decimal degrees): 48.500\nElevation (m): 500.0\nmonth,year\n1,2010\n2,2007\n"
        "time(UTC),T2m,RH,G(h),WS10m,SP",
        lambda h: f"{h.time:%Y%m%d:%H%M},{h.t},{h.rh},0.0,2.6,{100 * h.p}",
        "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2024\n",
    ),
    "pvgis-json": _json(
        lambda series: {
            "inputs": {"location": {"elevation": 500.0}},
            "outputs": {
                "tmy_hourly": [
                    {"time(UTC)": f"{h.time:%Y%m%d:%H%M}", "T2m": h.t, "RH": h.rh, "SP": 100 * h.p}
                    for h in series
                ]
            },
        }
    ),
    "nsrdb": _text(
        "Source,Location ID,City,Latitude,Time Zone,Elevation\nNSRDB,1,-,48.5,-6,500\n"
        "Year,Month,Day,Hour,Minute,GHI,Dew Point,Temperature,Pressure,,,",
        lambda h: f"{h.time:%Y,%m,%d,%H},0,0,{h.dew},{h.t},{h.p},,,",
    ),
    "nasa": _text(
        "-BEGIN HEADER-\nDates (month/day/year): 07/13/2023 through 07/14/2023 in LST\n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 500.0 meters\n"
        "T2M     MERRA-2 Temperature at 2 Meters (C)\n-END HEADER-\nYEAR,MO,DY,HR,T2M,RH2M,PS",
        lambda h: f"{h.time:%Y,%m,%d,%H},{h.t},{h.rh},{h.p / 10}",
    ),
    "nasa-json": _json(
        lambda series: {
            "geometry": {"coordinates": [9.0, 48.5, 500.0]},
            "properties": {
                "parameter": {
                    name: {f"{h.time:%Y%m%d%H}": value(h) for h in series}
                    for name, value in {
                        "T2M": lambda h: h.t,
                        "T2MDEW": lambda h: h.dew,
                        "PS": lambda h: h.p / 10,
                    }.items()
                }
            },
        }
    ),
    "open-meteo": _text(
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n48.5,9.0,500.0,0,GMT\n\n"
        "time,temperature_2m (°F)\n2023-07-15T10:15,70.0\n\n"
        "time,temperature_2m (°F),dew_point_2m (°F),pressure_msl (hPa)",
        lambda h: f"{h.time:%Y-%m-%dT%H:%M},{_f(h.t)},{_f(h.dew)},{h.sea}",
        "\ntime,temperature_2m_max (°F)\n2023-07-13,75.0\n",
    ),
    "open-meteo-json": _json(
        lambda series: {
            "elevation": 500.0,
            "hourly_units": {"time": "iso8601", "temperature_2m": "°C", "relative_humidity_2m": "%"},
            "hourly": {
                "time": [f"{h.time:%Y-%m-%dT%H:%M}" for h in series],
                "temperature_2m": [h.t for h in series],
                "relative_humidity_2m": [h.rh for h in series],
                "surface_pressure": [h.p for h in series],
            },
        }
    ),
    "dwd": _text(
        "STATIONS_ID;MESS_DATUM;  QN;PP_10;TT_10;TM5_10;RF_10;TD_10;eor",
        lambda h: f"      99999;{h.time:%Y%m%d%H%M};    3;  {h.p};  {h.t}; -999;  {h.rh};  {h.dew};eor",
    ),
    "dwd-zip": _zipped({"Metadaten_Geographie_99999.txt": "", "produkt_zehn_min_tu_99999.txt": "dwd"}),
    "dwd-try": _text(
        "Hoehenlage        : 500 Meter ueber NN\n\n"
        "     RW      HW MM DD HH     t    p  WR   WG N    x  RF\n***",
        lambda h: f"39365 24495 {_ending(h)[0]:%m %d} {_ending(h)[1]:2} {h.t:5} {h.p} 200  2.6 7  3.4 {h.rh}",
    ),
    "isd": _text("", _isd),
    "isd-csv": _text(
        ISD_HEAD,
        lambda h: (
            f'"9","{h.time:%Y-%m-%dT%H:%M:%S}","500","A, XX","FM-12","270,1,N,0026,1",'
            f'"{10 * h.t:+05.0f},1","{10 * h.dew:+05.0f},1","{10 * h.sea:05.0f},1",'
            f'"99999,9,{10 * h.p:05.0f},1"'
        ),
    ),
    "isd-lite": lambda series: gzip.compress(
        _text(
            "",
            lambda h: f"{h.time:%Y %m %d %H}{10 * h.t:6.0f}{10 * h.dew:6.0f}{10 * h.sea:6.0f}" + " -9999" * 5,
        )(series)
    ),
    "lcd-1": _text(
        LCD_HEAD,
        lambda h: f"9,{h.time:%Y-%m-%dT%H:%M:%S},500,FM-15,{_f(h.dew)},{_f(h.t)},{h.rh},,{h.p / 33.8639:.3f}",
        "9,2023-07-13T23:59:00,500,SOD  ,,,,,\n",
    ),
    "lcd-2": _text(
        LCD_HEAD, lambda h: f"9,{h.time:%Y-%m-%dT%H:%M:%S},500,FM-15,{h.dew},{h.t},,{h.sea},{h.p}"
    ),
    "ghcnh": _text(
        "Station_ID|Year|Month|Day|Hour|Minute|Elevation|temperature|dew_point_temperature|station_level_pressure",
        lambda h: f"XX9|{h.time:%Y|%m|%d|%H|%M}|500.0|{h.t}|{h.dew}|{h.p}",
    ),
    "meteostat": _text(
        "time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco",
        lambda h: f"{h.time},{h.t},{h.dew},{h.rh},0,,200,9.4,,{h.sea},,2",
    ),
    "meteostat-bulk": _text("", lambda h: f"{h.time:%Y-%m-%d,%H},{h.t},{h.dew},{h.rh},,,200,9.4,,{h.sea},,"),
    "meteostat-years": _text(
        "year,month,day,hour,temp,temp_source,rhum,rhum_source,pres,pres_source",
        lambda h: f"{h.time:%Y,%m,%d,%H},{h.t},metar,{h.rh},metar,{h.sea},metar",
    ),
    "knmi": _text(
        "# BRON: KNMI\n# STN         LON(east)   LAT(north)  ALT(m)      NAME\n"
        "# 999         5.180       52.100      500.00      Voorbeeld\n"
        "# T         : Temperatuur (in 0.1 graden Celsius)\n"
        "# STN,YYYYMMDD,   HH,   DD,    T,   TD,   RH,    P,    U\n#",
        _knmi,
    ),
    "canada": _text(
        '\ufeff"Climate ID","Date/Time (LST)","Year","Month","Day","Time (LST)","Temp (°C)","Temp Flag",'
        '"Dew Point Temp (°C)","Rel Hum (%)","Stn Press (kPa)"',
        lambda h: (
            f'"9","{h.time:%Y-%m-%d %H:%M","%Y","%m","%d","%H:%M}","{h.t}","","{h.dew}","{h.rh}","{h.p / 10}"'
        ),
    ),
    "iowa": _text(
        "#DEBUG: Format Typ    -> comma\nstation,valid,lon,lat,elevation,tmpf,dwpf,relh,alti,mslp",
        lambda h: f"XXX,{h.time:%Y-%m-%d %H:%M},9,48.5,500,{_f(h.t)},{_f(h.dew)},M,{h.qnh / 33.8639:.3f},M",
    ),
    "meteo-france": _text(
        "NUM_POSTE;NOM_USUEL;ALTI;AAAAMMJJHH;DD;T;TD;U;PMER;PSTAT",
        lambda h: f"09999001;EXEMPLE;500;{h.time:%Y%m%d%H};200;{h.t};{h.dew};{h.rh};{h.sea};",
    ),
    "meteoswiss": _text(
        "station_abbr;reference_timestamp;tre200h0;ure200h0;prestah0",
        lambda h: f"XXX;{h.time:%d.%m.%Y %H:%M};{h.t};{h.rh};{h.p}",
    ),
    "met-eireann": _text(
        "Station Name: SAMPLE\nStation Height: 500 M\n\ndate,ind,temp,ind,wetb,dewpt,rhum,msl",
        lambda h: f"{h.time:%d-%b-%Y %H:%M},0,{h.t},0, ,{h.dew},{h.rh},{h.sea}".lower(),
    ),
    "era5": _text(
        "valid_time,d2m,t2m,sp,latitude",
        lambda h: f"{h.time},{h.dew + 273.15},{h.t + 273.15},{100 * h.p},48.5",
    ),
    "visual-crossing": _text(
        "name,datetime,temp,feelslike,dew,humidity,sealevelpressure",
        lambda h: f'"Sample, XX",{h.time:%Y-%m-%dT%H:%M:%S},{_f(h.t)},60,{_f(h.dew)},{h.rh},{h.sea}',
    ),
    "own": _text(
        "Datum;Stunde;Lufttemperatur [°C];Luftfeuchte;Luftdruck [hPa]",
        lambda h: f"{h.time:%d.%m.%Y;%H};" + f"{h.t};{h.rh};{h.p}".replace(".", ","),
    ),
}
WITHOUT_ELEVATION = ("isd-lite", "meteostat", "meteostat-bulk", "meteostat-years", "visual-crossing")


def written(folder, layout, series=None):
    path = folder / "weather"
    path.write_bytes(LAYOUTS[layout](list(series or hours())))
    return path
