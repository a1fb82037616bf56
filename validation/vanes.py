"""Part-load power under guide vanes, from the rated point alone.

    python validation/vanes.py CHILLER.csv

The file is a chiller on R134a. Its columns are the vanes' position, suction pressure in kPa and temperature
in K, flow in kg/s, discharge pressure in kPa and gas power in kW; its first row is the rated point. The air
compressor is AIRMaster's example: 600 hp at 100 psig, and 82 % of that power at 80 % of its flow. Its flow
and cooling are assumed. Each is run as a `datasheet`, and on the loss model as `design` sizes it. Flow and
discharge pressure are set, and the vanes found. The last line printed is JSON.

The chiller's rows are medians from Monash University's log of a Carrier 19XR. Its flow is inferred from its
power, and its vane angles are unknown. AIRMaster's figure is probably a rule of thumb.
"""

import json
import sys

import numpy as np

import polytrain as pt

AIR = {"gas": "air", "pressure": "1 atm", "temperature": "20 degC"}
AIR_FLOW, AIR_PRESSURE, WATER = 1.5, "100 psig", "20 degC"
PART_FLOW, PART_POWER = 0.8, 0.82


def from_datasheet(inlet, pressure, rated, **build):
    sheet = pt.Datasheet(rated=inlet | rated | {"outlet_pressure": pressure}, control="guide_vanes", **build)
    return pt.Flowsheet(
        {"inlet": pt.Feed(**inlet), "K": sheet, "outlet": pt.Product()},
        ["inlet -> K -> outlet"],
        specs=[pt.Spec("K.guide_vane_angle", "outlet.pressure", pressure)],
    )


def from_design(inlet, pressure, sections, **tables):
    duty = pt.Duty(
        inlet=inlet,
        outlet={"pressure": pressure},
        staging={"sections": sections},
        centrifugal={"arrangement": "geared", "stages": 1},
        **tables,
    )
    train = pt.design(duty).flowsheet
    return train.with_specs([pt.Spec("K1.guide_vane_angle", "outlet.pressure", pressure)])


def running(train, changes, pressure):
    """The result, or None, and a few words on it."""
    vanes = train.controls[0].path
    try:
        result = train.with_specs([pt.Spec(vanes, "outlet.pressure", pressure)]).attempt(changes)
    except pt.SolveError as error:
        return None, f"no solution: {error}"
    return result, f"vanes at {result[vanes]:5.1f} deg, surge margin {result['total.surge_margin']:+.1%}"


def chiller_errors(train, rows):
    """Power is taken over that of the first row, since a designed stage has its own efficiency."""
    errors, scale = [], None
    for _, suction, temperature, flow, discharge, power in rows:
        inlet = {"inlet.pressure": 1e3 * suction, "inlet.temperature": temperature, "inlet.flow": flow}
        result, words = running(train, inlet, 1e3 * discharge)
        if result is not None:
            scale = scale or result["total.power"] / power
            words = f"power {result['total.power'] / power / scale - 1:+6.1%}, {words}"
        errors.append(result and result["total.power"] / power / scale - 1)
        print(f"  {flow / rows[0][3]:4.0%} of the flow: {words}")
    return errors


def air_power(train):
    """The share of the rated power at part flow."""
    full, _ = running(train, {}, AIR_PRESSURE)
    part, words = running(train, {"inlet.flow": PART_FLOW * AIR_FLOW}, AIR_PRESSURE)
    share = part and part["total.shaft_power"] / full["total.shaft_power"]
    print(f"  {PART_FLOW:.0%} of the flow: {share or 0:.1%} of the power, not {PART_POWER:.0%}; {words}")
    return share


def chillers(rated):
    _, suction, temperature, flow, discharge, power = rated
    inlet = {"gas": "R134a", "pressure": 1e3 * suction, "temperature": temperature, "flow": flow}
    yield "datasheet", from_datasheet(inlet, 1e3 * discharge, {"power": 1e3 * power}, impellers=1)
    yield "loss model", from_design(inlet, 1e3 * discharge, 1)


def air_compressors():
    inlet, rated = AIR | {"flow": AIR_FLOW}, {"shaft_power": "600 hp", "water_temperature": WATER}
    for name, count, vaned in (("datasheet", 3, 1), ("datasheet, two stages", 2, 1), ("all vaned", 3, 3)):
        build = {"impellers": count, "intercoolers": count - 1, "vaned_stages": vaned}
        yield name, from_datasheet(inlet, AIR_PRESSURE, rated, geared=True, **build)
    yield "loss model", from_design(inlet, AIR_PRESSURE, 3, cooling={"water_temperature": WATER})


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows, found = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).tolist(), {"chiller": {}, "air": {}}
    for name, train in chillers(rows[0]):
        print(f"chiller, {name}")
        found["chiller"][name] = chiller_errors(train, rows)
    for name, train in air_compressors():
        print(f"air compressor, {name}")
        found["air"][name] = air_power(train)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
