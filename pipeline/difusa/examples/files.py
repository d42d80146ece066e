"""The example data as files."""

import tempfile
from filecmp import cmp
from pathlib import Path
from shutil import copyfile

from difusa.core.errors import DifusaError
from difusa.core.files import atomic_write, write_text
from difusa.core.storage import write_csv
from difusa.examples.measured import GRAZ, graz, system_50, system_50_logs
from difusa.examples.simulated import simulated_satellite

#: The file that says what the others hold.
ABOUT = "example-data.txt"
_ABOUT_TEXT = """\
A station at Graz, Austria: latitude 47.0472, longitude 15.4364, altitude 344 m.
Fernheizwerk Graz, from the SunPeek project's example data (CC BY-SA 4.0), averaged to 10 minutes.

  station.csv    2017, measured: GHI, DNI, temperature, humidity and wind
  ghi.csv        its GHI alone
  tilted.csv     its pyranometer that is tilted by 30 degrees and faces south
  satellite.csv  SIMULATED, hourly, 2003 to 2017: the station's days, shuffled within their season,
                 with GHI planted 6% too high. It stands in for a satellite series, and is not
                 Graz's climate. `difusa fetch` gets a real one.

A PV array at Golden, Colorado: latitude 39.7406, longitude -105.1775, altitude 1795 m.
NREL (system 50 of PVDAQ, and the NSRDB), as packaged in pvanalytics (MIT licence).

  inverter.csv   April 2011 to 2013, measured: AC power in W every 15 minutes. Its clock followed
                 daylight saving time, so that its summer timestamps are an hour late.
  weather.csv    MODELLED from satellite images: GHI and temperature every 30 minutes
  plant.csv      both in one table, every 30 minutes, with the inverter's clock put right
"""


def write_files(folder: Path) -> list[str]:
    """Write the files into ``folder``, and give their names.

    If a file of one of those names holds something else, nothing is written.
    """
    if folder.exists() and not folder.is_dir():
        raise DifusaError(f"{folder} is a file. Name a folder to write the example data into.")
    with tempfile.TemporaryDirectory() as scratch:
        new = _write(Path(scratch))
        for file in new:
            old = folder / file.name
            if (old.exists() or old.is_symlink()) and not (old.is_file() and cmp(old, file, False)):
                raise DifusaError(
                    f"{old} exists and holds something else, so nothing was written. Name another "
                    "folder."
                )
        for file in new:
            if not (folder / file.name).exists():
                with atomic_write(folder / file.name) as target:
                    copyfile(file, target)
    return [file.name for file in new]


def _write(folder: Path) -> list[Path]:
    station, (inverter, weather) = graz(), system_50_logs()
    satellite = simulated_satellite(station, GRAZ["latitude"], GRAZ["longitude"])
    tables = {
        "station.csv": station.drop(columns="poa_global"),
        "ghi.csv": station[["ghi"]],
        "tilted.csv": station[["poa_global"]],
        "satellite.csv": satellite.assign(modelled=True),
        "inverter.csv": inverter.assign(instant=True),
        "weather.csv": weather.assign(modelled=True, instant=True),
        "plant.csv": system_50().assign(modelled=True, instant=True),
    }
    for name, table in tables.items():
        write_csv(folder / name, table)
    write_text(folder / ABOUT, _ABOUT_TEXT)
    return [folder / name for name in (*tables, ABOUT)]
