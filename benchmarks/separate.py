"""A year of 1-minute GHI to DHI and DNI: the pretrained model against DIRINT in pvlib."""

import warnings

import numpy as np
import pandas as pd
import sunpeek_exampledata
from pvlib import atmosphere, irradiance, solarposition

import difusa
from benchmarks.contest import Contest

GRAZ = (47.0472, 15.4364, 344)


def contest() -> Contest:
    """Each side starts from the same Series. Ours includes its interval and its quality tests."""
    raw = pd.read_csv(sunpeek_exampledata.DEMO_DATA_PATH_1YEAR, sep=";", engine="pyarrow")
    raw = raw.set_index(pd.DatetimeIndex(raw["timestamps_UTC"], tz="UTC"))
    ghi, measured_dni = raw["rd_ghi"], raw["rd_dni"].to_numpy()

    def ours() -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore", category=difusa.DifusaWarning):
            return difusa.separate(ghi, *GRAZ)

    def peer() -> pd.DataFrame:
        middle = ghi.shift(freq="30s")
        zenith = solarposition.get_solarposition(middle.index, *GRAZ)["zenith"]
        dni = irradiance.dirint(middle, zenith, middle.index, atmosphere.alt2pres(GRAZ[2]))
        return pd.DataFrame({"dni": dni, "dhi": middle - dni * np.cos(np.radians(zenith))})

    def agree(our_result: pd.DataFrame, their_result: pd.DataFrame) -> tuple[bool, str]:
        errors = np.stack([our_result["dni"], their_result["dni"]]) - measured_dni
        daylight = ((our_result["solar_zenith"] < 85) & (ghi > 20)).to_numpy()
        rows = daylight & ~np.isnan(errors).any(axis=0)
        our_rmse, their_rmse = np.sqrt(np.mean(errors[:, rows] ** 2, axis=1))
        return bool(our_rmse <= their_rmse), (
            f"DNI's RMSE on {rows.sum():,} daylight minutes that both give is "
            f"{our_rmse:.0f} W/m² against DIRINT's {their_rmse:.0f}."
        )

    return Contest(
        work=f"{len(ghi):,} minutes of GHI at Graz to DHI and DNI with the pretrained model",
        peer_name="pvlib get_solarposition and dirint",
        ours=ours,
        peer=peer,
        agree=agree,
        target=2.5,
    )
