"""Where stages and independent fits run."""

from pydantic import Field

from difusa.options.base import Options


class ComputeOptions(Options):
    """Where stages and fits run. No result depends on it, so a change reruns no stage."""

    workers: int | None = Field(None, ge=1, le=1024)
    """Local workers; null for one on each core."""
    scheduler: str | None = Field(None, min_length=1)
    """A Dask scheduler to use instead, such as tls://10.0.0.5:8786; null for this machine."""
