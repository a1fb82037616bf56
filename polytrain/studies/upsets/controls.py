"""Which of a train's specifications go on acting in an upset."""

from collections.abc import Sequence
from dataclasses import replace

from polytrain import quantities as q
from polytrain.assumptions import Assumption
from polytrain.flowsheet.flowsheet import Flowsheet, Result
from polytrain.flowsheet.graph.nesting import split_path
from polytrain.flowsheet.spec import Control, Spec
from polytrain.kit.roles import Drive, Source
from polytrain.studies.rating.machines import sets_capacity

_OF_HARDWARE = (q.LENGTH, q.AREA, q.VOLUME, q.CONDUCTANCE)
_FITTED = ("kv", "cv", "efficiency", "factor")


def _acts(control: Control, train: Flowsheet) -> bool:
    """Whether a controller could do it. One that sizes a part, or fits it to a reading, is no control."""
    name, key = split_path(control.path, train.parts)
    if control.declaration.quantity in _OF_HARDWARE or key.endswith(_FITTED):
        return False
    unit = train.parts[name]
    is_drawn = isinstance(unit, Source) and key == unit.flow_input
    return control.goal is None or is_drawn or sets_capacity(control, train)


def with_their_leaders(specs: Sequence[Spec]) -> list[Spec]:
    """Drop those that come after one which is not among them."""
    kept = [spec for spec in specs if spec.after is None or any(spec.after == other.vary for other in specs)]
    return kept if len(kept) == len(specs) else with_their_leaders(kept)


def in_operation(normal: Result) -> tuple[Flowsheet, list[Assumption]]:
    """Return the train as solved, whose controls of pressure and flow act until they reach their bounds."""
    train = normal.flowsheet
    parts = train.parts

    def is_free_shaft(control: Control) -> bool:
        unit = parts[split_path(control.path, parts)[0]]
        return isinstance(unit, Drive) and unit.is_free

    controls = [control for control in train.controls if not is_free_shaft(control)]
    specs = with_their_leaders(
        [
            replace(
                Spec.from_table(control.to_table()), saturate=control.goal is not None or control.saturate
            )
            for control in controls
            if _acts(control, train)
        ]
    )
    acting, assumed = {spec.vary for spec in specs}, []
    for control in controls:
        if control.path not in acting:
            assumed.append(Assumption(control.path, "as found", "it keeps its normal value in every upset"))
        elif control.goal and control.declaration.quantity is q.SPEED and control.maximum is None:
            assumed.append(Assumption(control.path, "unbounded", "its specification has no maximum"))
    return train.without_control().with_specs(specs), assumed
