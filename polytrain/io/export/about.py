"""What every form says about its model, in the same words."""

import textwrap
from collections.abc import Iterable

from polytrain import quantities as q
from polytrain.studies.rating.reduced.formulas import Formulas, Input, Margin, Output

WIDTH = 104
_BASES = {
    q.PRESSURE: "absolute pressure",
    q.MASS_FLOW: "mass flow, with any water",
    q.MOLAR_FLOW: "molar flow, with any water",
    q.VOLUME_FLOW: "actual volume flow",
}


def one_line(text: str) -> str:
    """Return the text without line breaks, and without signs that are unseen or that a file cannot hold."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def title_of(model: Formulas) -> str:
    return one_line(model.title).strip() or "A compressor train"


def origin(model: Formulas) -> str:
    return (
        f"Written by polytrain {model.version} from the case with the checksum {model.checksum or 'unknown'}."
    )


def margin_key(margin: Margin) -> str:
    """Return the name that a margin has among the results."""
    return f"margin.{margin.name}"


def kind_of(quantity: q.Quantity) -> str:
    """Return a quantity's name, with its basis."""
    return _BASES.get(quantity, quantity.name)


def meaning_of(each: Input, kind: str | None = None) -> str:
    kind = kind or kind_of(each.quantity)
    if each.meaning in (kind, each.quantity.name, ""):
        return kind
    return each.meaning if kind in each.meaning else f"{kind}; {each.meaning}"


def input_text(each: Input) -> str:
    return f"{each.low:.10g} to {_amount(each.high, each.quantity, 10)}; {meaning_of(each)}"


def is_missed(output: Output) -> bool:
    return output.wanted is not None and not output.worst_error <= output.wanted


def output_text(output: Output) -> str:
    text = f"{kind_of(output.quantity)}; error {_percent(output.worst_error)} at worst"
    text += f" and {_percent(output.rms_error)} rms"
    if output.scale:
        text += f", of the result or of {_amount(output.scale, output.quantity, 4)} if that is more"
    if is_missed(output):
        text += f"; the wanted {_percent(output.wanted or 0)} is NOT met"
    return text


def margin_text(margin: Margin) -> str:
    return f"negative where {margin.cause}"


def summary(model: Formulas) -> list[str]:
    """Return the paragraphs that describe a model in SI. The entries of a list are indented."""
    lists = {
        "Inputs, with their ranges:": [f"{each.path}: {input_text(each)}" for each in model.inputs],
        "Outputs, with their errors against the full model:": [
            f"{each.path} [{each.quantity.unit or '1'}]: {output_text(each)}" for each in model.outputs
        ],
        "Margins:": [f"{margin_key(each)}: {margin_text(each)}" for each in model.margins],
    }
    lines = [title_of(model), "", origin(model)]
    for heading, entries in lists.items():
        if entries:
            lines += ["", heading, *(f"  {index}  {entry}" for index, entry in enumerate(entries))]
    return [one_line(line) for line in (*lines, *([""] if model.notes else []), *model.notes)]


def wrapped(paragraphs: Iterable[str]) -> list[str]:
    """Return the lines of these paragraphs, broken only at spaces."""
    lines = []
    for text in paragraphs:
        indent = " " * (len(text) - len(text.lstrip()) + 3) if text.startswith(" ") else ""
        lines += textwrap.wrap(
            text, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        ) or [""]
    return lines


def _percent(share: float) -> str:
    return f"{100 * share:.3g} %"


def _amount(value: float, quantity: q.Quantity, digits: int) -> str:
    return f"{value:.{digits}g} {quantity.unit}".strip()
