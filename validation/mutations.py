"""The share of small changes to the physics that the tests catch: python validation/mutations.py RECORD.json

Needs cosmic-ray and the test dependencies, on a system that can fork. cosmic-ray lists and makes the changes.
Each is loaded into a forked copy of one test session, so no file of the package is written.

RECORD.json keeps what has been run. A second run goes on from it and gives the surviving changes only the
tests that are new; delete it when the package or an old test changes.

The physics is the arithmetic of correlations/, properties/, units/, parts of kit/ and the rotor. A change
swaps + with - or * with /, turns a power into a product, drops a sign, or moves a number by 1; an error of a
few per cent is harder to catch. A catch counts only if a quick test, run alone, fails with the change and
passes without it. Time-outs and equivalent changes count as not caught. The tests marked for_mutants were
written for the survivors of the first two samples, so only the fresh sample estimates the share as a whole.
"""

import argparse
import ast
import builtins
import gc
import hashlib
import importlib
import json
import os
import pkgutil
import signal
import sys
import time
from collections import Counter
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType

import hypothesis
import pytest
from _pytest.runner import runtestprotocol
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

ROOT = Path(__file__).resolve().parent.parent
PHYSICS = [
    *(f"polytrain/{folder}/**/*.py" for folder in ("correlations", "properties", "units")),
    *(
        f"polytrain/kit/{name}.py"
        for name in ("resistance", "cavities", "dynamic", "characteristic", "mixing", "liquids")
    ),
    "polytrain/flowsheet/values/rotor.py",
]
TABLE_READERS = {"polytrain/units/mapped/columns.py", "polytrain/units/mapped/headings.py"}
TESTS = [
    *(f"tests/{folder}" for folder in ("correlations", "properties", "units", "flowsheet")),
    *(f"polytrain/{folder}" for folder in ("correlations", "properties", "units", "kit")),
]
ADDED = "for_mutants"  # the mark of the tests that were written for surviving changes
FOR_FRESH = "for_fresh_mutants"  # that of tests which are left out, so that the fresh sample stays fresh
OPERATORS = [
    *(f"ReplaceBinaryOperator_{swap}" for swap in ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul")),
    "ReplaceUnaryOperator_Delete_USub",
    "NumberReplacer",
]
NOT_FORMULAS = {"number", "integer", "Output", "Code", "Message", "show", "range", "round"}
SEED = 1
# Parts of the seeded order. No test that is run was written for the fresh one.
SAMPLES = {"first": slice(400), "second": slice(-100, None), "fresh": slice(400, 500)}
PRELOADED = ["pandas", "scipy.optimize", "scipy.interpolate", "scipy.integrate", "networkx", "fluids"]
CACHING = (
    "polytrain.units.",
    *(f"polytrain.properties.{name}" for name in ("saturation", "pure", "phase", "volatility", "water")),
)
SLOWEST_TEST = 1.0  # CPU seconds; a slower test is left out
CAP = 4.0  # CPU seconds of tests for one change

# Changes that an earlier release's tests let through: file, text, and what replaces it.
NAMED = [
    ("units/centrifugal/rotor_flow.py", "(tip_mach) * w_throat", "(tip_mach) * 1.3 * w_throat"),
    ("units/centrifugal/rotor_flow.py", "at.vane_angle)", "at.vane_angle) * 0.01"),
    ("units/centrifugal/stator_flow.py", "(speed, inside, turning)", "(speed, inside, turning) * 0.01"),
    ("kit/resistance.py", "* density / inlet.state.density", "/ density * inlet.state.density"),
    ("correlations/valve.py", "k / _AIR_EXPONENT", "_AIR_EXPONENT / k"),
    ("units/anti_surge.py", "self.cv * valve.KV_PER_CV", "self.cv / valve.KV_PER_CV"),
    ("units/cooler/design_point.py", "state.cp / self.gas_cp", "self.gas_cp / state.cp"),
    ("correlations/heat_transfer.py", "* cp_ratio", "/ cp_ratio"),
    ("correlations/heat_transfer.py", "1 - CROSS_FLOW_EXPONENT", "CROSS_FLOW_EXPONENT - 1"),
    ("correlations/cylinder_defaults.py", "_AIR_MOLAR_MASS, 2 / 3", "_AIR_MOLAR_MASS, -2 / 3"),
]


def source_of(path):
    return (ROOT / path).read_text(encoding="utf-8")


def called(node):
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def is_arithmetic(node):
    if not isinstance(node, ast.BinOp | ast.AugAssign):
        return called(node) == "pow"
    sides = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.value]
    return not isinstance(node.op, ast.BitOr) and not any(
        isinstance(side, ast.List | ast.Tuple | ast.JoinedStr) or isinstance(getattr(side, "value", 0), str)
        for side in sides
    )


