"""How many digits a reader is shown."""

import pytest

from polytrain import quantities as q
from polytrain.quantities.display import UnitSystem


@pytest.mark.parametrize(
    ("value", "quantity", "text"),
    [
        (117358 / 3600, q.MASS_FLOW, "117400 kg/h"),
        (999.97e3, q.POWER, "1000 kW"),
        (8877.0, q.SPEED, "8877 rpm"),
        (-0.009343, q.ANGLE, "-0.01 deg"),
        (273.149, q.TEMPERATURE, "0.0 °C"),
        (0.31559, q.LENGTH, "315.59 mm"),
        (1.0, q.RATIO, "1"),
        (1.00082, q.RATIO, "1.0008"),
        (4481814.0, None, "4.482e6"),
    ],
)
def test_precision(value, quantity, text):
    assert UnitSystem.METRIC.text(value, quantity) == text
