"""MkDocs hooks, by which the search works in a site that is opened from disk."""

import json
from pathlib import Path
from typing import Any

# mkdocs.yml names it too. With "iframe-worker" in the name, the theme fetches no script of its own for this.
_SCRIPT = "assets/no-iframe-worker.js"
# A page on disk may not start a worker from a file, but it may from text.
_TEXT = """if (location.protocol === "file:") {
  const source = URL.createObjectURL(new Blob([%s], {type: "text/javascript"}));
  window.Worker = class extends Worker { constructor() { super(source); } };
}
"""


def on_post_build(config: Any) -> None:
    site = Path(config.site_dir)
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    (site / _SCRIPT).write_text(_TEXT % json.dumps(worker.read_text("utf-8")), "utf-8")
