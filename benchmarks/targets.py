"""This tree against the last release and NeqSim: ratios of CPU time and of peak memory, in one run.

python benchmarks/targets.py [--release FOLDER] [--compiled FOLDER] [--peers PYTHON] [--only NAME ...]
"""

import argparse
import math
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).parent.parent
RELEASE = "60b34d4"
WORKLOADS = (
    *("cold", "year", "map", "sensitivities", "design", "calibrate", "evaluate", "air-drum"),
    *("datasheet-air", "air-separation", "plant year", "length", "oxygen", "oxygen-recycle", "natural-gas"),
    *("header 2", "header 5", "header 10", "header 20", "json 10", "json 30"),
)
AGAINST_NEQSIM = ("oxygen", "oxygen-recycle", "natural-gas")
BEYOND_THE_RELEASE = ("json 30",)  # it takes minutes there
# Each workload in units of another.
RELATIVE = {"sensitivities": "cold", "plant year": "cold", "length": "air-separation", "json 30": "json 10"}


def environment(folder):
    quick = {"COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY": "1", "OMP_NUM_THREADS": "1"}
    return os.environ | quick | {"PYTHONPATH": str(folder)}


def unpacked_release(folder):
    archive = folder / "release.tar"
    subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, RELEASE], check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder / "release", filter="data")
    return folder / "release"


def compiled_tree(source, target):
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target, source], check=True
    )
    return target


def answer(worker, name):
    for line in worker.stdout:
        if line.startswith("took "):
            return tuple(map(float, line.split()[1:]))
    raise SystemExit(f"{name} failed")


def least_times(workers, names, rounds, together):
    """In ms, by workload and contender; the least time is the least disturbed one.

    They take turns, or run `together` on one core, where all are slower but suffer the same disturbances.
    """
    times, peaks = {name: {} for name in names}, {}
    for name in names:
        running = [
            each
            for each in workers
            if (each != "NeqSim" or name in AGAINST_NEQSIM)
            and (each != "release" or name not in BEYOND_THE_RELEASE)
        ]
        results = {}
        for request in [f"prepare {name}", *[name] * rounds]:
            for turn in [running] if together else [[each] for each in running]:
                for each in turn:
                    print(request, file=workers[each].stdin, flush=True)
                for each in turn:
                    seconds, results[each], peaks[each] = answer(workers[each], name)
                    times[name][each] = min(times[name].get(each, math.inf), 1e3 * seconds)
        if not math.isclose(results["compiled"], results["plain"], rel_tol=1e-6):
            raise SystemExit(f"{name}: plain Python and the compiled core disagree: {results}")
    return times, peaks


def row(*cells):
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else cell or "" for cell in cells), "|")


def report(times, peaks):
    print(
        "| Case | Plain, ms | Compiled, ms | Over the release | NeqSim over compiled |\n|---|---|---|---|---|"
    )
    for name, own in times.items():
        release, peer = own.get("release"), own.get("NeqSim")
        row(
            name,
            own["plain"],
            own["compiled"],
            release and own["compiled"] / release,
            peer and peer / own["compiled"],
        )
    print("\n| Case | In units of | Release | Compiled |\n|---|---|---|---|")
    for name, unit in RELATIVE.items():
        if name in times and unit in times:
            row(
                name,
                unit,
                *(
                    each in times[name] and times[name][each] / times[unit][each]
                    for each in ("release", "compiled")
                ),
            )
    print(
        "\nPeak memory over all these, MB:", ", ".join(f"{each} {peak:.0f}" for each, peak in peaks.items())
    )


def start_up(trees, examples, rounds, scratch):
    print("\n| Command | Release, s | Plain, s | Compiled, s |\n|---|---|---|---|")
    for words in (["--help"], ["run", "da500-oxygen.toml"], ["run", "main-air.toml"]):
        seconds = {name: [] for name in trees}
        for name in [*trees] * (rounds + 1):
            # As a user has it: with byte code cached, and the quick start left to the command.
            unset = ("PYTHONDONTWRITEBYTECODE", "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY")
            variables = {key: value for key, value in environment(trees[name]).items() if key not in unset}
            variables["PYTHONPYCACHEPREFIX"] = str(scratch / "byte-code")
            command = [sys.executable, "-m", "polytrain", *words]
            child = subprocess.Popen(command, cwd=examples, env=variables, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            if status:
                raise SystemExit(f"{name}: polytrain {' '.join(words)} failed")
            seconds[name].append(usage.ru_utime + usage.ru_stime)
        print(f"| `polytrain {' '.join(words)}` |", *(f"{min(each):.2f} |" for each in seconds.values()))


def main(stack):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--release", type=Path, help=f"a folder with commit {RELEASE} installed; built if left out"
    )
    parser.add_argument("--compiled", type=Path, help="a folder with this tree installed; built if left out")
    parser.add_argument("--peers", help="a Python that has NeqSim; its cases are left out without one")
    parser.add_argument("--only", nargs="+", choices=[*WORKLOADS, "start-up"])
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 11))
    parser.add_argument(
        "--together", action="store_true", help="all at once on one core, for a noisy machine"
    )
    options = parser.parse_args()
    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    trees = {
        "release": (options.release or compiled_tree(unpacked_release(scratch), scratch / "old")).resolve(),
        "plain": ROOT.resolve(),
        "compiled": (options.compiled or compiled_tree(ROOT, scratch / "new")).resolve(),
    }
    if not any((trees["compiled"] / "polytrain").glob("_core__mypyc*")):
        raise SystemExit(f"{trees['compiled']} holds no compiled core; is there a C compiler?")
    examples, wanted = ROOT / "examples", options.only or [*WORKLOADS, "start-up"]

    if options.together:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    def worker(python, folder, *words):
        command, pipe = [python, ROOT / "benchmarks/workloads.py", examples, *words], subprocess.PIPE
        return stack.enter_context(
            subprocess.Popen(command, env=environment(folder), stdin=pipe, stdout=pipe, text=True)
        )

    workers = {name: worker(sys.executable, folder) for name, folder in trees.items()}
    workers |= {"NeqSim": worker(options.peers, ROOT, "neqsim")} if options.peers else {}
    names = [name for name in WORKLOADS if name in wanted]
    report(*least_times(workers, names, options.rounds, options.together))
    if "start-up" in wanted:
        start_up(trees, examples, options.rounds, scratch)


if __name__ == "__main__":
    with ExitStack() as resources:
        main(resources)
