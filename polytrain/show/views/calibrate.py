"""A calibration as tables."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.show.sheet import Column, Figure, Sheet, as_read
from polytrain.show.view import View, registered_view
from polytrain.show.views.plant_data import counted, difference_column
from polytrain.studies.measured.calibration.findings import Calibration

_RESIDUALS = {"rms before": "before", "rms after": "after", "mean after": "mean", "expected rms": "expected"}


@registered_view.register
def view(calibration: Calibration) -> View:
    return View(
        "Calibration",
        calibration.title,
        _headline(calibration),
        calibration.warnings,
        list(_sheets(calibration)),
        {"Case": calibration.flowsheet},
        needs_its_file=True,
        tables=calibration.tables,
        assumptions=calibration.assumptions,
    )


def _headline(calibration: Calibration) -> list[Figure]:
    return [
        *(Figure(item.path, item.value, as_read(item.path, item.quantity)) for item in calibration.fitted),
        Figure("Rows", f"{calibration.rows_used} used, of {counted(dict(calibration.counts))}"),
        Figure("Misses over expected scatter", calibration.misfit, q.RATIO),
    ]


def _sheets(calibration: Calibration) -> Iterator[Sheet]:
    fitted, residuals = calibration.fitted, calibration.residuals
    yield Sheet(
        "Fitted inputs",
        [Column("Value"), *(Column(item.path, as_read(item.path, item.quantity)) for item in fitted)],
        [["start", *(item.start for item in fitted)], ["fitted", *(item.value for item in fitted)]],
    )
    widths = {
        "from scatter": [item.uncertainty for item in fitted],
        "from instrument offsets": [item.offset_uncertainty for item in fitted],
    }
    yield Sheet(
        "Their uncertainty, at 95 %",
        [Column("Part"), *(difference_column(item.path, item.quantity) for item in fitted)],
        [[part, *("not fixed" if width is None else width for width in row)] for part, row in widths.items()],
    )
    if len(fitted) > 1:
        yield Sheet(
            "Correlation of their errors",
            [Column("Input"), *(Column(item.path) for item in fitted)],
            [
                [item.path, *(round(r, 4) for r in row)]
                for item, row in zip(fitted, calibration.correlation, strict=True)
            ],
        )
    yield Sheet(
        "Measured less model",
        [Column("Value"), *(difference_column(item.path, item.quantity) for item in residuals)],
        [[label, *(getattr(item, key) for item in residuals)] for label, key in _RESIDUALS.items()],
    )
