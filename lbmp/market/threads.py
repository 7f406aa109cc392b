"""The calculation runs on one BLAS thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Its products are too small to gain from more, and sums must add in the same order on every machine."""
    with _controller().limit(limits=1):
        yield
