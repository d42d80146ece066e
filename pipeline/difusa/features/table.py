"""The table that every Kd model reads, and the target that it learns."""

import dataclasses

import numpy as np
import pandas as pd

from difusa.core.averaging import average
from difusa.core.record import FURTHER, Record, require_site
from difusa.options.features import FeatureOptions
from difusa.solar.geometry import sun_geometry


def predictors(record: Record) -> pd.DataFrame:
    """A Kd model's ``X``: one row for each row of the record, night and gaps included.

    It holds the record's variables except ``dhi``, and its further columns; the columns of
    `sun_geometry`; ``kt`` (NaN at night); ``day_of_year`` and ``hour`` (1 to 24) in local standard
    time; and the constants ``step_minutes``, ``instant``, ``latitude``, ``longitude``, ``altitude``
    and ``altitude_looked_up``.
    """
    site = require_site(record)
    sun = sun_geometry(record.times, record.span, site)
    measured = record.data.drop(columns="dhi", errors="ignore")
    if record.further is not None:
        further = record.further.reindex(record.times)
        measured = measured.assign(
            **further.rename(columns=lambda name: name.removeprefix(FURTHER))
        )
    if "ghi" not in measured:
        measured = measured.assign(ghi=np.nan)
    local = site.local_time(record.times + record.span / 2)
    return pd.concat([measured, sun], axis="columns", sort=False).assign(
        kt=measured["ghi"].clip(lower=0) / sun["ghi_extra"].where(sun["ghi_extra"] > 0),
        day_of_year=local.day_of_year.to_numpy(),
        hour=local.hour.to_numpy() + 1,
        step_minutes=record.step / pd.Timedelta(minutes=1),
        instant=record.instant,
        latitude=site.latitude,
        longitude=site.longitude,
        altitude=site.altitude,
        altitude_looked_up=site.altitude_looked_up,
    )


def modelling_table(clean: Record, options: FeatureOptions) -> pd.DataFrame:
    """Average a record, and add the sun's geometry and the diffuse fraction.

    Parameters
    ----------
    clean : Record
        With NaN wherever quality control failed, and irradiance in W/m².
    options : FeatureOptions
        The step of the means, and the limits of daylight.

    Returns
    -------
    DataFrame
        The `predictors` of the means, with ``kd`` and ``daylight``. That mask marks the rows with
        enough sun and light to learn from and to score, and depends on GHI alone.

    Notes
    -----
    Both means are taken over the moments that have GHI and DHI. At night Kd is NaN::

        Kd = mean DHI / mean GHI,  clipped to [0, 1]
    """
    step = pd.Timedelta(minutes=options.step_minutes)
    table = predictors(average(clean, step, options.min_coverage))

    pair = clean.data.reindex(columns=["ghi", "dhi"])
    pair = pair.where(pair["ghi"].notna() & pair["dhi"].notna(), axis="index")
    means = average(dataclasses.replace(clean, data=pair), step, options.min_coverage).data
    lit = (table["cos_zenith"] > 0) & (means["ghi"] > 0)
    return table.assign(
        kd=(means["dhi"] / means["ghi"]).clip(0, 1).where(lit),
        daylight=(table["solar_zenith"] < options.max_zenith) & (table["ghi"] > options.min_ghi),
    )
