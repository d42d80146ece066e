"""Figures of what difusa's functions return. The report is drawn with the same code.

Each function draws on the Axes ``ax``, or on a new pyplot figure, and returns the Axes. None
changes matplotlib's settings or backend.
"""

from difusa.plot.carpet import heatmap
from difusa.plot.irradiation import long_term, totals
from difusa.plot.plant import daily_losses, losses, monthly_losses
from difusa.plot.quality import flags, kd_kt

__all__ = [
    "daily_losses",
    "flags",
    "heatmap",
    "kd_kt",
    "long_term",
    "losses",
    "monthly_losses",
    "totals",
]
