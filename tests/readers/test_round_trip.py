"""One real record in random layouts, units, zones and labels is read back, or refused."""

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.options.source import ReadOptions, parse_zone
from difusa.readers.read import read
from difusa.studies.datasets import dataset_files

SITE = {"latitude": 39.742, "longitude": -105.1727}
SITE_TITLES = [
    [["Latitude: 39.742"], ["Longitude: -105.1727"]],
    [["Lat (deg N):", "39.742"], ["Long (deg W):", "105.1727"]],
    [["Lat/Lon: 39.742 / -105.1727"]],
    [["Golden (39.742 N 105.1727 W)"]],
    [["Site", "Latitude", "Longitude"], ["Golden", "39.742", "-105.1727"]],
]
ZONES = ["UTC", "UTC-07:00", "UTC+09:00", "America/Denver", "Pacific/Auckland"]
#: Values in each unit from W/m², for a step of so many seconds.
UNITS = {
    "W/m2": lambda ghi, _: ghi,
    "kW/m²": lambda ghi, _: ghi / 1e3,
    "Wh/m2": lambda ghi, seconds: ghi * seconds / 3600,
    "MJ/m2": lambda ghi, seconds: ghi * seconds / 1e6,
    "J/cm²": lambda ghi, seconds: ghi * seconds / 1e4,
}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y年%m月%d日"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H時%M分"]
PARTS = {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"}
MATRICES = ("times across", "days across", "days of a month across")
LAYOUTS = ("timestamp", "date and time", "parts", "day of year", "date in the title", *MATRICES)
REMARK = ["# Contents: time of each record", " air temperature", " wind speed"]


@pytest.fixture(scope="module")
def ghi():
    """SERF East's irradiance in 2016, by the start of each quarter of an hour."""
    table = pd.read_csv(list(dataset_files("serf_east").values())[1], index_col=0)
    return table["ghi"].set_axis(pd.to_datetime(table.index, utc=True).as_unit("ns"))


def time_columns(layout, stamps, date, time):
    formats = {
        "timestamp": {"Timestamp": f"{date} {time}"},
        "parts": PARTS,
        "day of year": {"Year": "%Y", "DOY": "%j", "Time": time},
        "date in the title": {"Time": time},
        "days of a month across": {"Date": "%d", "Time": time},
    }.get(layout, {"Date": date, "Time": time})
    return pd.DataFrame({name: stamps.strftime(each) for name, each in formats.items()})


def written(ghi, random):
    """A file's text, the options that it needs, its record, and whether it leaves the zone open."""

    def pick(choices):
        return choices[random.integers(len(choices))]

    layout, zone, unit, date = pick(LAYOUTS), pick(ZONES), pick(list(UNITS)), pick(DATES)
    step, label = pd.Timedelta(minutes=pick([15, 30, 60])), pick(["start", "centre", "end"])
    means = ghi.resample(step).mean()
    stamps = means.index + step * {"start": 0, "centre": 0.5, "end": 1}[label]
    stamps = stamps.tz_convert(parse_zone(zone))
    first = pd.Timestamp("2016-07-03") + pd.Timedelta(days=random.integers(90))
    days = 1 if layout == "date in the title" else random.integers(2, 6)
    if layout == "days of a month across":
        first, days = pd.Timestamp("2016-08-01"), 31
    kept = (stamps.tz_localize(None) - first).days.isin(range(days))
    means, stamps = means[kept], stamps[kept]

    time = "%H:%M:%S" if stamps.second.any() else pick(TIMES)
    layout = "timestamp" if layout == "parts" and stamps.second.any() else layout
    table = time_columns(layout, stamps, date, time)
    name, said = f"Global radiation ({unit})", []
    titles, options = [*pick(SITE_TITLES)], {}
    if random.random() < 0.3:
        titles, options = [], dict(SITE)
    columns = {name: UNITS[unit](means.to_numpy(), step.total_seconds())}
    ways = ["option", "title", "heading", "nowhere"] + ["column", "offsets"] * (
        layout not in MATRICES
    )
    zone_in = pick(ways)
    options |= {"timezone": zone} if zone_in == "option" else {}
    titles += [[f"Time zone: {zone}"]] * (zone_in == "title")
    said += [zone] * (zone_in == "heading")
    if zone_in in ("column", "offsets"):
        columns["Time Zone"] = zone if zone_in == "column" else stamps.strftime("%z")
    if random.random() < 0.5:
        options["label"] = label
    else:
        titles.append([f"Values are stamped at the {label} of the interval"])
    titles += [[f"Report of {first:{date}}"]] * (layout == "date in the title")
    titles += [["August 2016"]] * (layout == "days of a month across")
    titles += [REMARK] * (layout not in MATRICES and random.random() < 0.3)

    table = table.assign(**columns)
    if layout in MATRICES:
        down, across = ("Date", "Time") if layout == "times across" else ("Time", "Date")
        order = {key: table[key].unique() for key in ("Date", "Time")}
        order["Time"] = table["Time"][stamps.time.argsort()].unique()
        table = table.pivot(index=down, columns=across, values=name)
        table = table.reindex(index=order[down], columns=order[across]).reset_index()
        titles.append([name])
    corner = table.columns[0]
    table = table.rename(columns={corner: " ".join([corner, *(f"({each})" for each in said)])})
    delimiter, decimal = pick([(",", "."), (";", ","), ("\t", ".")])
    body = table.to_csv(sep=delimiter, decimal=decimal, index=False, float_format="%.6f")
    text = "".join(delimiter.join(row) + "\n" for row in titles) + body
    return text, options, means, zone_in == "nowhere"


def assert_read_back_or_refused(ghi, seed, save):
    text, options, means, no_zone = written(ghi, np.random.default_rng(seed))
    try:
        reading = read([save(text)], ReadOptions(**options))
    except DifusaError as error:
        assert ("--timezone" in str(error) and no_zone) or "--date-order" in str(error)
        return
    assert not no_zone
    for record in (reading.record, read([save(text)], reading.options).record):
        found = record.data["ghi"].dropna()
        assert found.index.equals(means.index)
        assert found.to_numpy() == pytest.approx(means.to_numpy(), abs=0.01)
        assert [record.site.latitude, record.site.longitude] == pytest.approx(list(SITE.values()))


@pytest.mark.parametrize("seed", [*range(40), 817])
def test_the_record_comes_back_with_the_users_options_and_the_settled_ones(ghi, seed, save):
    assert_read_back_or_refused(ghi, seed, save)
