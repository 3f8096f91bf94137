"""The library's failures as exceptions, and its warnings as Python's."""


class Error(Exception):
    """Any failure. The message gives the place, the cause and, where there is one, the cure."""


class BadInput(Error, ValueError):
    """A case, an array or a file that cannot be used."""


class Folded(BadInput):
    """The time step turns a cell inside out."""


class NoMemory(Error, MemoryError):
    """An allocation failed, or is predicted to."""


class WriteFailed(Error, OSError):
    """A file could not be written; an earlier file of that name is whole."""


class SolveFailed(Error, ArithmeticError):
    """No convergence, or a solution that is no longer finite."""


class RunWarning(UserWarning):
    """The run goes on, but may not be what was meant."""


BY_STATUS: dict[int, type[Error]] = {1: BadInput, 2: Folded, 3: NoMemory, 4: WriteFailed, 5: SolveFailed}
