"""Figures as SVG files. A chart's file also holds its numbers, to tell when it is stale."""

import html
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from doctools.excerpts import PageError
from polytrain.show.charts.chart import Chart
from polytrain.show.drawing.canvas import Drawing

Picture = str | dict[str, Any]  # a drawing's SVG, or a chart as plotly's JSON

_SOURCE = re.compile(r"<metadata>(.*?)</metadata>", re.DOTALL)
_TOLERANCE = 2e-4  # of the largest value in a series: a tenth of a pixel on an axis from zero
_LARGEST_FILE = 200_000
_BROWSER_OPTIONS = (
    "--headless --no-sandbox --disable-gpu --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --virtual-time-budget=20000 --dump-dom"
)
_SCRIPT = """
const figure = %s;
const {width, height} = figure.layout;
Plotly.toImage(figure, {format: "svg", width, height}).then((url) => {
  document.documentElement.innerHTML = "<body><pre></pre></body>";
  document.querySelector("pre").textContent = decodeURIComponent(url.slice(url.indexOf(",") + 1));
});
"""


def picture_of(figure: Any) -> Picture:
    """Return what a drawing, a chart or a plotly figure is made from."""
    if isinstance(figure, Drawing):
        return figure.svg
    text = json.dumps(figure.to_dict()) if isinstance(figure, Chart) else figure.to_json()
    chart = json.loads(text, parse_float=lambda number: float(f"{float(number):.5g}"))
    chart["layout"].pop("template", None)  # it comes with plotly's version
    return dict(chart)


def is_current(path: Path, picture: Picture) -> bool:
    """Tell whether the file shows this picture."""
    if not path.exists():
        return False
    svg = path.read_text("utf-8")
    if isinstance(picture, str):
        return svg == picture
    source = _SOURCE.search(svg)
    return source is not None and _agree(json.loads(html.unescape(source[1])), picture)


def _agree(old: Any, new: Any, scale: float = 0.0) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_agree(old[key], new[key]) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        scale = max((abs(value) for value in old if isinstance(value, int | float)), default=0.0)
        return len(old) == len(new) and all(_agree(a, b, scale) for a, b in zip(old, new, strict=True))
    if isinstance(old, int | float) and isinstance(new, int | float):
        return abs(old - new) <= _TOLERANCE * max(scale, abs(old)) + 1e-9
    return bool(old == new)


def draw(path: Path, picture: Picture) -> None:
    """Write the picture to an SVG file. A chart needs Chromium."""
    svg = picture if isinstance(picture, str) else _drawn(picture)
    if len(svg) > _LARGEST_FILE:
        raise PageError(f"{path.name} would take {len(svg) // 1000} kB; draw fewer points")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(svg, "utf-8", newline="\n")


def _drawn(chart: dict[str, Any]) -> str:
    from plotly.offline import get_plotlyjs

    browser = shutil.which("chromium")
    if browser is None:
        raise PageError("charts are drawn by Chromium, which is not installed")
    source = json.dumps(chart, separators=(",", ":"), ensure_ascii=False)
    script = _SCRIPT % source.replace("<", "\\u003c")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page = Path(folder, "chart.html")
        scripts = f"<script>{get_plotlyjs()}</script><script>{script}</script>"
        page.write_text(f'<meta charset="utf-8"><body>{scripts}</body>', "utf-8")
        command = [browser, *_BROWSER_OPTIONS.split(), f"--user-data-dir={folder}/profile", page.as_uri()]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    found = re.search(r"<pre>(&lt;svg.*)</pre>", run.stdout, re.DOTALL)
    if found is None:
        raise PageError(f"Chromium drew no chart: {run.stderr[-500:]}")
    svg = html.unescape(found[1])
    for random_name in re.findall(r'id="defs-(\w+)"', svg):
        svg = svg.replace(random_name, "chart")
    return svg.replace("</svg>", f"<metadata>{html.escape(source, quote=False)}</metadata></svg>\n")
