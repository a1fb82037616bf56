"""This tree, plain and compiled, against release 0.1.0 and NeqSim: ratios of CPU time in one run.

python benchmarks/targets.py [--release FOLDER] [--compiled FOLDER] [--peers PYTHON] [--only NAME ...]
"""

import argparse
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).parent.parent
RELEASE = "5b979f5"
# Workload: what it is held against, and the least gains of plain Python and of the compiled core.
TARGETS = {
    "year": ("release", 3, 10),
    "cold": ("release", 1.5, 5),
    "map": ("release", 2, 8),
    "design": ("release", 1, 2),
    "calibrate": ("release", 1, 2),
    "evaluate": ("release", 1, 2),
    "air-drum": ("release", 1 / 1.5, 2),
    "oxygen": ("NeqSim", 1, 2),
    "oxygen-recycle": ("NeqSim", 1, 2),
    "natural-gas": ("NeqSim", 3, 5),
}
TIMED = ("datasheet-air", "air-separation", "header 2", "header 5", "header 10", "header 20")
OWN = ("plain", "compiled")


def environment(folder):
    quick = {"COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY": "1", "OMP_NUM_THREADS": "1"}
    return os.environ | quick | {"PYTHONPATH": str(folder)}


def unpacked_release(folder):
    archive = folder / "release.tar"
    subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, RELEASE], check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder / "release", filter="data")
    return folder / "release"


def compiled_tree(folder):
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--target",
        folder / "compiled",
        ROOT,
    ]
    subprocess.run(command, check=True)
    return folder / "compiled"


def ask(worker, name):
    print(name, file=worker.stdin, flush=True)
    for line in worker.stdout:
        if line.startswith("took "):
            return tuple(map(float, line.split()[1:]))
    raise SystemExit(f"{name} failed")


def least_times(workers, contenders, name, rounds):
    """Contenders take turns. The least time is the one that other work on the machine disturbed least."""
    found = [{each: ask(workers[each], name) for each in contenders} for _ in range(rounds)]
    plain, compiled = (found[0][each][1] for each in OWN)
    if abs(compiled / plain - 1) > 1e-9:
        raise SystemExit(f"{name}: plain Python gives {plain}, but the compiled core {compiled}")
    return {each: 1e3 * min(times[each][0] for times in found) for each in contenders}


def gain(ratio, target):
    return f"{ratio:.2f} ({target:.2g})" + ("" if ratio >= target else " **missed**")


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
        "--release", type=Path, help=f"commit {RELEASE}, unpacked; taken from git if left out"
    )
    parser.add_argument("--compiled", type=Path, help="a folder with this tree installed; built if left out")
    parser.add_argument("--peers", help="a Python that has NeqSim; its cases are left out without one")
    parser.add_argument("--only", nargs="+", choices=[*TARGETS, *TIMED, "start-up"])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    trees = {
        "release": (options.release or unpacked_release(scratch)).resolve(),
        "plain": ROOT.resolve(),
        "compiled": (options.compiled or compiled_tree(scratch)).resolve(),
    }
    if not any((trees["compiled"] / "polytrain").glob("_core__mypyc*")):
        raise SystemExit(f"{trees['compiled']} holds no compiled core; is there a C compiler?")
    examples, wanted = trees["release"] / "examples", options.only or [*TARGETS, *TIMED, "start-up"]

    def worker(python, folder, *words):
        command, pipe = [python, ROOT / "benchmarks/workloads.py", examples, *words], subprocess.PIPE
        return stack.enter_context(
            subprocess.Popen(command, env=environment(folder), stdin=pipe, stdout=pipe, text=True)
        )

    workers = {name: worker(sys.executable, folder) for name, folder in trees.items()}
    workers |= {"NeqSim": worker(options.peers, ROOT, "neqsim")} if options.peers else {}
    print("| Case | Against | Its time, ms | Plain, ms | Compiled, ms | Plain gain | Compiled gain |")
    print("|---|---|---|---|---|---|---|")
    for name, (other, *targets) in TARGETS.items():
        if name in wanted and other in workers:
            times = least_times(workers, (other, *OWN), name, options.rounds)
            gains = [gain(times[other] / times[own], least) for own, least in zip(OWN, targets, strict=True)]
            cells = [name, other, *(f"{each:.4g}" for each in times.values()), *gains]
            print("|", " | ".join(cells), "|", flush=True)
    print("\n| Case | Plain, ms | Compiled, ms |\n|---|---|---|")
    for name in (name for name in TIMED if name in wanted):
        times = least_times(workers, OWN, name, options.rounds)
        print(f"| {name} | {times['plain']:.3g} | {times['compiled']:.3g} |", flush=True)
    if "start-up" in wanted:
        start_up(trees, examples, options.rounds, scratch)


if __name__ == "__main__":
    with ExitStack() as resources:
        main(resources)
