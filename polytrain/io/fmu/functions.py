"""FMI 2.0's functions, as C calls them. The library of every written unit asks `address` for each."""

import ctypes
import itertools
import json
from collections.abc import Callable, Iterator
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_size_t, c_uint, c_void_p
from functools import partial
from typing import Any

from polytrain.errors import InputError, PolytrainError
from polytrain.io.fmu.location import resource_folder
from polytrain.io.fmu.model import WARNED, Model, escaped, log_line

_OK, _WARNING, _DISCARD, _ERROR = range(4)
_CO_SIMULATION = 1
_LAST_SUCCESSFUL_TIME, _TERMINATED = 2, 3
_CATEGORIES = {_WARNING: b"logStatusWarning", _ERROR: b"logStatusError"}
_C_TYPES: dict[str, Any] = {"Real": c_double, "Integer": c_int, "Boolean": c_int, "String": c_char_p}
_Logger = CFUNCTYPE(None, c_void_p, c_char_p, c_int, c_char_p, c_char_p)

_handles = itertools.count(1)
_instances: dict[int, "_Instance"] = {}
_functions: dict[str, Any] = {}


def address(name: str) -> int | None:
    """The C address of the FMI function of this name."""
    return ctypes.cast(_functions[name], c_void_p).value


class _Instance:
    model: Model

    def __init__(self, name: bytes, callbacks: Any, is_verbose: bool):
        # Copied, since not every host keeps its structure: the logger is first, and its environment fifth.
        self._logger: int | None = callbacks[0] if callbacks else None
        self._environment: int | None = callbacks[4] if callbacks else None
        self._name, self.is_verbose, self.time = name, is_verbose, 0.0
        self.states: dict[int, bytes] = {}
        self.texts: list[bytes] = []  # the host reads them after the call

    def log(self, status: int, message: str) -> None:
        if self._logger:
            text = escaped(message).encode(errors="replace")
            _Logger(self._logger)(self._environment, self._name, status, _CATEGORIES[status], text)

    def log_fault(self, error: BaseException) -> None:
        self.log(_ERROR, str(error) if isinstance(error, PolytrainError) else repr(error))

    def tell(self, status: int, message: str) -> None:
        """A failed point is logged even with logging off. As an error, it would make hosts end the run."""
        if status != WARNED or self.is_verbose:
            self.log(_WARNING, log_line(self.time, status, message))

    def checked(self, kind: str, references: Any, count: int) -> Iterator[tuple[int, int]]:
        """Each position in the host's arrays, with its value reference."""
        scalars = self.model.scalars
        for position, reference in enumerate(references[:count] if count else ()):
            if reference >= len(scalars) or scalars[reference].kind != kind:
                raise InputError(f"no {kind} variable has the value reference {reference}")
            yield position, reference

    def keep(self, state: bytes, handle: Any) -> None:
        if handle[0] not in self.states:  # else the host wants that one overwritten
            handle[0] = next(_handles)
        self.states[handle[0]] = state


def _instantiate(
    name: bytes, kind: int, _guid: bytes, uri: bytes | None, callbacks: Any, _visible: int, logs: int
) -> int | None:
    instance = _Instance(name, callbacks, bool(logs))
    try:
        if kind != _CO_SIMULATION:
            raise InputError("this unit is for co-simulation only")
        instance.model = Model(resource_folder(uri or b""), instance.tell)
    except BaseException as error:
        instance.log_fault(error)
        return None
    _instances[handle := next(_handles)] = instance
    return handle


_functions["fmi2Instantiate"] = CFUNCTYPE(
    c_void_p, c_char_p, c_int, c_char_p, c_char_p, POINTER(c_void_p), c_int, c_int
)(_instantiate)
_functions["fmi2FreeInstance"] = CFUNCTYPE(c_int, c_void_p)(
    lambda handle: _OK if _instances.pop(handle, None) else _ERROR
)


def _serves(name: str, *types: Any) -> Callable[[Callable[..., int | None]], None]:
    """Make a function of an instance into FMI's, with these C types after the instance's."""

    def register(function: Callable[..., int | None]) -> None:
        def guarded(handle: int, *arguments: Any) -> int:
            if (instance := _instances.get(handle)) is None:
                return _ERROR
            try:
                return function(instance, *arguments) or _OK
            except BaseException as error:  # ctypes would print it, and return any status
                instance.log_fault(error)
                return _ERROR

        _functions[f"fmi2{name}"] = CFUNCTYPE(c_int, c_void_p, *types)(guarded)

    return register


