"""The keys of free mappings in the options, which only the steps that read them can judge."""

from difusa.core.errors import OptionError
from difusa.options.quality import QualityOptions
from difusa.quality.flags import THRESHOLDS


def require_known_thresholds(options: QualityOptions) -> None:
    """Refuse a key of ``thresholds`` that no quality test declares."""
    if unknown := options.thresholds.keys() - THRESHOLDS:
        reason = f"unknown key. The keys here are {', '.join(THRESHOLDS)}."
        raise OptionError(f"thresholds.{min(unknown)}", reason)
