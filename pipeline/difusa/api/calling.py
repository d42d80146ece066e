"""What every public function does around its work."""

from collections.abc import Iterator
from contextlib import contextmanager

from difusa.core.threads import one_thread
from difusa.core.wording import front_end


@contextmanager
def as_function() -> Iterator[None]:
    """Name options as keywords, and hold BLAS to one thread so that cores change no result."""
    with front_end("function"), one_thread():
        yield
