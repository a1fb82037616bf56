"""A thrust envelope: each bearing's extremes, where they arise, and the best drum."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

from polytrain import quantities as q
from polytrain.show.charts import thrust
from polytrain.show.sheet import Column, Figure, Sheet
from polytrain.show.view import Exhibit, View, registered_view
from polytrain.show.views import run
from polytrain.studies.rating.thrust import ShaftEnvelope, ThrustEnvelope

_FOOTNOTE = (
    "Thrust is positive towards the eyes of forward impellers. It has not been compared with a measurement; "
    "the two swirl models show how far methods differ."
)


@registered_view.register
def view(envelope: ThrustEnvelope) -> View:
    shafts, train = envelope.shafts.values(), envelope.flowsheet
    return View(
        "Thrust envelope",
        train.title,
        [figure for shaft in shafts for figure in _headline(shaft)],
        envelope.warnings,
        [_extremes(envelope), *map(_lines, shafts)],
        {"Case": train},
        partial(_exhibits, envelope),
        lambda: map(_points, shafts),
        footnote=_FOOTNOTE,
    )


def _headline(shaft: ShaftEnvelope) -> Iterator[Figure]:
    for label, value, quantity in (
        ("greatest thrust", shaft.greatest, q.FORCE),
        ("least thrust", shaft.least, q.FORCE),
        ("worst load over limit", shaft.utilisation, q.SHARE),
        ("drum diameter", shaft.drum_diameter, q.LENGTH),
        ("best drum diameter", shaft.best_drum_diameter, q.LENGTH),
        ("greatest thrust with it", shaft.best_greatest, q.FORCE),
        ("least thrust with it", shaft.best_least, q.FORCE),
    ):
        if value is not None:
            yield Figure(f"{shaft.name}: {label}", value, quantity)


def _extremes(envelope: ThrustEnvelope) -> Sheet:
    rows = [
        [shaft.name, word, load, limit and sign * limit, shaft.extreme(sign).where]
        for shaft in envelope.shafts.values()
        for word, sign, load, limit in (
            ("greatest", 1, shaft.greatest, shaft.limit),
            ("least", -1, shaft.least, shaft.reverse_limit),
        )
    ]
    forces = [Column("Thrust", q.FORCE), Column("Limit", q.FORCE)]
    return Sheet("Extremes", [Column("Shaft"), Column("Extreme"), *forces, Column("At")], rows)


def _lines(shaft: ShaftEnvelope) -> Sheet:
    rows = []
    for key, group in groupby(shaft.loads, lambda load: (load.line, load.clearances, load.cavity_swirl)):
        forces = [load.net_thrust for load in group]
        rows.append([*key, forces[0], forces[-1], min(forces), max(forces)])
    columns = [Column(heading, q.FORCE) for heading in ("Least flow", "Most flow", "Least", "Greatest")]
    return Sheet(
        f"Net thrust on {shaft.name}", [Column("Line"), Column("Seals"), Column("Swirl"), *columns], rows
    ).relabelled(
        {
            "Least flow": "At lowest flow",
            "Most flow": "At highest flow",
            "Seals": "Clearances",
            "Swirl": "Swirl model",
        }
    )


def _points(shaft: ShaftEnvelope) -> Sheet:
    rows = [[p.line, p.clearances, p.cavity_swirl, p.place, p.mass_flow, p.net_thrust] for p in shaft.loads]
    columns = [*map(Column, ("Line", "Seals", "Swirl", "End")), Column("Mass flow", q.MASS_FLOW)]
    return Sheet(f"Points of {shaft.name}", [*columns, Column("Net thrust", q.FORCE)], rows)


def _exhibits(envelope: ThrustEnvelope) -> Iterator[Exhibit]:
    for name in envelope.shafts:
        note = "Solid: through_flow. Dotted: half_speed. Thick, with marks: doubled clearances."
        draw = partial(thrust.envelope_chart, envelope, name)
        yield Exhibit(f"envelope.{name}", "Net thrust from surge to choke", f"Shaft {name}", draw, note)
    if envelope.result is not None:
        yield from run.thrust_exhibits(envelope.result)
