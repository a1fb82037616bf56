"""Fuzz the readers of quantities, dates, tables and weather: any input gives a result or a clear error.

    pip install atheris
    python validation/fuzz.py quantities|dates|tables|weather [SECONDS]

Run it from the project's root. Each new kind of exception is printed once with its input, and the exit
status is then 1. An input that takes over 10 s is saved by libFuzzer as a file `timeout-...`.
"""

import os
import random
import re
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))

with atheris.instrument_imports(include=["polytrain"], exclude=["polytrain.properties", "polytrain.units"]):
    from polytrain import quantities as q
    from polytrain.errors import InputError
    from polytrain.io.tables import read_table
    from polytrain.quantities.binder import Binder
    from polytrain.quantities.clock import even_times, typical_year
    from polytrain.quantities.dates import DATE_ORDERS, timestamps
    from polytrain.quantities.headings import split_heading
    from polytrain.quantities.wide import stacked
    from polytrain.studies.rating.sweep.timing import timing_of
    from polytrain.studies.rating.weather import weather_of

from tests.weather_files import LAYOUTS, hours

FOLDER = tempfile.TemporaryDirectory()
FILE = Path(FOLDER.name, "table")
# Put in place of a cell, since random bytes seldom make a number or a date at its limits.
EXTREMES = [
    "",
    "0",
    "-0",
    "1e308",
    "-1e308",
    "1e-320",
    "1e299",
    "nan",
    "inf",
    "99999999999999999999",
    "24",
    "25",
    "366",
    "0.5",
    "-1",
    "9999",
    "2400",
    "²",
    "٣",
    "9999-12-31 24:00",
    "1900-01-01",
    "9999-12-31T23:00-12",
    "1900-01-01T00:00+14",
    "2024-02-29 00:00",
    "2023-10-29 02:00Z",
    "23:59:60",
    "null",
    "[]",
    "{}",
    "5 %",
    "1e400 K",
    "10**9**9 m",
    "m^99999",
    "1/0 bar",
]


def quantities(data: bytes) -> None:
    text = data.decode(errors="replace")
    split_heading(text)
    for kind in (q.PRESSURE, q.TEMPERATURE, q.FLOW, q.RATIO, q.SPEED, q.SPECIFIC_ENERGY, q.TIME):
        with suppress(InputError):
            q.show(q.parse(text, kind), kind)
        with suppress(InputError):
            q.conversion(text, kind)


def dates(data: bytes) -> None:
    cells: list[float | str] = []
    for text in data.decode(errors="replace").split("\n"):
        cells.append(float(text) if text.isascii() and text.isdigit() and len(text) < 300 else text)
    for order in (None, *DATE_ORDERS):
        with suppress(InputError):
            times = timestamps(cells, order)
            even_times(typical_year(times, order is None) or times, [])


def tables(data: bytes) -> None:
    FILE.write_bytes(data)
    table = read_table(FILE)
    timing_of(Binder(table))
    for column in table.columns[:6]:
        table.labels(column)
        for kind in (q.PRESSURE, q.FLOW):
            with suppress(InputError):
                table.numbers(column, kind)
        with suppress(InputError):
            table.fractions(column)
    stacked(table)


def weather(data: bytes) -> None:
    FILE.write_bytes(data)
    table = read_table(FILE)
    timing_of(Binder(table))
    series = weather_of(table, 500.0 if len(data) % 2 else None)
    assert min(series.seconds) > 0
    assert all(180 <= value <= 335 for value in series.temperature)
    assert all(0 <= value <= 1 for value in series.relative_humidity or ())
    series.summary()
    series.wet_bulb()


SEEDS: dict[Callable[[bytes], None], list[bytes]] = {
    quantities: [
        text.encode()
        for text in (
            "1.5 barg",
            "30 °C",
            "54,000 Nm3/h dry",
            "3 1000 m3/h",
            "85 %",
            "2 kgf/cm2(g)",
            "1e3 ft*lbf/lb",
        )
    ],
    dates: [
        b"2023-10-29 01:00\n2023-10-29 02:00\n2023-10-29 02:00\n2023-10-29 03:00",
        b"4/13/23 1:30 PM CEST\n13-Apr-23 02:00+01:00",
        b"1988-02-28 23:00\n1988-02-28 24:00\n1979-03-01 01:00",
        b"2023011200\n2023011201\n45486\n1700000000",
        "2023年4月13日 13时30分\n20230413:1330".encode(),
    ],
    tables: [
        *(file.read_bytes()[:1500] for file in sorted(Path("tests/misread").glob("*.csv"))),
        b"Date,Hours,p [bar]\n2023-07-13,12,1\n2023-07-13,14,2\n",
        b"year,month,day,hour,minute,p [bar]\n2023,7,13,1,0,1\n2023,7,13,2,0,1\n",
        b"year,doy,hhmm,p [bar]\n2023,7,1300,1\n2023,7,1400,1\n",
        b",9000 rpm,,10000 rpm,\nflow [m3/h],head [kJ/kg],eff,head [kJ/kg],eff\n1,2,3,4,5\n2,3,4,5,6\n",
        b"x,9000\n1,2\n3,4\nx,8000\n1,2\n",
    ],
    weather: [write(list(hours(4))) for write in LAYOUTS.values()],
}


def mutated(data: bytes, most: int, seed: int) -> bytes:
    """Half of the changes are libFuzzer's own, and half replace a cell, or repeat or drop a line."""
    chance = random.Random(seed)
    cells = list(re.finditer(rb'[^,;|\n"\[\]{} ]+|[^,;\n]+', data))
    if not cells or chance.random() < 0.5:
        return bytes(atheris.Mutate(data, most))
    if chance.random() < 0.2:
        lines = data.split(b"\n")
        lines[chance.randrange(len(lines))] = chance.choice([*lines, b""])
        return b"\n".join(lines)[:most]
    cell = chance.choice(cells)
    return (data[: cell.start()] + chance.choice(EXTREMES).encode() + data[cell.end() :])[:most]


def main(name: str, seconds: float = 60.0) -> None:
    target = next(function for function in SEEDS if function.__name__ == name)
    corpus = Path(FOLDER.name, "corpus")
    corpus.mkdir()
    for index, seed in enumerate(SEEDS[target]):
        (corpus / str(index)).write_bytes(seed)
    found: set[object] = set()
    runs, began = 0, time.process_time()

    def run(data: bytes) -> None:
        nonlocal runs
        runs += 1
        try:
            target(data)
        except InputError:
            pass
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if (place := (type(error), frame.filename, frame.lineno)) not in found:
                found.add(place)
                print(f"{error!r} at {frame.filename}:{frame.lineno}\n  {data!r}", flush=True)
        if time.process_time() - began > seconds:
            print(f"{name}: {runs} inputs, {len(found)} kinds of exception", flush=True)
            FOLDER.cleanup()
            os._exit(bool(found))  # libFuzzer never returns

    atheris.Setup(
        [sys.argv[0], str(corpus), "-timeout=10", "-max_len=3000", "-verbosity=0"],
        run,
        custom_mutator=mutated,
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1], *map(float, sys.argv[2:3]))
