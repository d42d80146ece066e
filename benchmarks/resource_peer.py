"""Monthly totals as an analyst would script them: FILE LATITUDE LONGITUDE ALTITUDE TILT OUTPUT."""

import sys

import numpy as np
import pandas as pd
import pvlib
from pvanalytics.quality import gaps, irradiance

source, *numbers, output = sys.argv[1:]
latitude, longitude, altitude, tilt = map(float, numbers)

ghi = pd.read_csv(source, index_col="time")["ghi"]
ghi.index = pd.to_datetime(ghi.index, format="ISO8601", utc=True) + pd.Timedelta(seconds=30)
sun = pvlib.solarposition.get_solarposition(ghi.index, latitude, longitude, altitude)
extra = pvlib.irradiance.get_extra_radiation(ghi.index)

possible = irradiance.check_ghi_limits_qcrad(ghi, sun["zenith"], extra)
stale = gaps.stale_values_round(ghi, window=30, decimals=1) & (ghi > 5)
ghi = ghi.where(possible & ~stale).clip(lower=0)

pressure = pvlib.atmosphere.alt2pres(altitude)
dni = pvlib.irradiance.dirint(ghi, sun["zenith"], ghi.index, pressure).fillna(0)
dhi = ghi - dni * np.cos(np.radians(sun["zenith"]))
plane = pvlib.irradiance.get_total_irradiance(
    tilt,
    180,
    sun["apparent_zenith"],
    sun["azimuth"],
    dni,
    ghi,
    dhi,
    extra,
    albedo=0.2,
    model="perez",
)

table = pd.DataFrame({"ghi": ghi, "dhi": dhi, "dni": dni, "poa": plane["poa_global"]})
months = table.tz_convert("Etc/GMT-1").resample("MS").sum() / 60_000
months.set_axis(months.index.strftime("%Y-%m")).to_csv(output, index_label="period")