def lineage(tree, line, column):
    """The nodes that hold a position, outermost first."""
    chain = [tree]
    while True:
        for child in ast.walk(chain[-1]):
            if child is not chain[-1] and hasattr(child, "end_col_offset"):
                start, end = (child.lineno, child.col_offset), (child.end_lineno, child.end_col_offset)
                if start <= (line, column) < end:
                    chain.append(child)
                    break
        else:
            return chain[1:]


def constant_name(statement):
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        return getattr(
            statement.targets[0] if isinstance(statement, ast.Assign) else statement.target, "id", None
        )
    return None


def name_read(node):
    if isinstance(getattr(node, "ctx", None), ast.Load):
        return getattr(node, "id", getattr(node, "attr", None))
    return None


def is_physics(chain, operands):
    """Arithmetic in a function, or a module's constant that such arithmetic uses."""
    for node, inner in zip(chain, [*chain[1:], None], strict=True):
        if (
            isinstance(node, ast.Compare | ast.Raise | ast.JoinedStr | ast.arg)
            or called(node) in NOT_FORMULAS
            or called(node).isupper()  # a warning's code
            or (isinstance(node, ast.Subscript) and inner is node.slice)
            or (isinstance(node, ast.FunctionDef) and not isinstance(inner, ast.stmt))
        ):
            return False
    if not any(isinstance(node, ast.FunctionDef) for node in chain):
        return bool(chain) and constant_name(chain[0]) in operands
    last = chain[-1]
    if isinstance(last, ast.Constant):
        return any(map(is_arithmetic, chain))
    return isinstance(last, ast.UnaryOp) or is_arithmetic(last)


def change_at(path, lines, line, column, **more):
    return {"path": path, "line": line, "column": len(lines[line - 1][:column].encode()), **more}


def all_changes():
    """Every change, in a seeded order that an edit to other lines does not disturb."""
    paths = {file.relative_to(ROOT).as_posix() for pattern in PHYSICS for file in ROOT.glob(pattern)}
    trees = {path: ast.parse(source_of(path)) for path in sorted(paths - TABLE_READERS)}
    formulas = [node for tree in trees.values() for node in ast.walk(tree) if is_arithmetic(node)]
    operands = {name_read(node) for formula in formulas for node in ast.walk(formula)} - {None}
    changes, seen = {}, Counter()
    for path, tree in trees.items():
        lines = source_of(path).split("\n")
        nodes = [n for n in ast_nodes(get_ast(source_of(path))) if n.type in ("operator", "number", "factor")]
        for name in OPERATORS:
            operator = get_operator(f"core/{name}")()
            starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, (line, column) in enumerate(starts):
                change = change_at(path, lines, line, column, operator=name, occurrence=occurrence)
                if is_physics(lineage(tree, line, change["column"]), operands):
                    seen[key := (path, lines[line - 1].strip(), name)] += 1
                    changes[hashlib.sha256(repr((SEED, key, seen[key])).encode()).hexdigest()] = change
    return [changes[rank] for rank in sorted(changes)]


def named_changes():
    for path, old, new in NAMED:
        source = source_of(path := f"polytrain/{path}")
        if source.count(old) != 1:
            sys.exit(f"{path} no longer has {old!r} exactly once; bring NAMED up to date")
        before = source[: source.index(old)].split("\n")
        yield change_at(path, source.split("\n"), len(before), len(before[-1]), old=old, new=new)


def draw():
    changes = all_changes()
    groups = {name: changes[part] for name, part in SAMPLES.items()} | {"named": named_changes()}
    drawn = [{**change, "group": group, "tried": []} for group, own in groups.items() for change in own]
    return {"population": len(changes), "changes": drawn, "tests": {}}


def changed_source(change):
    source = source_of(change["path"])
    if "old" in change:
        return source.replace(change["old"], change["new"])
    return mutate_code(source, get_operator(f"core/{change['operator']}")(), change["occurrence"])


def paired_code(old, new):
    yield old, new
    inner = ([const for const in code.co_consts if isinstance(const, CodeType)] for code in (old, new))
    for pair in zip(*inner, strict=True):
        yield from paired_code(*pair)


