"""One module for each subject: its headline, its tables and its figures."""

from polytrain.show.view import View, registered_view


def view_of(subject: object) -> View:
    """Return the view of a subject. The studies' views load only when a plain run's will not do."""
    from polytrain.show.views import run  # noqa: F401

    if type(subject) not in registered_view.registry:
        from polytrain.show.views import (  # noqa: F401
            calibrate,
            capacity,
            cases,
            compare,
            design,
            export,
            fmu,
            indicator,
            map,
            monitor,
            orifice,
            piston_design,
            plant_data,
            rerate,
            scale,
            share,
            shop_test,
            staging,
            sweep,
            thrust,
            transient,
            upsets,
        )
    view = registered_view(subject)
    return view if view.assumptions else view._replace(assumptions=getattr(subject, "assumptions", ()))
