import pytest

from polytrain.quantities.table import Table
from polytrain.units.mapped.columns import RISES, WORKS
from polytrain.units.mapped.headings import heading_warnings


@pytest.mark.parametrize(
    ("extra", "codes"),
    [("AAABBB", ["curve_lines_merged"]), ("A  B  ", ["curve_lines_merged"]), ("123456", []), ("AAAAAA", [])],
)
def test_an_unused_column_that_tells_lines_apart(extra, codes):
    rows = [[name.strip(), 1 + n % 3, 50 - n, 0.8] for n, name in enumerate(extra)]
    table = Table.from_rows(["Setting", "flow [m3/s]", "head [kJ/kg]", "efficiency"], rows)
    assert [doubt.code for doubt in heading_warnings(table, "polytropic", RISES, WORKS)] == codes
