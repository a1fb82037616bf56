"""A model as one file of Python: its description and its formulas, around the functions of standalone.py."""

from collections.abc import Mapping
from pathlib import Path

from polytrain.io.export.about import margin_key, meaning_of, one_line, summary, title_of, wrapped
from polytrain.io.export.arithmetic import Language, number, program, simplified
from polytrain.studies.rating.reduced.formulas import EDGE, Formulas, Polynomial

_PYTHON = Language("kinks.max({0}, {1})", "kinks.min({0}, {1})", "kinks.choose({0}, {1}, {2})")
_CUT = "# ---- the model ----\n"
_USAGE = (
    "Numbers are SI, with rpm and degrees. This file needs only numpy.",
    "  evaluate(inputs)        the results, with valid and cause, for numbers or arrays by path",
    "  derivatives(inputs)     their exact derivatives",
    "  add_to(block, inputs)   the results as expressions in a Pyomo model, which is kept to valid points",
)


def python_source(model: Formulas) -> str:
    """Return the file's text."""
    template = Path(__file__).with_name("standalone.py").read_text(encoding="utf-8")
    head, _, functions = template.split(_CUT)
    imports = head[head.index("from __future__") :]
    text = "\n".join(wrapped([*summary(model), "", *_USAGE])).replace("\\", "\\\\").replace('"', '\\"')
    # The first line is ours: Python would take an encoding from a comment in the first two.
    return f'"""\n\n{text}\n"""\n\n{imports}{_tables(model)}\n{functions}\n\n{_formulas(model)}'


def _tables(model: Formulas) -> str:
    inputs = {
        each.path: {
            "unit": each.quantity.unit,
            "low": float(each.low),
            "high": float(each.high),
            "start": float(each.start),
            "meaning": meaning_of(each),
        }
        for each in model.inputs
    }
    outputs = {
        each.path: {
            "unit": each.quantity.unit,
            "worst_error": float(each.worst_error),
            "rms_error": float(each.rms_error),
            "scale": float(each.scale),
        }
        for each in model.outputs
    }
    margins = {margin_key(each): each.cause for each in model.margins}
    lines = [
        f"TITLE = {title_of(model)!r}",
        f"CHECKSUM = {model.checksum!r}",
        f"VERSION = {model.version!r}",
        'inf, nan = float("inf"), float("nan")',
    ]
    tables: dict[str, Mapping[str, object]] = {"INPUTS": inputs, "OUTPUTS": outputs, "MARGINS": margins}
    for name, table in tables.items():
        lines += [f"{name} = {{", *(f"    {key!r}: {value!r}," for key, value in table.items()), "}"]
    lines += ["CAUSES = [", *(f"    {cause!r}," for cause in model.causes), "]"]
    return "\n".join([*lines, f"_EDGE = {number(EDGE)}  # admits an end of a range that was rounded"])


def _formulas(model: Formulas) -> str:
    count = len(model.inputs)
    model = simplified(model)
    polynomials = {step.name: step for step in model.steps if isinstance(step, Polynomial)}
    factors = {name for step in polynomials.values() for name in step.of} & set(polynomials)
    lines, symbols = program(model, _PYTHON, lambda i: f"x{i}" if i < count else f"v{i}")
    body = [f"    x{i} = scaled[{i}]  # {one_line(each.path)}" for i, each in enumerate(model.inputs)]
    for line in lines:
        text = wrapped([f"    {line.symbol} = {line.text}"])
        if len(text) > 1:
            text = [f"    {line.symbol} = (", *(f"        {part}" for part in wrapped([line.text])), "    )"]
        body += [f"    # {one_line(line.name)}", *text]
        if line.name in factors and len(polynomials[line.name].powers) > 2:
            body.append(f"    {line.symbol} = kinks.shared({line.symbol})")
    results = [*(each.value for each in model.outputs), *(each.value for each in model.margins)]
    return "\n".join(
        [
            "def _formulas(scaled, kinks):",
            '    """Return the outputs and then the margins, from inputs that are scaled to -1..1."""',
            *body,
            *wrapped([f"    return [{', '.join(symbols[value] for value in results)}]"]),
            "",
        ]
    )
