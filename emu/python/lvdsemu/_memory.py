"""Memory of the library's that Python owns, and numpy arrays over it."""

from ctypes import c_void_p
from typing import Any, Callable, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._error import Error

Bytes = NDArray[np.uint8]


class Owned:
    """A pointer that is released once, at the latest when nothing refers to it any more."""

    def __init__(self, release: Callable[[c_void_p], None]) -> None:
        self._release = release
        self.pointer = c_void_p()

    def release(self) -> None:
        pointer, self.pointer = self.pointer, type(self.pointer)()
        if pointer:
            self._release(pointer)

    def __del__(self) -> None:
        self.release()

    def __reduce__(self) -> NoReturn:
        raise Error("the library's memory cannot have two owners")

    def array(self, address: int, *shape: int) -> Bytes:
        """Part of this memory, which then lives as long as the array or any view of it."""
        part: Any = _Part(self, address, shape)
        return np.asarray(part)


class _Part:
    def __init__(self, owner: Owned, address: int, shape: tuple[int, ...]) -> None:
        self._owner = owner
        self.__array_interface__ = {
            "version": 3, "typestr": "|u1", "shape": shape, "data": (address, False)}