def load(path, tree, package):
    """Gives the imported module the functions and constants of `tree`."""
    file, original = str(ROOT / path), ast.parse(source_of(path))
    swaps = dict(paired_code(compile(original, file, "exec"), compile(tree, file, "exec")))
    for function in package.functions:
        if function.__code__.co_filename == file:
            function.__code__ = swaps[function.__code__]
    modules = [vars(module) for name, module in sys.modules.items() if name.startswith("polytrain.")]
    own, altered = next(module for module in modules if module["__file__"] == file), set()
    for old, new in zip(original.body, tree.body, strict=True):
        name = constant_name(new)
        if name and (ast.dump(old) != ast.dump(new) or altered & set(map(name_read, ast.walk(new)))):
            holders = [module for module in modules if module.get(name) is own[name]]
            exec(compile(ast.Module([new], []), file, "exec"), own)
            altered.add(name)
            for module in holders:
                module[name] = own[name]


class Probes(ast.NodeTransformer):
    """Makes the expressions that are to be changed note that they were reached."""

    def __init__(self, nodes, constants):
        self.nodes, self.constants = nodes, constants

    def visit(self, node):
        numbers = self.nodes.get(node, []) + self.constants.get(name_read(node), [])
        self.generic_visit(node)
        if not numbers or not isinstance(node, ast.expr):
            return node
        probe = ast.parse(f"reached_changes.update({tuple(numbers)})", mode="eval").body
        return ast.copy_location(ast.BoolOp(ast.Or(), [probe, node]), node)


def load_probes(changes, package):
    paths = {file.relative_to(ROOT).as_posix() for pattern in PHYSICS for file in ROOT.glob(pattern)}
    trees, nodes, constants = {path: ast.parse(source_of(path)) for path in paths}, {}, {}
    for number, change in enumerate(changes):
        chain = lineage(trees[change["path"]], change["line"], change["column"])
        if name := constant_name(chain[0]):
            constants.setdefault(name, []).append(number)
        else:
            nodes.setdefault(chain[-1], []).append(number)
    for path, tree in trees.items():
        for statement in tree.body:
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                Probes(nodes, constants).visit(statement)
        load(path, ast.fix_missing_locations(tree), package)


def forked(function, *arguments):
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            with os.fdopen(writer, "w") as pipe:
                json.dump(function(*arguments), pipe)
        except BaseException:
            sys.excepthook(*sys.exc_info())
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return json.loads(answer)


def outcome_of(test, following, limit):
    """Whether the test passed, failed, or was too slow for its limit of CPU time."""
    stopped = []

    def stop(*_):
        stopped.append(True)
        pytest.skip("out of time")

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        failed = any(report.failed for report in runtestprotocol(test, log=False, nextitem=following))
    except pytest.skip.Exception:
        failed = False
    signal.setitimer(signal.ITIMER_PROF, 0)
    return "slow" if stopped else "failed" if failed else "passed"


def survey(tests, changes, package):
    """Each test's outcome, time and the changes that it reaches, on the package as it is."""
    builtins.reached_changes = reached = set()
    load_probes(changes, package)
    found = {}
    for test, following in zip(tests, [*tests[1:], None], strict=True):
        reached.clear()
        package.forget()
        start = time.process_time()
        outcome = outcome_of(test, following, SLOWEST_TEST)
        found[test.nodeid] = {"outcome": outcome, "time": time.process_time() - start, "reaches": [*reached]}
    return found


def trial(change, tests, times, package):
    """The first test that fails. A test that is stopped for its time has caught nothing."""
    source = changed_source(change)
    load(change["path"], ast.parse(source), package)
    found = {"becomes": source.split("\n")[change["line"] - 1].strip(), "caught_by": None, "cut_short": False}
    end = time.process_time() + CAP
    for test, following in zip(tests, [*tests[1:], None], strict=False):
        if time.process_time() > end:
            return found | {"cut_short": True}
        outcome = outcome_of(test, following, 1 + 3 * times[test.nodeid])
        if outcome == "failed":
            return found | {"caught_by": test.nodeid}
        found["cut_short"] |= outcome == "slow"
    return found


def is_real_catch(change, test, package):
    """Whether the test, run alone, fails with the change and passes without it."""
    with_change = forked(trial, change, [test], {test.nodeid: CAP}, package)
    return bool(with_change["caught_by"]) and forked(outcome_of, test, None, 3 * CAP) == "passed"


