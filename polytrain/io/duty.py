"""Duty files: what a machine has to do, as TOML."""

from os import PathLike
from pathlib import Path

from polytrain.errors import InputError
from polytrain.io.documents import read_toml
from polytrain.studies.sizing.duty import Duty


def load_duty(path: str | PathLike[str]) -> Duty:
    """Read a duty file, for `staging` and `design`.

    Parameters
    ----------
    path : str or path
        The TOML file, with the tables `[inlet]` and `[outlet]`.

    Returns
    -------
    Duty

    Examples
    --------
    >>> import polytrain
    >>> polytrain.load_duty("duty-piston-air.toml").machine
    'reciprocating'
    """
    with InputError.placed(path):
        document = read_toml(Path(path))
        if "connections" in document or "units" in document:
            raise InputError(
                "this is a case file, which describes a train; a duty file has [inlet] and [outlet] tables, "
                "as `polytrain example duty-oxygen` shows"
            )
        return Duty.from_table(document)
