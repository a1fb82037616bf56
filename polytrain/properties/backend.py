"""The door to CoolProp: its import, and its state objects, reused per thread."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from itertools import combinations
from typing import Any

from polytrain.errors import InputError

# Set in the environment, this cuts CoolProp's import from 3 s to 0.4 s. The library never sets it.
QUICK_START = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"

_UNFITTED = {"betaT": 1.0, "gammaT": 1.0, "betaV": 1.0, "gammaV": 1.0, "Fij": 0.0}

_thread = threading.local()
_library_lock = threading.RLock()
_estimated_pairs: set[frozenset[str]] = set()
_owners: set[int] = set()  # the threads that have made a state object


@cache
def coolprop() -> Any:
    """The CoolProp module. Importing it takes seconds, so that waits for the first real gas."""
    with _library_lock, _muted() if QUICK_START in os.environ else nullcontext():
        import CoolProp.CoolProp

    return CoolProp.CoolProp


@contextmanager
def _muted() -> Iterator[None]:
    """Keep CoolProp's quick-start banner, written at the C level, out of standard output."""
    try:
        kept = os.dup(1)
    except OSError:  # there is no standard output to protect
        yield
        return
    try:
        _flush_c_output()
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        _flush_c_output()  # into a pipe or file the banner is buffered, and would come out at exit
        os.dup2(kept, 1)
        os.close(kept)


def _flush_c_output() -> None:
    import ctypes

    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


class Engine:
    """One thread's CoolProp state for one list of fluids, with the composition last set."""

    __slots__ = ("fractions", "state")

    def __init__(self, fluids: tuple[str, ...]):
        with _library_lock:
            for pair in combinations(fluids, 2):
                _ensure_parameters(*pair)
            self.state = _new_state("&".join(fluids))
        # With a phase imposed, CoolProp evaluates the equation of state and looks for no second phase.
        self.state.specify_phase(coolprop().iphase_gas)
        self.fractions: tuple[float, ...] = (1.0,)


def prepared(fluids: tuple[str, ...], fractions: tuple[float, ...]) -> Any:
    """This thread's CoolProp state for the fluids, set to these mole fractions."""
    engines = _thread.__dict__
    engine = engines.get(fluids)  # type: ignore[call-overload]
    if engine is None:
        engine = engines[fluids] = Engine(fluids)  # type: ignore[index]
    if engine.fractions != fractions:
        engine.state.set_mole_fractions(fractions)
        engine.fractions = fractions
    return engine.state


def saturation_state(fluid: str) -> Any:
    """This thread's CoolProp state for a pure fluid, with no phase imposed."""
    states = _thread.__dict__
    if fluid not in states:
        with _library_lock:
            states[fluid] = _new_state(fluid)
    return states[fluid]


def _new_state(fluids: str) -> Any:
    _owners.add(threading.get_ident())
    return coolprop().AbstractState("HEOS", fluids)


def may_be_held_by_garbage() -> bool:
    """Whether a state object might outlive its thread. CoolProp complains of one that is left at exit."""
    states = [getattr(kept, "state", kept) for kept in _thread.__dict__.values()]
    # Each has three references: its keeper's, the list's and the argument.
    return bool(_owners - {threading.get_ident()}) or any(count > 3 for count in map(sys.getrefcount, states))


def fitted_vapour_pressure(fluid: str, temperature: float) -> float:
    """From CoolProp's ancillary equation, with no iteration."""
    library = coolprop()
    return float(saturation_state(fluid).saturation_ancillary(library.iP, 1, library.iT, temperature))


@cache
def _ensure_parameters(first: str, second: str) -> None:
    """Give CoolProp Lorentz-Berthelot parameters for a pair that it would otherwise refuse."""
    library = coolprop()
    try:
        state = library.AbstractState("HEOS", f"{first}&{second}")
    except ValueError:
        numbers = [library.get_fluid_param_string(fluid, "CAS") for fluid in (first, second)]
        try:
            library.apply_simple_mixing_rule(*numbers, "Lorentz-Berthelot")
            library.AbstractState("HEOS", f"{first}&{second}")
        except ValueError:
            raise InputError(f"CoolProp cannot mix {first} with {second}; leave one of them out") from None
        _estimated_pairs.add(frozenset((first, second)))
    else:
        # CoolProp stores that same rule for pairs that nobody has fitted.
        if all(state.get_binary_interaction_double(0, 1, key) == value for key, value in _UNFITTED.items()):
            _estimated_pairs.add(frozenset((first, second)))


def is_estimated(first: str, second: str) -> bool:
    """Whether the pair's mixing parameters are an estimate rather than a fit to measurements."""
    with _library_lock:
        _ensure_parameters(first, second)
    return frozenset((first, second)) in _estimated_pairs


def transport_value(fluid: str, name: str, density: float, temperature: float) -> float | None:
    """Return a pure fluid's "viscosity" or "conductivity"; None where its model gives none."""
    engine = prepared((fluid,), (1.0,))
    try:
        engine.update(coolprop().DmassT_INPUTS, density, temperature)
        value = float(getattr(engine, name)())
    except ValueError:  # the corresponding-states models of some refrigerants fail to converge
        return None
    return value if 0 < value < float("inf") else None
