"""How the modelling table is averaged and split."""

from collections.abc import Collection
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from difusa.options.base import Options
from difusa.options.network_inputs import checked_custom_name, is_free_name


class FeatureOptions(Options):
    """Averaging, and the rows that Kd models learn from and are scored on."""

    step_minutes: int = Field(60, ge=1, le=60)
    """Length of the means. A coarser record keeps its own step."""
    min_coverage: float = Field(0.8, gt=0, le=1)
    """Share of an interval that must hold good values for its mean to count."""
    max_zenith: float = Field(85.0, gt=0, le=90)
    """Degrees. Rows with a lower sun are neither learnt from nor scored."""
    min_ghi: float = Field(20.0, ge=0)
    """W/m². Darker rows are neither learnt from nor scored."""
    train_until: str | None = None
    """A date, such as "2024-03-31". Models see no later rows, so later files retrain nothing."""
    extra: dict[str, Annotated[str, AfterValidator(checked_custom_name)]] = {}
    """Your own predictors, as NAME: custom.MODULE.FUNCTION. Each turns the table into a Series."""

    def functions_for(self, inputs: Collection[str]) -> dict[str, str]:
        """The entries of ``extra`` that are among a model's ``inputs``."""
        return {name: path for name, path in self.extra.items() if name in inputs}

    @field_validator("extra")
    @classmethod
    def _free_names(cls, extra: dict[str, str]) -> dict[str, str]:
        for name in extra:
            if not is_free_name(name):
                raise ValueError(
                    f"{name!r} cannot name a predictor. Use letters, digits and _, and no name "
                    "that the modelling table has."
                )
        return extra

    @field_validator("train_until", mode="before")
    @classmethod
    def _is_a_date(cls, value: Any) -> str | None:
        try:
            return None if value is None else date.fromisoformat(str(value)).isoformat()
        except ValueError:
            raise ValueError(f'{str(value)!r} is not a date. Write it as "2024-03-31".') from None

    @field_validator("step_minutes")
    @classmethod
    def _divides_the_hour(cls, minutes: int) -> int:
        if 60 % minutes:
            raise ValueError(f"{minutes} does not divide an hour. Use 1, 5, 10, 15, 30 or 60.")
        return minutes


class SplitOptions(Options):
    """One split into training, validation and test rows, shared by all models."""

    method: Literal["days", "periods", "years", "rows"] = "days"
    """Random whole days; periods or whole years in order; or random rows, which flatters models."""
    validation: float = Field(0.15, gt=0, lt=1)
    """Share that stops training and chooses between models."""
    test: float = Field(0.15, gt=0, lt=1)
    """Share that is only ever scored."""
    seed: int = Field(0, ge=0)
    """For the random methods."""

    @model_validator(mode="after")
    def _leaves_training_rows(self) -> Self:
        if self.validation + self.test >= 1:
            raise ValueError("validation and test leave nothing to train on. Lower one of them.")
        return self
