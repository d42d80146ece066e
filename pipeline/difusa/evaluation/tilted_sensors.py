"""What real tilted sensors give, alone and beside GHI, against stations' own components."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance

from difusa.core.averaging import average
from difusa.core.record import Record, require_site
from difusa.features.table import predictors
from difusa.separation.base import KdModel
from difusa.separation.chain import separate_record
from difusa.separation.tilted.model import ESTIMATES, reverse_transpose
from difusa.separation.tilted.second_plane import refine
from difusa.solar.closure import COMPONENTS, MAX_ZENITH_FOR_DNI
from difusa.solar.sensor_plane import SensorPlane
from difusa.solar.transposition import ALBEDO

#: The published plane of each station's ``poa_global``. The networks saw no station near these.
PLANES = {
    "graz": SensorPlane(30, 180),
    "golden_tilted": SensorPlane(40, 180),
    "enerpos": SensorPlane(9, 14),
}
_HOUR = pd.Timedelta(hours=1)
#: A shorter record is left out of the lowest coverage.
_FEWEST_DAYS_A_YEAR = 330


def input_rows(records: Mapping[str, Record], models: Mapping[str, KdModel]) -> pd.DataFrame:
    """The model card's rows, from the clean ``records`` that are among the `PLANES`.

    ``models`` has for each a Kd model that did not see it. Scores are means over the stations.
    """
    hourly = {name: average(records[name], _HOUR, 0.8) for name in PLANES if name in records}
    if not hourly:
        return pd.DataFrame()
    alone = {name: scores_alone(record, PLANES[name]) for name, record in hourly.items()}
    beside = {name: scores_beside(record, models[name]) for name, record in hourly.items()}
    years = [name for name, each in hourly.items() if np.ptp(each.sun.date) >= _FEWEST_DAYS_A_YEAR]
    best = "The better of pvlib's gti_dirint and Driesse"
    lines = [
        ("A tilted sensor alone", "Hourly GHI RMSE (W/m²)", alone, "ghi", best),
        ("A tilted sensor alone", "Hourly DNI RMSE (W/m²)", alone, "dni", best),
        ("A tilted sensor beside GHI", "Hourly Kd RMSE", beside, "kd", "difusa from GHI alone"),
    ]
    rows = []
    for given, score, scores, variable, peer in lines:
        table = pd.DataFrame({name: each.loc[variable] for name, each in scores.items()}).T
        rows.append(
            {"input": given, "score": score, "stations": len(table)}
            | {"difusa": table["rmse"].mean(), "peer": peer, "peer_score": table["peer"].mean()}
            | {"coverage": np.average(table["coverage"], weights=table["rows"])}
            | {"lowest_coverage": table.loc[years, "coverage"].min()}
        )
    return pd.DataFrame(rows)


def scores_alone(record: Record, plane: SensorPlane) -> pd.DataFrame:
    """The scores of each of the `ESTIMATES` from ``poa_global``, and the better peer's RMSE."""
    X = predictors(record.with_data(record.data[["poa_global"]]))
    peers = pvlib_estimates(X, plane, require_site(record).altitude)
    return _scores(record, reverse_transpose(X, plane), peers)


def scores_beside(record: Record, model: KdModel) -> pd.DataFrame:
    """The scores of a model's split with ``poa_global``, and its RMSE without as the peer's."""
    given = record.with_data(record.data[["ghi", "poa_global"]])
    plain = separate_record(given, model).table.loc[:, "ghi":"kd_high"]
    split = {str(name): values.to_numpy(copy=True) for name, values in plain.items()}
    refine(given, model, split)
    return _scores(record, pd.DataFrame(split, plain.index), [plain])


def pvlib_estimates(X: pd.DataFrame, plane: SensorPlane, altitude: float) -> list[pd.DataFrame]:
    """The components by Marion (2015), and by Driesse et al. (2024) with Erbs's split."""
    sun, poa = (X["solar_zenith"], X["solar_azimuth"]), X["poa_global"].clip(lower=0)
    angles, pressure = (plane.tilt, plane.azimuth), atmosphere.alt2pres(altitude)
    lit = (sun[0] < MAX_ZENITH_FOR_DNI) & (poa > 0)
    with warnings.catch_warnings(action="ignore"):  # of the rows that do not converge
        marion = irradiance.gti_dirint(
            poa, irradiance.aoi(*angles, *sun), *sun, X.index, *angles, pressure, albedo=ALBEDO
        )
        ghi = irradiance.ghi_from_poa_driesse_2023(
            *angles, sun[0][lit], sun[1][lit], poa[lit], X["dni_extra"][lit], albedo=ALBEDO
        )
    driesse = irradiance.erbs_driesse(ghi, sun[0][lit], dni_extra=X["dni_extra"][lit])
    tables = marion, driesse.assign(ghi=ghi).reindex(X.index)
    return [table.assign(kd=table["dhi"] / table["ghi"]) for table in tables]


def _scores(record: Record, found: pd.DataFrame, peers: list[pd.DataFrame]) -> pd.DataFrame:
    """By variable, over the daylight rows that the station and every method have."""
    truth = record.data[list(COMPONENTS)].clip(lower=0)
    truth["kd"] = (truth["dhi"] / truth["ghi"]).clip(upper=1)
    rows = (record.sun.zenith < MAX_ZENITH_FOR_DNI) & record.data["poa_global"].notna()
    for table in (truth, found, *peers):
        rows &= np.isfinite(table[list(ESTIMATES)]).all(axis="columns")
    scores = {}
    for name in ESTIMATES:
        true = truth.loc[rows, name]
        ours, *others = (np.sqrt(((each[name] - true) ** 2).mean()) for each in (found, *peers))
        low, high = found.reindex(true.index, columns=[f"{name}_low", f"{name}_high"]).to_numpy().T
        scores[name] = {
            "rows": len(true),
            "rmse": ours,
            "peer": min(others),
            "sum_error": 100 * (found.loc[rows, name].sum() / true.sum() - 1),
            "coverage": 100 * true.between(low, high).mean(),
        }
    return pd.DataFrame(scores).T
