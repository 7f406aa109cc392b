"""The errors that users see. Anything else is a bug and keeps its traceback."""

from collections.abc import Iterable


class LbmpError(Exception):
    """A failure that its message explains in full. The command line exits 1."""


class InputError(LbmpError):
    """Bad input or usage, with every problem found. The command line exits 2."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolverError(LbmpError):
    """The solver gave no answer that can be priced."""


class NotReadyError(InputError):
    """Input that a scheduled run needs is still on its way."""
