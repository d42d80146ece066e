"""Planted periods of wrongly scaled GHI."""

import numpy as np
import pytest

from difusa.analysis.station import check
from difusa.features.table import predictors
from difusa.options.quality import QualityOptions
from difusa.quality.context import failures


@pytest.mark.parametrize("minutes", [5, 60])
@pytest.mark.parametrize("gain", [0.5, 1, 1.3, 1.9])
def test_ten_scaled_days_are_rejected_and_no_others(simulated, gain, minutes):
    record = simulated(days=60, minutes=minutes)
    del record.data["dhi"], record.data["dni"]
    X = predictors(record)
    day = X["solar_day"] - X["solar_day"].min()
    planted = day.between(25, 34).to_numpy()
    # A low gain shows only on cloudless days.
    clear = 1100 * X["cos_zenith"] * np.exp(-0.059 / X["cos_zenith"].clip(lower=0.01))
    record.data.loc[day.isin([27, 32]), "ghi"] = clear
    record.data.loc[planted, "ghi"] *= gain
    found = check(record, QualityOptions())
    assert not failures(found.flags["ghi_gain_shift"])[~planted].any()
    share = found.rejected("ghi")[planted & (X["solar_zenith"] < 80)].mean()
    assert share == 0 if gain == 1 else share > 0.85