class Run:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, record, file, groups):
        self.record, self.file, self.groups = record, file, groups

    def save(self):
        self.file.with_suffix(".part").write_text(json.dumps(self.record), encoding="utf-8")
        self.file.with_suffix(".part").replace(self.file)

    def pytest_runtestloop(self, session):
        package = Package()
        known, changes = self.record["tests"], self.record["changes"]
        if new := [test for test in session.items if test.nodeid not in known]:
            known |= forked(survey, new, changes, package)
            self.save()
        times = {name: test["time"] for name, test in known.items() if test["outcome"] == "passed"}
        usable = sorted((t for t in session.items if t.nodeid in times), key=lambda t: times[t.nodeid])
        for added in (False, True):
            own = [test for test in usable if bool(test.get_closest_marker(ADDED)) == added]
            self.record.setdefault("added", []).extend(test.nodeid for test in own if added)
            for number, change in enumerate(changes):
                if change["group"] not in self.groups or change.get("caught_by"):
                    continue
                tried = set(change["tried"])
                tests = [t for t in own if number in known[t.nodeid]["reaches"] and t.nodeid not in tried]
                if tests or "becomes" not in change:
                    cut_short = change.get("cut_short", False)
                    change |= forked(trial, change, tests, times, package)
                    change["cut_short"] |= cut_short
                    change["tried"] += [] if change["caught_by"] else [test.nodeid for test in tests]
                    self.save()
        for change in changes:
            if change.get("caught_by") and "confirmed" not in change:
                test = next(test for test in usable if test.nodeid == change["caught_by"])
                change["confirmed"] = is_real_catch(change, test, package)
        self.save()
        return True


class Package:
    """The package as it is in memory once the tests are collected."""

    def __init__(self):
        for name in PRELOADED:
            importlib.import_module(name)
        for module in pkgutil.walk_packages([str(ROOT / "polytrain")], "polytrain."):
            if module.name.split(".")[1] in ("correlations", "properties", "units", "kit", "flowsheet"):
                importlib.import_module(module.name)
        things = gc.get_objects()
        self.functions = [thing for thing in things if type(thing) is FunctionType]
        self.caches = [
            thing
            for thing in things
            if hasattr(type(thing), "cache_info") and thing.__module__.startswith(CACHING)
        ]
        self.units = [thing for thing in things if "polytrain.units." in repr(type(thing))]
        self.forget()
        gc.freeze()

    def forget(self):
        """Drops what was worked out earlier, as a test module's units are while it is imported."""
        for cache in self.caches:
            cache.cache_clear()
        for unit in self.units:
            for name in list(getattr(unit, "__dict__", ())):
                if isinstance(getattr(type(unit), name, None), cached_property):
                    del vars(unit)[name]


def report(record, groups):
    outcomes = Counter(test["outcome"] for test in record["tests"].values())
    print(f"{record['population']} changes in all; tests on the unchanged package: {dict(outcomes)}")
    for group in groups:
        changes = [change for change in record["changes"] if change["group"] == group]
        survivors = [change for change in changes if not change.get("confirmed")]
        caught = len(changes) - len(survivors)
        before = sum(
            change["caught_by"] not in record["added"] for change in changes if change.get("confirmed")
        )
        print(f"\n{group}: {caught} of {len(changes)} caught, {before} without the tests marked {ADDED}")
        for change in sorted(survivors, key=lambda change: (change["path"], change["line"])):
            why = "out of time" if change["cut_short"] else "passed" if change["tried"] else "not reached"
            print(f"  {change['path']}:{change['line']} ({why}): {change['becomes']}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path)
    groups = [*SAMPLES, "named"]
    parser.add_argument("--groups", nargs="+", choices=groups, default=groups)
    options = parser.parse_args()
    file = options.record.resolve()
    record = json.loads(file.read_text(encoding="utf-8")) if file.exists() else draw()
    os.chdir(ROOT)
    # A failing example need not be shrunk.
    hypothesis.settings.register_profile("mutations", phases=["explicit", "generate"], database=None)
    hypothesis.settings.load_profile("mutations")
    run = Run(record, file, options.groups)
    run.save()
    quiet = ["-qq", "-s", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    if pytest.main([*TESTS, "-m", f"not {FOR_FRESH}", *quiet], [run]):
        sys.exit("the tests could not be run")
    report(record, options.groups)


if __name__ == "__main__":
    main()
