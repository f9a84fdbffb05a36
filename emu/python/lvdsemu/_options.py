"""Keyword arguments as lvdsemu_options."""

import ctypes
from typing import Any, Callable, Mapping, Sequence, Union

from . import _arguments
from ._error import Error
from ._native import lvdsemu_options

_Channels = Sequence[Union[str, int, None]]
Option = Union[None, int, float, _arguments.FileName, _Channels, Sequence[_Channels]]

_MAX_PORTS = 4


def _channels(name: str, value: object) -> bytes:
    """Takes "A,B" or ["A", "B"], in which None is a wire that was not probed."""
    if isinstance(value, (list, tuple)):
        value = ",".join("none" if channel is None else str(channel) for channel in value)
    return _arguments.string(name, value)


def _ports(name: str, value: object) -> Any:
    ports = value if isinstance(value, (list, tuple)) else [value]
    if len(ports) > _MAX_PORTS:
        raise Error(f"a link has at most {_MAX_PORTS} ports; write each as \"CLK,D0,D1,D2\"")
    return (ctypes.c_char_p * _MAX_PORTS)(*(_channels(name, port) for port in ports))


def _converter(name: str, kind: object) -> Callable[[str, object], object]:
    if name == "ports":
        return _ports
    if name == "invert":
        return _channels
    if kind is ctypes.c_char_p:
        return _arguments.string
    return _arguments.real if kind is ctypes.c_double else _arguments.count


_CONVERTERS = {member[0]: _converter(member[0], member[1])
               for member in lvdsemu_options._fields_ if member[0] != "size"}


def make_options(given: Mapping[str, Option]) -> lvdsemu_options:
    options = lvdsemu_options(size=ctypes.sizeof(lvdsemu_options))
    for name, value in given.items():
        if name not in _CONVERTERS:
            raise Error(f"there is no option {name!r}; the options are {', '.join(_CONVERTERS)}")
        if value is not None:
            setattr(options, name, _CONVERTERS[name](name, value))
    return options
