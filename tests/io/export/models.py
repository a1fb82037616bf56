"""Made-up reduced models, and points to try them at."""

import importlib.util
import itertools
import math

import numpy as np

from polytrain import quantities as q
from polytrain.studies.rating.reduced.formulas import (
    Choice,
    Extreme,
    Formulas,
    Input,
    Margin,
    Output,
    Polynomial,
)

AWKWARD = '=1+1 "Süd" 空分 */ /* ??/ \\N{x} """ \'\'\' <b>&amp; %s #r1# {0} _x0041_\n\x00\u202e\\'
AIR, FLOW, PRESSURE, HUMIDITY = "*.temperature", "inlet.flow", "outlet.pressure", "压缩机.humidity"
POWER, OUTLET = "total.power", "outlet.temperature"


def fan(title="A fan"):
    """Simple enough to work out by hand. Below 3 kg/s it blows off, and from 4.5 kg/s on a second fan runs.

    power = 1000 max(flow, 3)² + 20 (T - 300) + 500 from 4.5 kg/s on; the motor gives 22 kW.
    """
    steps = (
        Polynomial("flow", (FLOW,), ((0,), (1,)), (3.5, 1.5)),
        Polynomial("least", (), ((),), (3.0,)),
        Extreme("through", "max", ("flow", "least")),
        Polynomial("one", ("through", AIR), ((2, 0), (0, 1)), (1000.0, 400.0)),
        Polynomial("two", ("one",), ((0,), (1,)), (500.0, 1.0)),
        Polynomial("switch", ("flow",), ((0,), (1,)), (-4.5, 1.0)),
        Choice("power", "switch", "two", "one"),
        Polynomial("reserve", ("power",), ((0,), (1,)), (1.0, -1 / 22e3)),
    )
    return Formulas(
        title,
        (Input(FLOW, q.MASS_FLOW, 2, 5, 4, "kg/s"), Input(AIR, q.TEMPERATURE, 280, 320, 300, "degC")),
        steps,
        (Output(POWER, q.POWER, "power", 8e-4, 2e-4, wanted=1e-3),),
        (Margin("motor", "reserve", "the motor is overloaded"),),
        "0123abcd",
        ("The errors are made up.",),
    )


def random_model(seed=0, degree=4, text=AWKWARD, margins=10):
    """Every kind of step, unit and awkward text. At degree 7, a polynomial is too long for one cell."""
    rng = np.random.default_rng(seed)
    inputs = (
        Input(AIR, q.TEMPERATURE, 253.15, 313.15, 283.15, "degF"),
        Input(FLOW, q.DRY_MOLAR_FLOW, 700.0, 1000.0, 850.0),
        Input(PRESSURE, q.PRESSURE, 5e5, 7e5, 6.1e5, "barg", text),
        Input(HUMIDITY, q.RATIO, 0.0, 1.0, 0.5, "%"),
    )
    paths = tuple(each.path for each in inputs)

    def polynomial(name, of, degree, middle, size):
        powers = [row for row in itertools.product(range(degree + 1), repeat=len(of)) if sum(row) <= degree]
        coefficients = [size * rng.normal() / 2 ** sum(row) if any(row) else middle for row in powers]
        return Polynomial(name, of, tuple(powers), tuple(coefficients))

    steps = (
        polynomial("idle", paths, 1, 0, 1),
        Polynomial("zero", (), (), ()),
        Polynomial("minus", (), ((),), (-0.05,)),
        polynomial(text, paths, 2, 0.01, 1),
        Extreme("hinge", "max", (text, "zero")),
        Extreme("least", "min", (text, "minus", AIR, FLOW)),
        polynomial("power", (*paths, "hinge"), degree, 6e6, 1e5),
        polynomial("warm", (AIR, "least", "minus"), 3, 380.0, 5),
        polynomial("cold", (FLOW,), 2, 300.0, 5),
        Choice("outlet", text, "warm", "cold"),
        polynomial("reached", (PRESSURE,), 1, 6e5, 1e5),
        Polynomial("deep", (FLOW,), tuple((power,) for power in range(70)), (0.5, *[1e-3] * 69)),
        Polynomial("fixed", (), ((),), (1450.0,)),
        *(polynomial(f"margin {n}", (*paths, "hinge"), 1, 0.9, 0.7) for n in range(margins)),
    )
    outputs = (
        Output(POWER, q.POWER, "power", 7.3e-4, 1.1e-4, wanted=1e-3),
        Output(OUTLET, q.TEMPERATURE, "outlet", 2e-3, 1e-3, wanted=1e-3),
        Output(PRESSURE, q.PRESSURE, "reached", 0.0, 0.0, 1e5),
        Output("K1.efficiency", q.SHARE, "deep", 1e-2, 1e-3),
        Output("shaft.speed", q.SPEED, "fixed", 0.0, 0.0),
    )
    limits = tuple(Margin(f"limit {n}", f"margin {n}", f"{text} {n}") for n in range(margins))
    return Formulas(text, inputs, steps, outputs, limits, "0123abcd", (text,), ambient_pressure=0.95e5)


def points(model, count, seed=1):
    """Rows of inputs: the middle, both corners, each fault of each input, and then random ones."""
    rng = np.random.default_rng(seed)
    rows = [[getattr(each, end) for each in model.inputs] for end in ("middle", "low", "high")]
    for each in model.inputs:
        step = 1e-7 * each.half_range
        for value in (math.nan, each.low - step, each.high + step, 1e300):
            rows.append([value if other is each else other.start for other in model.inputs])
    shares = rng.uniform(-1.02, 1.02, (count - len(rows), len(model.inputs)))
    random = [each.middle for each in model.inputs] + shares * [each.half_range for each in model.inputs]
    return np.vstack([rows, random])


def by_path(model, rows):
    return {each.path: column for each, column in zip(model.inputs, np.transpose(rows), strict=True)}


def assert_agrees(model, rows, outputs, valid, causes, margins=None):
    """`outputs` and `margins` have a row for each point, with NaN for no value."""
    expected = model.evaluate(by_path(model, rows))
    assert list(valid) == list(expected["valid"])
    plain = ["".join(c if c.isprintable() else " " for c in cause) for cause in expected["cause"]]
    assert list(causes) in (plain, list(expected["cause"]))
    np.testing.assert_allclose(outputs, np.transpose([expected[o.path] for o in model.outputs]), rtol=1e-11)
    if margins is not None and model.margins:
        np.testing.assert_allclose(margins, np.transpose([*expected["margins"].values()]), rtol=0, atol=1e-11)


def imported(file):
    spec = importlib.util.spec_from_file_location("exported", file)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module
