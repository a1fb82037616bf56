"""Drums sized, and thrust bearings rated, by the designed machine's thrust envelope."""

from collections.abc import Sequence

from polytrain.correlations.thrust import annulus
from polytrain.errors import PolytrainError
from polytrain.notices import Code, Notice
from polytrain.studies.rating.thrust.study import Survey
from polytrain.studies.rating.train_map.machine import BareMachine
from polytrain.studies.sizing.design.parts import rounded
from polytrain.studies.sizing.design.plan import Plan
from polytrain.studies.sizing.design.train import Casing, flowsheet_of, size_casings
from polytrain.studies.sizing.duty import Duty

DRUM_BY_ONE_POINT = Code(
    "drum_by_one_point", "A design's drum is sized at one point, for want of an envelope."
)

_HIGHEST_SPEED = "105 %"  # the greatest continuous speed; thrust in either direction is worst there
_POINTS = 3
_RESERVE = 1.25  # a bearing's limit over the worst load; assumed


def balanced(
    duty: Duty, plan: Plan, casings: Sequence[Casing]
) -> tuple[Sequence[Casing], dict[str, float], list[Notice]]:
    """The casings with the drums that make the worst load least, and each such shaft's limit on thrust."""
    choices = duty.centrifugal
    if choices.thrust_balance or choices.drum_diameter or not any(casing.drum for casing in casings):
        return casings, {}, []
    try:
        machine = BareMachine(flowsheet_of(duty, casings))
        survey = Survey(machine, machine.settings(_HIGHEST_SPEED, None), _POINTS)
        shafts = survey.shafts({})
        drums, diameters, limits = survey.best_drums(shafts), [], {}
        for casing in casings:
            shaft = shafts.get(casing.shaft.name)
            if shaft is None or shaft.drum is None or shaft.drum_diameter is None:
                diameters.append(casing.shaft.diameter)  # holds its place in the list
                continue
            diameters.append(drums[shaft.drum])
            more = annulus(diameters[-1], shaft.drum_diameter)
            worst = max(load.towards(sign, more) for load in shaft.loads for sign in (1, -1))
            limits[shaft.name] = rounded(_RESERVE * worst)
        # The stages are sized for the drum's leakage, so they follow.
        return size_casings(duty.changed({"centrifugal.drum_diameter": diameters}), plan), limits, []
    except PolytrainError as error:
        wording = "the drums are sized at the design point alone, since the envelope was not found: {cause}"
        return casings, {}, [DRUM_BY_ONE_POINT(wording, cause=error)]
