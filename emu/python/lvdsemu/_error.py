"""The one exception."""

import enum


class Status(enum.IntEnum):
    """The kinds of failure, as in lvdsemu_status."""

    USAGE = -1
    INPUT = -2
    LIMIT = -3
    NO_LINK = -4
    OUTPUT = -5
    MEMORY = -6


class Error(Exception):
    """Any failure. Its text is the library's message, and `status` is its kind."""

    def __init__(self, message: str, status: Status = Status.USAGE) -> None:
        super().__init__(message)
        self.status = status
