"""What a sweep stores beside its tables."""

from typing import NamedTuple


class SweepSummary(NamedTuple):
    """Combinations are given by name."""

    hidden_units: int
    #: Every variable that some combination takes.
    inputs: list[str]
    #: The best on validation that needs only GHI, and the best that does not leak.
    best_ghi_only: str | None
    best: str | None
    #: The validation error of answering the training mean.
    baseline_mse: float
    validation_rows: int
    #: Variables that were asked for and left out, with the reason.
    dropped: dict[str, str]
    activation: str = "tanh"
