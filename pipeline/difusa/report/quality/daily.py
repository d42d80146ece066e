"""The picture of a record of daily totals."""

import numpy as np
from matplotlib.figure import Figure

from difusa.core.arrays import Bools
from difusa.plot import drawing
from difusa.quality.context import QCContext
from difusa.report.page import style

_KWH_PER_WATT = 0.024


def daily_totals(rows: QCContext, rejected: Bools) -> Figure:
    """Each day's GHI beneath a clear sky's. A rejected day beyond the axis is drawn at its edge."""
    figure, (axes,) = style.new_figure(height=3.0)
    dates = rows.site.local_time(rows.days.starts).to_numpy()
    clear = _KWH_PER_WATT * rows.days.clear.mean(axis=1)
    top = 1.6 * max(clear.max(), 0.1)
    ghi = np.clip(_KWH_PER_WATT * rows["ghi"], 0, top)
    axes.plot(dates, clear, color=drawing.GREY, linewidth=1, label="Clear sky")
    axes.plot(dates[~rejected], ghi[~rejected], ".", ms=3, color=drawing.BLUE, label="Passed")
    if rejected.any():
        axes.plot(
            dates[rejected], ghi[rejected], "x", ms=3, color=drawing.VERMILION, label="Removed"
        )
    drawing.date_axis(axes)
    axes.set(ylabel="GHI (kWh/m² a day)", ylim=(0, None))
    figure.legend(loc="outside right upper")
    return figure
