"""What can be checked of Bassetto et al. from the paper alone: Table 3, Eq. 1 and the misprints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pvlib.solarposition import declination_cooper69

from difusa.core.record import Record
from difusa.features.table import predictors
from difusa.separation.published.catalogue import published_model
from difusa.solar.geometry import sun_geometry
from difusa.solar.site import Site
from difusa.studies.checks.verdicts import Check, erratum, exact

_FIRST_YEAR = "2020"
#: Cooper's declination, which the study used, is 0.7° off on these days, and that moves I0.
_DECLINATION_TOLERANCE, _I0_TOLERANCE = 1.0, 8.0


def check_printed(published: Mapping[str, Any]) -> list[Check]:
    """Hold difusa's geometry and its Eq. 1 to the printed rows."""
    rows = pd.DataFrame(published["table_3"])
    X = _our_predictors(rows, Site(**published["site"]))
    normal = published["table_3_normal_irradiance"]
    checks = []
    for number, (row, (_, ours)) in enumerate(zip(rows.itertuples(), X.iterrows(), strict=True), 1):
        checks += [
            exact("Table 3", f"Row {number} Kt", row.kt, row.ghi / row.i0, 0.005),
            exact(
                "Table 3", f"Row {number} I0", row.i0, normal * ours["cos_zenith"], _I0_TOLERANCE
            ),
            exact(
                "Table 3",
                f"Row {number} declination",
                row.declination,
                ours["declination"],
                _DECLINATION_TOLERANCE,
                f"Cooper's formula gives {np.degrees(declination_cooper69(row.day)):.2f}.",
            ),
        ]
    equation = np.polynomial.Polynomial(published["equation_1"]["coefficients"])
    noon = X.iloc[[int(X["cos_zenith"].argmax())]]
    own_kt = "The model takes Kt from pvlib, which approximates the sun's distance."
    for kt in (0.2, 0.4, 0.6, 0.8):
        kd = published_model("bassetto").predict(noon.assign(kt=kt, ghi=kt * noon["ghi_extra"]))
        checks.append(exact("Eq. 1", f"Kd at Kt {kt}", equation(kt), kd.iloc[0], 1e-3, own_kt))
    return checks + _errata(published, rows, X)


def _our_predictors(rows: pd.DataFrame, site: Site) -> pd.DataFrame:
    """The modelling table at the instants when the sun has each row's hour angle."""
    hours = 12 + rows["hour_angle"].to_numpy() / 15
    days = pd.Timestamp(_FIRST_YEAR, tz="UTC") + pd.to_timedelta(rows["day"].to_numpy() - 1, "D")
    rough = days + pd.to_timedelta(hours - site.longitude / 15, "h")
    solar_time = sun_geometry(rough, pd.Timedelta(0), site)["solar_time"].to_numpy()
    times = rough + pd.to_timedelta(hours - solar_time, "h")
    data = rows[["ghi"]].set_axis(times.rename("time"))
    return predictors(Record(data, pd.Timedelta(hours=1), instant=True, site=site))


def _errata(published: Mapping[str, Any], rows: pd.DataFrame, X: pd.DataFrame) -> list[Check]:
    first, table_5 = rows.iloc[0], published["table_5"]
    mean_kd = table_5["C1"]["rmse"] / table_5["C1"]["rrmse"]
    return [
        erratum(
            "Text",
            "Kt of row 1, defined as I0/Ig",
            published=first["i0"] / first["ghi"],
            corrected=first["kt"],
            ours=X["kt"].iloc[0],
            tolerance=0.03,
            evidence="Kt is Ig/I0, as every row of Table 3 shows.",
        ),
        erratum(
            "Table 3",
            "Extraterrestrial normal irradiance behind I0",
            published=published["table_3_normal_irradiance"],
            corrected=1361 * (1 + 0.033 * np.cos(2 * np.pi * first["day"] / 365)),
            ours=X["dni_extra"].iloc[0],
            tolerance=10,
            evidence="The Earth is nearer the sun than average in March. I0 is also taken at whole "
            "hour angles, and is not the hour's mean.",
        ),
        erratum(
            "Table 5",
            "RMSE of the polynomial",
            published=published["polynomial_rmse_as_printed"],
            corrected=table_5["Polynomial"]["rmse"],
            ours=table_5["Polynomial"]["rrmse"] * mean_kd,
            tolerance=0.002,
            evidence="Ours is the printed rRMSE times the mean Kd that the row of C1 implies.",
        ),
    ]
