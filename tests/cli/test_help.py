"""The list of commands."""

from polytrain.cli import COMMANDS
from tests.commands import polytrain


def test_help_cuts_no_line_short():
    for arguments in ([], *([name] for name in COMMANDS)):
        lines = polytrain(*arguments, "--help").out.splitlines()
        assert [line for line in lines[1:] if line.endswith("...") and "ARGS" not in line] == []
