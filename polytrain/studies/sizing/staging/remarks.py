"""What sets a split, and what to beware of in it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.flowsheet.flowsheet import Result
from polytrain.notices import Code, Notice
from polytrain.studies.sizing.duty import Duty
from polytrain.studies.sizing.staging.chain import Link
from polytrain.studies.sizing.staging.suctions import (
    CONDENSING,
    MOST_SHRINKAGE,
    NEAR_CRITICAL,
    SUPERHEAT,
    shrinkage,
    site,
)

SPLIT_ON_LIMIT = Code(
    "split_on_limit", "A limit, and not least power alone, sets a pressure between sections."
)
SUCTION_NEAR_CRITICAL = Code("suction_near_critical", "A section's suction is close to the critical point.")
HEAVY_ENDS_DROPPED = Code(
    "heavy_ends_dropped", "A duty's coolers condense heavy components, which are taken out of the flow."
)

_ON_LIMIT = 0.05  # K; assumed
_BESIDE = 1.002  # a pressure that tells whether a suction is at the edge of its range; assumed
_ROUNDING = 1.01  # a suction that was chosen at the edge is not past it
_DENSE_GAS = 0.7  # compressibility above which no gas is near its critical point; assumed
_NOTABLE = 1e-4  # share of the flow; assumed
_KEPT_FROM = {CONDENSING: "where the gas would condense", NEAR_CRITICAL: "the critical point"}


def split_limits(duty: Duty, links: Sequence[Link]) -> Iterator[Notice]:
    """The limits on which a split that was searched for rests."""
    if len(links) == 1 or (duty.staging.pressure_ratios and duty.staging.fixed_sections == len(links)):
        return
    limit = duty.temperature_limit
    for number, link in enumerate(links, 1):
        if abs(link.discharge.temperature - limit) < _ON_LIMIT:
            yield SPLIT_ON_LIMIT(
                "The limit of {limit} on its discharge sets the ratio of section {number}.",
                limit=q.show(limit, q.TEMPERATURE, 4),
                number=number,
            )
        pressure, temperature = link.suction.pressure, link.suction.temperature
        beside = (pressure * _BESIDE, pressure / _BESIDE) if number > 1 else ()
        if bar := max((site(duty.suction.gas, each, temperature).bar for each in beside), default=""):
            yield SPLIT_ON_LIMIT(
                "The suction of section {number} is held at {pressure}, to keep it from {what}.",
                number=number,
                pressure=q.show(pressure, q.PRESSURE, 4),
                what=_KEPT_FROM[bar],
            )


def cautions(result: Result, sections: int) -> Iterator[Notice]:
    """For a solved train of stages K1, K2 ... and coolers E1, E2 ..."""
    dropped = 0.0
    for number in range(1, sections + 1):
        dropped += result.get(f"E{number}.condensate", 0.0) - result.get(f"E{number}.water_condensate", 0.0)
        with suppress(SolveError):  # a vapour that cannot be cooled is at its dew point, which is no secret
            state = result.stream(f"K{number}.inlet").state
            if (
                share := shrinkage(state)
            ) > _ROUNDING * MOST_SHRINKAGE and state.compressibility < _DENSE_GAS:
                yield SUCTION_NEAR_CRITICAL(
                    "the suction of section {number} is near the critical point: {step} of cooling takes "
                    "{share:.0%} off its volume, and about as much off the section's power",
                    number=number,
                    step=q.show(SUPERHEAT, q.TEMPERATURE_DIFFERENCE),
                    share=share,
                )
    if dropped > _NOTABLE * result["inlet.mass_flow"]:
        yield HEAVY_ENDS_DROPPED(
            "the coolers drop {flow} of liquid other than water, {share:.1%} of the feed. It is not "
            "compressed further, which counts towards the saving; returning it would take more power",
            flow=q.show(dropped, q.MASS_FLOW, 3),
            share=dropped / result["inlet.mass_flow"],
        )
