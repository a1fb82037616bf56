"""What a user's program can rely on, as plain data.

At a release, fill `tests/stored/VERSION/` with files, `commands.txt` and `program.py`, and run
`python -m tests.survey VERSION` to record `interface.json` beside them. For a folder of the app, see
`tests/stored/test_app_folders.py`.
"""

import contextlib
import inspect
import json
import re
import runpy
import shlex
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import typer

import polytrain
from polytrain.cli import COMMANDS
from polytrain.io import catalogue
from tests import commands

ROOT = Path(__file__).parent.parent
MODULES = ("polytrain", "polytrain.custom", "polytrain.plots", "polytrain.quantities")


def signature(function):
    """Name, kind and default of each parameter."""
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else _default(p.default)] for p in parameters]


def _default(value):
    return repr(value) if value is None or isinstance(value, str | float | int | tuple) else "optional"


def public(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def flags(command):
    """The options of a command, and its arguments by position."""
    app = typer.Typer(add_completion=False)
    app.command()(import_module(f"polytrain.cli.commands.{command}").command)
    parameters = typer.main.get_command(app).params
    arguments = [p for p in parameters if p.param_type_name == "argument"]
    options = [name for p in parameters if p not in arguments for name in p.opts]
    required = sum(p.required for p in parameters)
    return {"offered": [*options, *map(str, range(len(arguments)))], "required": required}


def paths(topic):
    """The inputs and results of a unit type, or of the train."""
    entry = catalogue.topic(topic)
    return [*(given.path for given in entry.inputs), *entry.results]


def codes():
    """Those of warnings and errors, as the manual lists them."""
    return re.findall(r"^\| `(\w+)`", (ROOT / "docs/notices.md").read_text("utf-8"), re.MULTILINE)


def key_paths(document, prefix=""):
    """Every path of keys in a JSON document; the items of a list share theirs, as do K1, K2 and so on."""
    if isinstance(document, dict):
        inner = (
            key_paths(value, f"{prefix}/{re.sub('[0-9]+$', '#', key)}") for key, value in document.items()
        )
        return {prefix}.union(*inner)
    if isinstance(document, list):
        return {prefix}.union(*(key_paths(item, prefix) for item in document))
    return {prefix}


def json_keys(line):
    """For each table of a command's JSON, its keys."""
    tables = {}
    for path in sorted(key_paths(commands.polytrain(*shlex.split(line), "--json").json) - {""}):
        parent, _, key = path.rpartition("/")
        tables.setdefault(parent, []).append(key)
    return tables


def content(file):
    """What a case, a duty or a table holds once it is read; None for other files."""
    if file.suffix in (".csv", ".xlsx"):
        columns = polytrain.read_table(file).columns
        return {column.heading: [str(cell) for cell in column.cells] for column in columns}
    document = tomllib.loads(file.read_text("utf-8")) if file.suffix == ".toml" else {}
    if "connections" in document:
        train = polytrain.load(file)
        units = {name: {"type": unit.type_name, **unit.to_table()} for name, unit in train.units.items()}
        specs = [control.to_table() for control in train.controls]
        rest = {"title": train.title, "ambient": train.ambient.to_table()}
        rest |= {"transient": train.transient.to_table()} if train.transient else {}
        return {"units": units, "connections": list(train.connections), "specs": specs, **rest}
    return polytrain.load_duty(file).to_table() if "inlet" in document else None


def reach(objects, path):
    """The object at a dotted path of attributes; of a collection, its first member is taken."""
    name, *steps = path.split(".")
    found = objects[name]
    for step in steps:
        found = _member(getattr(found, step))
    return found


def _is_ours(value):
    return type(value).__module__.startswith("polytrain") and not isinstance(value, float | str)


def _member(value):
    if _is_ours(value) or not isinstance(value, Mapping | list | tuple):
        return value
    return next(iter(value.values() if isinstance(value, Mapping) else value), None)


def _attributes(objects):
    """Those that the manual names, for each class that can be reached; a method with its signature."""
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", "".join(p.read_text("utf-8") for p in pages), re.DOTALL))
    named, seen, found, queue = set(re.findall(r"[a-z]\w*", code)), set(), {}, list(objects)
    for path in queue:
        subject = reach(objects, path)
        if _is_ours(subject) and type(subject) not in seen:
            seen.add(type(subject))
            values = {name: getattr(subject, name) for name in dir(subject) if name in named}
            found[path] = {n: signature(v) if inspect.ismethod(v) else None for n, v in values.items()}
            queue += [f"{path}.{name}" for name in values if name not in ("layout", "controls")]
    return found


def _has_signature(value):
    return callable(value) and not (isinstance(value, type) and issubclass(value, Exception))


def _record(folder):
    names = [f"{module}.{name}" for module in MODULES for name in import_module(module).__all__]
    lines = Path("commands.txt").read_text("utf-8").splitlines()
    return {
        "names": {
            name: signature(public(name)) if _has_signature(public(name)) else None
            for name in [*names, "polytrain.cli.main"]
        },
        "flags": {command: flags(command) for command in COMMANDS},
        "paths": {topic: " ".join(paths(topic)) for topic in catalogue.topic_names()},
        "codes": {"notices": " ".join(codes())},
        "files": {file.name: read for file in sorted(folder.iterdir()) if (read := content(file))},
        "json": {
            line: {k: " ".join(map(shlex.quote, v)) for k, v in json_keys(line).items()} for line in lines
        },
        "attributes": _attributes(runpy.run_path("program.py")["returned"]()),
    }


if __name__ == "__main__":
    stored = ROOT / "tests" / "stored" / sys.argv[1]
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(shutil.copytree(stored, f"{scratch}/copy")),
    ):
        record = _record(stored)
    sections = (
        f'"{title}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        for title, part in record.items()
    )
    with (stored / "interface.json").open("x", encoding="utf-8") as file:
        file.write("{" + ",\n".join(sections) + "}\n")
