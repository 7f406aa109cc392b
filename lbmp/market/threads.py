"""The calculation runs on one thread, in BLAS and in HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from highspy import Highs
from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Its products are too small to gain from more, and sums must add in the same order on every machine.

    HiGHS sizes a thread's pool at its first solve, and refuses a later solve that asks for another size. So the pool
    is dropped before the calculation and after it, and the caller's next solve makes its own again.
    """
    Highs.resetThreadScheduler(True)
    try:
        with _controller().limit(limits=1):
            yield
    finally:
        Highs.resetThreadScheduler(True)
