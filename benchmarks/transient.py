"""A minute's trip of the oxygen machine, in cold solves of the same case.

python benchmarks/transient.py

The machine has no recycle, so it surges until the end, which is the costly kind of trip. Volumes and
inertias are assumed.
"""

import statistics
import time
from pathlib import Path

import polytrain

CASE = Path(__file__).parent.parent / "examples" / "oxygen-two-casing.toml"
VOLUMES = {f"E{number}.volume": volume for number, volume in enumerate((2, 1.5, 1, 0.8, 0.5, 0.3), 1)}
INERTIAS = {"low.inertia": "25 kg m2", "high.inertia": "2 kg m2"}
TARGET = 2000


def timed(work):
    start = time.process_time()
    found = work()
    return time.process_time() - start, found


def main():
    train = polytrain.load(CASE).changed(VOLUMES | INERTIAS)
    polytrain.transient(train, trip=True, duration="0.01 s")  # so that the imports are not timed
    solves = [timed(train.solve)[0] for _ in range(15)]
    seconds, run = timed(lambda: polytrain.transient(train, trip=True, duration="60 s"))
    solve = statistics.median(solves + [timed(train.solve)[0] for _ in range(15)])
    if run.stopped:
        raise SystemExit(run.stopped)
    print(f"cold solve {1e3 * solve:.1f} ms; trip {seconds:.1f} s, {run.time_in_surge:.0f} s of it in surge")
    print(", ".join(f"{count} {what}" for what, count in run.effort.items()))
    print(f"{seconds / solve:.0f} cold solves, against at most {TARGET}")


if __name__ == "__main__":
    main()
