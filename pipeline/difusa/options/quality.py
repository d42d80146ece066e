"""Thresholds and repairs of quality control."""

from os import PathLike, fspath
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from difusa.options.base import Options
from difusa.options.logbook import Entry
from difusa.options.sensor import SensorOptions


class ShadowRing(Options):
    """The band that shades the diffuse sensor."""

    width: float = Field(gt=0, le=1)
    """Metres."""
    radius: float = Field(gt=0, le=5)
    """Metres."""

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        if self.width > 0.5 * self.radius:
            raise ValueError("the width is more than half the radius. Give both in metres.")
        return self


class QualityOptions(SensorOptions):
    """Thresholds and repairs of quality control."""

    repair_clock: bool = True
    """True moves the timestamps of periods that disagree with the sun; false keeps them."""
    subtract_night_offset: bool = True
    """True subtracts a lasting offset that the nights show; false keeps it."""
    shadow_ring: ShadowRing | None = None
    """Its width and radius in metres, if DHI is measured under a ring and not yet corrected."""
    maintenance: list[Entry] | str = []
    """The logbook: a file such as log.csv, or a list of its entries. See docs/how-to/logbook.md."""
    max_zenith: float = Field(85.0, ge=60, le=90)
    """Degrees. Beyond it the sun counts as low: such rows are kept, and are not daylight."""
    min_irradiance: float = Field(-4.0, ge=-100, le=0)
    """W/m². The lowest possible reading in daylight."""
    max_night_offset: float = Field(4.0, gt=0, le=100)
    """W/m². Nights whose median lies further from zero show an offset."""
    closure_tolerance: float = Field(0.08, gt=0, le=1)
    """Largest departure of GHI / (DHI + DNI cos Z) from 1, at zeniths below 75°."""
    closure_tolerance_low_sun: float = Field(0.15, gt=0, le=1)
    """The same, at zeniths from 75°."""
    closure_drift_tolerance: float = Field(0.05, gt=0, le=1)
    """The same, for the median of nine days' totals."""
    max_kd: float = Field(1.05, ge=1, le=2)
    """Largest DHI / GHI at zeniths below 75°; 0.05 more is allowed from there."""
    max_kt: float = Field(1.35, ge=0.8, le=3)
    """Largest clearness index."""
    max_hourly_kt: float = Field(0.86, ge=0.7, le=3)
    """Largest clearness index of a whole hour at sea level; 0.06 is added per km of altitude."""
    tracker_minutes: float = Field(60.0, gt=0, le=10_000)
    """Minutes of bright sky without any beam that show a stopped tracker."""
    stale_minutes: float = Field(15.0, gt=0, le=1440)
    """Minutes from which equal values, or values on a straight line, are a fault."""
    bad_day_share: float = Field(0.3, gt=0, le=1)
    """A day fails as a whole if more than this share of its daylight rows fail; 1 for never."""
    horizon: bool = True
    """True looks for obstacles that hide the sun."""
    thresholds: dict[str, float] = {}
    """Settings of single tests, such as min_kd. See docs/reference/generated/quality-tests.md."""

    @field_validator("maintenance", mode="before")
    @classmethod
    def _is_a_file_or_entries(cls, value: Any) -> list[Entry] | str:
        if isinstance(value, str | PathLike):
            return fspath(value) or []
        if not isinstance(value, list | tuple):
            raise ValueError("should be the name of a file, or a list of entries, or [].")
        entries = [Entry.parse(each, str(number)) for number, each in enumerate(value)]
        return [
            entry.model_copy(update={"place": entry.place or f"Entry {number} of maintenance"})
            for number, entry in enumerate(entries, 1)
        ]

    @property
    def logbook(self) -> list[Entry]:
        """The entries of ``maintenance``. `with_logbook_read` must have read any file."""
        assert not isinstance(self.maintenance, str)
        return self.maintenance
