"""import-linter can judge only the imports that it sees."""

import re
from pathlib import Path

import polytrain


def test_no_module_is_imported_by_its_name_as_text():
    sources = {file: file.read_text("utf-8") for file in Path(polytrain.__file__).parent.rglob("*.py")}
    assert len(sources) > 100
    assert [file for file, text in sources.items() if re.search("import_module|__import__", text)] == []
