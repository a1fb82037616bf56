"""The example files that are installed with the package."""

import re
import tomllib
from pathlib import Path

from polytrain.errors import InputError, unknown_name
from polytrain.io.files import replacing


def examples_folder() -> Path:
    """Inside an installed package, or beside the package in a checkout."""
    package = Path(__file__).parent.parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def example_titles() -> dict[str, str]:
    files = sorted(examples_folder().glob("*.toml"))
    return {file.stem: tomllib.loads(file.read_text(encoding="utf-8")).get("title", "") for file in files}


def example_files(name: str) -> list[Path]:
    """An example, then the files beside it that it names."""
    titles, stem = example_titles(), name.removesuffix(".toml")
    if stem not in titles:
        raise unknown_name("example", stem, titles)
    files = [examples_folder() / f"{stem}.toml"]
    present = {file.name: file for file in examples_folder().iterdir() if file.is_file()}
    for file in files:
        if file.suffix == ".toml":
            named = re.findall(r"[\w-]+\.(?:csv|toml|py)\b", file.read_text(encoding="utf-8"))
            files += [
                present[other]
                for other in dict.fromkeys(named)
                if other in present and present[other] not in files
            ]
    return files


def write_example(name: str, destination: Path, text: str | None = None) -> list[Path]:
    """Copy an example, or `text` in its place, with its data. Nothing is overwritten."""
    first, *data = example_files(name)
    case = destination if destination.suffix == ".toml" else destination / first.name
    copies = {case: first.read_bytes() if text is None else text.encode()}
    return _write_new(copies | {case.parent / file.name: file.read_bytes() for file in data})


def write_template(kind: str, destination: Path) -> list[Path]:
    """Copy a file to fill in. Nothing is overwritten."""
    templates = {file.stem: file for file in sorted((examples_folder() / "new").glob("*.toml"))}
    if kind not in templates:
        raise unknown_name("kind of file", kind, templates)
    case = destination if destination.suffix == ".toml" else destination / templates[kind].name
    return _write_new({case: templates[kind].read_bytes()})


def _write_new(copies: dict[Path, bytes]) -> list[Path]:
    case = next(iter(copies))
    for target, content in copies.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            raise InputError(
                f"{target} exists and is not overwritten; move it, or choose another place with --out"
            )
    try:
        case.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{case.parent}: cannot be made: {error.strerror}") from None
    for target, content in copies.items():
        if not target.exists():
            with replacing(target) as partial:
                partial.write_bytes(content)
    return list(copies)
