"""CPU time from a change on the app's operating screen until the server has answered with each part.

python benchmarks/app.py [EXAMPLE ...]

The requests are those of the page's script, saving included. The browser adds its pause of 0.25 s after the
last key, and the drawing. Each change is a new suction temperature, so nothing is reused. The first figure
is the median of the changes, and the second the worst.
"""

import json
import os
import statistics
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")  # as the command does

from polytrain.app.site import Site
from polytrain.app.storage.folder import Folder

PARTS = {"figures": "First figures", "map": "Map's lines", "range": "Range", "details": "All results"}
TEMPERATURES = (12, 25, 18, 31, 22)


def timed(client, address, state, values):
    """The CPU seconds until each part is current and final."""
    start, times, parts = time.process_time(), {}, {}
    while True:
        reply = client.post(address, data={"request": json.dumps(state | {"values": values})}).json
        assert not reply["summary"], reply["summary"]
        state |= {"revision": reply["revision"], "shape": reply["shape"], "count": state["count"] + 1}
        state["shown"] |= {name: part["tag"] for name, part in reply["parts"].items()}
        parts |= {name: part["html"] for name, part in reply["parts"].items()}
        for name in parts:
            if "being traced" not in parts[name]:
                times.setdefault(name, time.process_time() - start)
        if not reply["busy"]:
            return times
        values = None


def main(examples):
    print(f"{'':24}", *(f"{label:>14}" for label in PARTS.values()))
    with TemporaryDirectory() as folder:
        site = Site(Folder(Path(folder)))
        client = site.app.test_client()
        for name in examples:
            state = {"tab": name, "count": 0, "shown": {}, "values": {}, "action": f"example:{name}"}
            address = client.post("/new/files", data={"request": json.dumps(state)}).json["go"]
            del state["action"]
            opening = timed(client, address, state, None)
            changes = [
                timed(client, address, state, {"inlet.temperature": f"{t} degC"}) for t in TEMPERATURES
            ]
            print(f"{name + ', opened':24}", *(f"{opening[part]:14.2f}" for part in PARTS))
            columns = ([change[part] for change in changes] for part in PARTS)
            print(
                f"{name + ', changed':24}", *(f"{statistics.median(c):7.2f} ({max(c):.2f})" for c in columns)
            )
        for job in site.jobs.at_work():
            job.wait(None)


if __name__ == "__main__":
    main(sys.argv[1:] or ["datasheet-air", "main-air"])
