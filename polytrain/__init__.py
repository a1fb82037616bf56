"""Compressor trains on real gas: pressures, leakage and axial thrust converged together."""

from importlib.util import find_spec

from polytrain import wiring as wiring
from polytrain.version import __version__ as __version__


# The public names load on first use, so that the command line starts at once.
# Editors and type checkers read them from __init__.pyi.
def __getattr__(name: str) -> object:
    if name == "__all__" or (name[0] != "_" and name.isidentifier() and not find_spec(f"polytrain.{name}")):
        import polytrain.api as api

        globals().update({public: getattr(api, public) for public in api.__all__}, __all__=api.__all__)
        if name in globals():
            return globals()[name]
    raise AttributeError(f"module 'polytrain' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
