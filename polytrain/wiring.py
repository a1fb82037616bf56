"""Gives flowsheets and results the studies and drawings that they offer. Each loads when first used."""

from collections.abc import Callable
from typing import Any

from polytrain.flowsheet.services import provided


def _range_keys() -> Callable[..., Any]:
    from polytrain.studies.rating.range import range_keys

    return range_keys


def _range_of() -> Callable[..., Any]:
    from polytrain.studies.rating.range import range_of

    return range_of


def _with_greatest_flow() -> Callable[..., Any]:
    from polytrain.studies.rating.range import with_greatest_flow

    return with_greatest_flow


def _sensitivities() -> Callable[..., Any]:
    from polytrain.studies.rating.sensitivity import sensitivities

    return sensitivities


def _as_html() -> Callable[..., Any]:
    from polytrain.show.notebook import as_html

    return as_html


provided.update(
    range_keys=_range_keys,
    range_of=_range_of,
    with_greatest_flow=_with_greatest_flow,
    sensitivities=_sensitivities,
    as_html=_as_html,
)
