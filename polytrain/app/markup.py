"""The app's HTML: its templates, which escape all text, and views as a report has them."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from polytrain.quantities.display import UnitSystem
from polytrain.show.page import page_body
from polytrain.show.view import View

ALL_ROWS = "the workbook"
_templates = Environment(
    loader=PackageLoader("polytrain.app"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def rendered(template: str, **values: Any) -> str:
    return _templates.get_template(f"{template}.html").render(**values)


def view_markup(view: View, system: UnitSystem) -> str:
    """Return what the report has between its title and the record of its inputs."""
    return page_body(view, system, [], ALL_ROWS)