@_serves("SetDebugLogging", c_int, c_size_t, POINTER(c_char_p))
def _set_logging(instance: _Instance, on: int, count: int, categories: Any) -> None:
    if not count or {_CATEGORIES[_WARNING], b"logAll"} & set(categories[:count]):
        instance.is_verbose = bool(on)


@_serves("SetupExperiment", c_int, c_double, c_double, c_int, c_double)
def _set_up(instance: _Instance, _has_tolerance: int, _tolerance: float, start: float, *_: float) -> None:
    instance.time = start


@_serves("Reset")
def _reset(instance: _Instance) -> None:
    instance.time = 0.0
    instance.model.reset()


@_serves("DoStep", c_double, c_double, c_int)
def _step(instance: _Instance, time: float, step: float, _is_final: int) -> None:
    instance.time = time
    instance.model.solve()
    instance.time = time + step


def _get(kind: str, instance: _Instance, references: Any, count: int, values: Any) -> None:
    found = [instance.model.get(reference) for _, reference in instance.checked(kind, references, count)]
    if kind == "String":
        found = instance.texts = [str(text).encode(errors="replace") for text in found]
    for position, value in enumerate(found):
        values[position] = value


def _set(kind: str, instance: _Instance, references: Any, count: int, values: Any) -> None:
    for position, reference in instance.checked(kind, references, count):
        instance.model.set(reference, values[position])


@_serves("GetFMUstate", POINTER(c_void_p))
def _get_state(instance: _Instance, handle: Any) -> None:
    instance.keep(json.dumps([instance.time, instance.model.settings]).encode(), handle)


@_serves("SetFMUstate", c_void_p)
def _set_state(instance: _Instance, handle: int) -> None:
    instance.time, settings = json.loads(instance.states[handle])
    for reference, scalar in enumerate(instance.model.scalars):
        if scalar.causality != "output":
            instance.model.set(reference, settings[scalar.name])


@_serves("FreeFMUstate", POINTER(c_void_p))
def _free_state(instance: _Instance, handle: Any) -> None:
    if handle:
        instance.states.pop(handle[0], None)
        handle[0] = None


@_serves("SerializedFMUstateSize", c_void_p, POINTER(c_size_t))
def _state_size(instance: _Instance, handle: int, size: Any) -> None:
    size[0] = len(instance.states[handle])


@_serves("SerializeFMUstate", c_void_p, c_void_p, c_size_t)
def _serialize(instance: _Instance, handle: int, buffer: int, size: int) -> None:
    if size < len(state := instance.states[handle]):
        raise InputError(f"the state takes {len(state)} bytes, not {size}")
    ctypes.memmove(buffer, state.ljust(size), size)


@_serves("DeSerializeFMUstate", c_void_p, c_size_t, POINTER(c_void_p))
def _deserialize(instance: _Instance, buffer: int, size: int, handle: Any) -> None:
    instance.keep(ctypes.string_at(buffer, size), handle)


@_serves("GetRealStatus", c_int, POINTER(c_double))
def _real_status(instance: _Instance, kind: int, value: Any) -> int:
    value[0] = instance.time
    return _OK if kind == _LAST_SUCCESSFUL_TIME else _DISCARD


@_serves("GetBooleanStatus", c_int, POINTER(c_int))
def _boolean_status(_: _Instance, kind: int, value: Any) -> int:
    value[0] = False
    return _OK if kind == _TERMINATED else _DISCARD


def _refuse(name: str, _: _Instance) -> None:
    raise InputError(f"this unit has no fmi2{name}")


for _kind, _type in _C_TYPES.items():
    _serves(f"Get{_kind}", POINTER(c_uint), c_size_t, POINTER(_type))(partial(_get, _kind))
    _serves(f"Set{_kind}", POINTER(c_uint), c_size_t, POINTER(_type))(partial(_set, _kind))
for _name in ("EnterInitializationMode", "ExitInitializationMode", "Terminate"):
    _serves(_name)(lambda _: _OK)
for _name in ("GetStatus", "GetIntegerStatus", "GetStringStatus"):
    _serves(_name)(lambda _: _DISCARD)  # FMI's word for a status that is not on offer
for _name in (
    "GetDirectionalDerivative",
    "SetRealInputDerivatives",
    "GetRealOutputDerivatives",
    "CancelStep",
):
    _serves(_name)(partial(_refuse, _name))
