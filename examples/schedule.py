"""Plan a day for two air compressors against an hourly tariff, and check the plan on the full model.

The plant uses air steadily, but a store lets the machines run ahead while power is cheap. Each machine is
exported as formulas, and Pyomo optimises with the solver SCIP in two steps. The first makes a rough
plan, on straight lines between points of the formulas. The second refines its flows on the formulas
themselves. Both at once would take the solver far longer. Every figure is assumed.

    pip install pyomo pyscipopt
    python schedule.py
"""

import runpy
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pyomo.environ as pyo

import polytrain

CASES = {"large": "datasheet-air.toml", "small": "schedule.toml"}
FLOW, AIR, POWER = "inlet.flow", "inlet.temperature", "total.shaft_power"
RANGES = {FLOW: "75 %:115 %", AIR: "15 degC:35 degC"}
KNM3_H = 1000 / 3600 / 0.022413969  # mol/s

PRICE = [52, 48, 45, 44, 46, 55, 80, 118, 135, 110, 85, 70]  # per MWh at the shaft, from midnight
PRICE += [62, 60, 66, 84, 120, 165, 190, 170, 125, 92, 70, 58]
CELSIUS = [19, 18, 18, 17, 17, 18, 19, 21, 23, 25, 27, 29, 30, 31, 31, 31, 30, 29, 27, 25, 23, 22, 21, 20]
DEMAND = 85  # thousand Nm3/h, dry
STORE = 150  # thousand Nm3, by which the machines may be ahead of the demand or behind it
START_COST = 60
HOURS = range(len(PRICE))
GAP = 0.001  # the solver stops once it has proved that no plan is cheaper by more than this share
REACH, NUDGE = 1.0, 0.5  # thousand Nm3/h, by which the second step and the check may move a flow


def exported(train):
    """Write the train as a .py file, and return what that defines."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "machine.py")
        polytrain.export(train, RANGES, [POWER], file)
        return runpy.run_path(str(file))


def inputs_at(hour, flow):
    return {FLOW: flow * KNM3_H, AIR: CELSIUS[hour] + 273.15}


def minimise(problem, flows, watts, cost_of_starts):
    """Meet the demand at the least cost. `flows` and `watts` hold expressions by machine and hour."""
    problem.store, ahead = pyo.ConstraintList(), 0
    for hour in HOURS:
        ahead = ahead + sum(flows.get((name, hour), 0) for name in CASES) - DEMAND
        problem.store.add((-STORE, ahead, STORE))
    problem.store.add(ahead == 0)
    energy = sum(PRICE[hour] * power / 1e6 for (_, hour), power in watts.items())
    problem.cost = pyo.Objective(expr=energy + cost_of_starts)
    # The two searches for tighter bounds cost more time here than they save.
    options = {"limits/gap": GAP, "propagating/probing/maxprerounds": 0, "propagating/obbt/freq": -1}
    pyo.SolverFactory("scip_direct").solve(problem, options=options)


def rough_plan(machines):
    """Return the flow for each machine and hour that runs, what their starts cost, and the whole cost."""
    problem, slots = pyo.ConcreteModel(), [(name, hour) for name in CASES for hour in HOURS]
    problem.runs, problem.starts = pyo.Var(slots, domain=pyo.Binary), pyo.Var(slots, bounds=(0, 1))
    problem.shares, problem.rules = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    flows, watts = {}, {}
    for slot in slots:
        name, hour = slot
        span = machines[name]["INPUTS"][FLOW]
        points = np.linspace(span["low"], span["high"], 41) / KNM3_H
        found = machines[name]["evaluate"](inputs_at(hour, points))
        shares = {index: problem.shares.add() for index in np.flatnonzero(found["valid"])[1:-1]}
        flows[slot] = sum(share * points[index] for index, share in shares.items())
        watts[slot] = sum(share * found[POWER][index] for index, share in shares.items())
        problem.rules.add(sum(shares.values()) == problem.runs[slot])
        before = problem.runs[name, (hour - 1) % len(HOURS)]  # the day repeats
        problem.rules.add(problem.starts[slot] >= problem.runs[slot] - before)
    cost_of_starts = START_COST * sum(problem.starts.values())
    minimise(problem, flows, watts, cost_of_starts)
    running = {slot: pyo.value(flows[slot]) for slot in slots if problem.runs[slot].value > 0.5}
    return running, pyo.value(cost_of_starts), pyo.value(problem.cost)


def refined_plan(machines, rough):
    """Return the flow and the power for each machine and hour that runs."""
    problem, slots = pyo.ConcreteModel(), list(rough)
    bounds = {slot: (flow - REACH, flow + REACH) for slot, flow in rough.items()}
    problem.flow, problem.machine = pyo.Var(slots, initialize=rough, bounds=bounds), pyo.Block(slots)
    watts = {}
    for slot in slots:
        name, hour = slot
        results = machines[name]["add_to"](problem.machine[slot], inputs_at(hour, problem.flow[slot]))
        watts[slot] = results[POWER]
    minimise(problem, dict(problem.flow), watts, 0)
    return {slot: (problem.flow[slot].value, pyo.value(watts[slot])) for slot in slots}


def full_power(train, hour, flow):
    """Return the full model's power, and print its warnings, such as that of surge."""
    result = train.solve({FLOW: f"{1000 * flow} Nm3/h dry", AIR: f"{CELSIUS[hour]} degC"})
    for warning in result.warnings:
        print(f"Warning at hour {hour}: {warning}")
    return result[POWER]


