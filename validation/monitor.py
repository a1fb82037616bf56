"""How often monitor finds planted faults, blames sound units, and prices a fault rightly.

Usage: python -m validation.monitor FIRST_SEED COUNT [RECORDS.jsonl]

Every log counts. A fault is found only if its unit is called degraded: `unclear` is a miss, and is also
counted apart. A fault in a unit that the reading model lacks is a miss. Costs are those of the faults that
are found and cost over 0.5 % of the power.
"""

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from polytrain.studies.measured.monitoring.study import monitor_plant
from validation.monitor_logs import KINDS, made

COSTLY, CLOSE = 0.005, 0.25
SLOW, OF_ALL_KINDS = ("geared", "from geometry"), 96


def seeds(first, count):
    """After the first 96 logs the three kinds are left out that take four times as long as the others."""
    kinds = list(KINDS)
    later = (
        s
        for s in range(first + OF_ALL_KINDS, first + 2 * count)
        if not kinds[s % len(kinds)].startswith(SLOW)
    )
    return [*range(first, first + OF_ALL_KINDS), *later][:count]


def record(seed, log):
    found = monitor_plant(*log.described())
    units = {
        path: {"verdict": each.verdict, "power": each.excess_power, "band": each.excess_power_uncertainty}
        for path, each in found.equipment.items()
    }
    for path, (cost, share) in log.units.items():
        units[path] = units.get(path, {"verdict": "absent"}) | {"cost": cost, "share": share}
    instruments = {
        path: {"verdict": each.verdict, "offset": each.offset, "planted": log.offsets.get(path)}
        | {"frozen": path == log.frozen}
        for path, each in found.instruments.items()
    }
    about = {"seed": seed, "kind": log.kind, "set": log.instruments, "other": log.is_other}
    return about | {"units": units, "instruments": instruments}


def summary(records):
    units = [unit for each in records for unit in each["units"].values()]
    instruments = [own for each in records for own in each["instruments"].values()]
    costly = [unit for unit in units if unit.get("share", 0) > COSTLY]
    found = [unit for unit in costly if unit["verdict"] == "degraded"]
    errors = np.array([abs(unit["power"] / unit["cost"] - 1) for unit in found])

    def verdicts(own):
        return dict(Counter(each["verdict"] for each in own))

    return {
        "logs": len(records),
        "costly faults": verdicts(costly),
        "cheap faults": verdicts(unit for unit in units if unit.get("share", 1) <= COSTLY),
        "sound units": verdicts(unit for unit in units if "cost" not in unit),
        "costs within 25 %": int((errors <= CLOSE).sum()),
        "costs within their band": sum(abs(unit["power"] - unit["cost"]) <= unit["band"] for unit in found),
        "median and worst error of cost": np.quantile(errors, [0.5, 1]).round(3).tolist() if found else None,
        "offsets": verdicts(own for own in instruments if own["planted"]),
        "frozen": verdicts(own for own in instruments if own["frozen"]),
        "sound instruments": verdicts(own for own in instruments if not (own["planted"] or own["frozen"])),
    }


def report(records):
    found = {"all": summary(records)}
    for key in ("other", "set", "kind"):
        for value in sorted({each[key] for each in records}):
            name = {True: "read by another model", False: "read by its own model"}.get(value, value)
            found[name] = summary([each for each in records if each[key] == value])
    return found


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    first, count = map(int, sys.argv[1:3])
    records = []
    for seed in seeds(first, count):
        records.append(record(seed, made(seed)))
        if len(sys.argv) == 4:
            Path(sys.argv[3]).write_text("\n".join(map(json.dumps, records)), encoding="utf-8")
    print(json.dumps(report(records), indent=1))
