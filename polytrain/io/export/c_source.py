"""A model as one file of C, which includes nothing."""

import re
from collections.abc import Iterable

from polytrain.io.export.about import one_line, summary, wrapped
from polytrain.io.export.arithmetic import Language, number, program, simplified
from polytrain.io.fmu.model import NO_VALUE
from polytrain.studies.rating.reduced.formulas import EDGE, Formulas

_C = Language("{0} >= {1} ? {0} : {1}", "{0} <= {1} ? {0} : {1}", "{0} >= 0.0 ? {1} : {2}")
_USAGE = """\
int {name}_evaluate(const double *inputs, double *outputs, double *margins, int *code)
  The arrays are in the order above, and in SI with rpm and degrees. margins and code may be null.
  It returns valid: 1 or 0. Where that is 0, every output is {NAME}_NO_VALUE, and code tells why.
  Outside the ranges, the margins have no value either. It keeps no state, so any thread may call it.
const char *{name}_cause(int code)
  It returns the cause in words, as UTF-8."""
_FILE = """\
{heading}

#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
#error "Compile this file without fast math, which would let an input that is not a number pass as valid."
#endif

#define {NAME}_INPUTS {inputs}
#define {NAME}_OUTPUTS {outputs}
#define {NAME}_MARGINS {margins}
#ifndef {NAME}_NO_VALUE
#define {NAME}_NO_VALUE ({no_value})
#endif
#ifndef {NAME}_API /* for a Windows library, define it as __declspec(dllexport) */
#define {NAME}_API
#endif

#ifdef __cplusplus
extern "C" {{
#endif
{NAME}_API int {name}_evaluate(const double *inputs, double *outputs, double *margins, int *code);
{NAME}_API const char *{name}_cause(int code);
#ifdef __cplusplus
}}
#endif

/* The outputs and then the margins, from inputs that are scaled to -1..1. */
static void {name}_formulas(const double *x, double *results)
{{
{body}
}}

{NAME}_API int {name}_evaluate(const double *inputs, double *outputs, double *margins, int *code)
{{
    static const double middle[] = {{{middles}}};
    static const double half_range[] = {{{half_ranges}}};
    double x[{NAME}_INPUTS], results[{NAME}_OUTPUTS + {NAME}_MARGINS];
    int i, fault = 0, is_inside;

    for (i = 0; i < {NAME}_INPUTS && !fault; i++) {{
        x[i] = (inputs[i] - middle[i]) / half_range[i];
        if (x[i] < -{edge}) fault = 3 * i + 2;
        else if (x[i] > {edge}) fault = 3 * i + 3;
        else if (!(x[i] <= {edge})) fault = 3 * i + 1;
    }}
    is_inside = !fault;
    if (is_inside) {name}_formulas(x, results);
    for (i = 0; i < {NAME}_MARGINS; i++) {{
        const double margin = is_inside ? results[{NAME}_OUTPUTS + i] : {NAME}_NO_VALUE;
        if (margins) margins[i] = margin;
        if (!fault && !(margin >= 0.0)) fault = 3 * {NAME}_INPUTS + 1 + i;
    }}
    for (i = 0; i < {NAME}_OUTPUTS; i++) outputs[i] = fault ? {NAME}_NO_VALUE : results[i];
    if (code) *code = fault;
    return !fault;
}}

{NAME}_API const char *{name}_cause(int code)
{{
    static const char *const causes[] = {{
{causes}
    }};
    return code >= 0 && code < {cause_count} ? causes[code] : "no such code";
}}
"""


def c_source(model: Formulas, name: str, before: str = "", after: str = "") -> bytes:
    """Return the file, with any further code around it. Its functions and macros start with `name`."""
    lines, symbols = program(simplified(model), _C, lambda i: f"x[{i}]" if i < len(model.inputs) else f"v{i}")
    body = []
    for line in lines:
        body += [
            f"    /* {_comment(line.name)} */",
            *wrapped([f"    const double {line.symbol} = {line.text};"]),
        ]
    results = [*(each.value for each in model.outputs), *(each.value for each in model.margins)]
    body += [f"    results[{index}] = {symbols[value]};" for index, value in enumerate(results)]
    if not any("x[" in line.text for line in lines):
        body.append("    (void)x;")
    usage = _USAGE.format(name=name, NAME=name.upper()).splitlines()
    heading = wrapped([*map(_comment, summary(model)), "", *usage])
    text = _FILE.format(
        heading="\n".join(["/*", *(f" * {line}".rstrip() for line in heading), " */"]),
        name=name,
        NAME=name.upper(),
        inputs=len(model.inputs),
        outputs=len(model.outputs),
        margins=len(model.margins),
        no_value=number(NO_VALUE),
        edge=number(EDGE),
        middles=", ".join(number(each.middle) for each in model.inputs),
        half_ranges=", ".join(number(each.half_range) for each in model.inputs),
        body="\n".join(body),
        causes=c_strings(model.causes),
        cause_count=len(model.causes),
    )
    # Without the mark, Microsoft's compiler reads the comments in the system's code page.
    return (before + text + after).encode("ascii" if text.isascii() else "utf-8-sig")


def c_strings(texts: Iterable[str]) -> str:
    r"""Return the entries of an array of strings, one to a line, with their index.

    >>> c_strings(['"Süd"??/']).strip()
    '/* 0 */ "\\042S\\303\\274d\\042\\077\\077/"'
    """
    literals = (
        re.sub(rb'[^ -~]|["\\?]', lambda match: b"\\%03o" % match[0][0], one_line(text).encode()).decode()
        for text in texts
    )
    return ",\n".join(f'        /* {index} */ "{literal}"' for index, literal in enumerate(literals))


def _comment(text: str) -> str:
    """Part the signs that would end a comment, start one, or make a trigraph."""
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", one_line(text))
