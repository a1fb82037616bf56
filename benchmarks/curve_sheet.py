"""What a curve sheet costs, in CPU time: its fit in cold solves, and a solve over one without the sheet.

python benchmarks/curve_sheet.py

A cold solve is that of examples/curve-sheet-air.toml without its sheet. The sheet has 50 points, on the lines
of that example. The least of several times counts, since it is the least disturbed one.
"""

import time

import numpy as np

import polytrain as pt
from polytrain.io.examples import examples_folder

POINTS_PER_LINE, FITS, ROUNDS = 10, 3, 15


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def denser(curves):
    """The same lines with more points, on a polynomial through each."""
    rows = np.array([column.cells for column in curves.columns]).T
    for angle in np.unique(rows[:, 0]):
        _, flows, *values = rows[rows[:, 0] == angle].T
        fits = [np.polynomial.Polynomial.fit(flows, own, len(flows) - 1) for own in values]
        for flow in np.linspace(flows[0], flows[-1], POINTS_PER_LINE):
            yield [angle, flow, *(fit(flow) for fit in fits)]


def main():
    train = pt.load(examples_folder() / "curve-sheet-air.toml")
    curves, plain = train.units["MAC"].sheets[0].curves, train.changed({"MAC.sheets": None})
    rows, headings, fitted = list(denser(curves)), [column.heading for column in curves.columns], []

    def fit(number):  # each with other last digits, since a fit is kept for equal inputs
        table = {"columns": headings, "rows": [[*row[:3], row[3] * (1 + 1e-9 * number)] for row in rows]}
        fitted.append(train.changed({"MAC.sheets.1.curves": table}))

    fitting = min(seconds(lambda number=number: fit(number)) for number in range(FITS))
    times = [[seconds(each.solve) for each in (plain, fitted[0])] for _ in range(ROUNDS)]
    without, with_sheet = np.min(times, axis=0)
    print(f"A cold solve takes {1e3 * without:.1f} ms.")
    print(
        f"The fit of {len(rows)} points takes {fitting:.2f} s, which is {fitting / without:.0f} cold solves."
    )
    print(f"A solve with the sheet takes {with_sheet / without:.2f} times one without.")


if __name__ == "__main__":
    main()
