"""``difusa.fit_power_curve``."""

from difusa.analysis.plant import fit_power_curve

__all__ = ["fit_power_curve"]
