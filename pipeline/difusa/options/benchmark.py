"""Leaving one site out at a time."""

from typing import Annotated, Literal

from pydantic import Field

from difusa.options.base import Options


class Benchmark(Options):
    """Pretraining on all the stations, and scoring it by leaving one site out at a time."""

    steps_minutes: list[Literal[1, 2, 5, 10, 15, 30, 60]] = Field([60, 15, 1], min_length=1)
    """Steps to score at. Each station is scored at those that its record allows."""
    together_km: float = Field(100.0, ge=0)
    """Stations closer than this are one site, and are held out together."""
    not_averaged: list[str] = []
    """Stations that are trained on and scored, but left out of the means over stations."""
    doubtful: list[str] = []
    """Stations whose DHI is in doubt. They are scored, but neither trained on nor averaged."""
    reserved: list[str] = []
    """Stations that nothing is trained on, and that are scored only in the table of inputs."""
    members: int = Field(9, ge=2, le=32)
    """Networks in the ensemble. The sites that each leaves out calibrate the intervals."""
    hidden_units: list[Annotated[int, Field(ge=1, le=1024)]] = Field([128, 64], min_length=1)
    """Width of each hidden layer."""
    updates: int = Field(2500, ge=1)
    """Batches of 512 rows that each network learns from."""
    estimator_rows: int = Field(5000, ge=1)
    """The most rows of each station that one of your estimators learns from."""
    seed: int = Field(0, ge=0)
    """For the training examples, the first weights and the bootstrap."""