def best_nudge(trains, machines, plan, full):
    """Return the most that the full model saves if a little air moves to another machine or hour."""
    costs = {}
    for ((name, hour), (flow, _)), sign in product(plan.items(), (1, -1)):
        if machines[name]["evaluate"](inputs_at(hour, flow + sign * NUDGE))["valid"]:
            change = full_power(trains[name], hour, flow + sign * NUDGE) - full[name, hour]
            costs[name, hour, sign] = PRICE[hour] * change / 1e6
    made = np.array([sum(plan.get((name, hour), [0])[0] for name in CASES) for hour in HOURS])
    savings = [0.0]
    for more, less in product(costs, costs):
        moved = made + NUDGE * (np.equal(HOURS, more[1]) * 1 - np.equal(HOURS, less[1]))
        if (more[2], less[2]) == (1, -1) and max(abs(np.cumsum(moved - DEMAND))) <= STORE + 1e-3:
            savings.append(-costs[more] - costs[less])
    return max(savings)


def main():
    trains = {name: polytrain.load(Path(__file__).with_name(file)) for name, file in CASES.items()}
    machines = {name: exported(train) for name, train in trains.items()}
    slots, cost_of_starts, first_cost = rough_plan(machines)
    plan = refined_plan(machines, slots)
    full = {(name, hour): full_power(trains[name], hour, plan[name, hour][0]) for name, hour in slots}

    print("hour  price", *(f"{name:>7}" for name in CASES), " in thousand Nm3/h")
    for hour in HOURS:
        flows = (f"{plan[name, hour][0]:7.2f}" if (name, hour) in plan else "    off" for name in CASES)
        print(f"{hour:4} {PRICE[hour]:6}", *flows)
    print(f"Cost on straight lines: {first_cost:.1f}")
    for words, watts in (("formulas", {slot: plan[slot][1] for slot in slots}), ("full model", full)):
        cost = cost_of_starts + sum(PRICE[hour] * watts[name, hour] / 1e6 for name, hour in slots)
        print(f"Cost on the {words}: {cost:.1f}")
    print(f"Worst error in power: {max(abs(plan[slot][1] / full[slot] - 1) for slot in slots) * 100:.3f} %")
    print(f"Most saved by moving {NUDGE * 1000:.0f} Nm3: {best_nudge(trains, machines, plan, full):.2f}")


if __name__ == "__main__":
    main()
