"""A real record under random layouts, units, decoys and counters: right, or the cause is named."""

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.studies.datasets import dataset_files

SITE = {"latitude": 39.742, "longitude": -105.1727}
NAMES = {
    "ghi": ["GHI", "Global radiation", "Globalstrahlung", "Radiação global", "SWin_Avg", "总辐射"],
    "power": ["AC Power", "Pac", "Leistung", "Potencia activa", "PV generation", "Puissance"],
    "temp_air": ["Air temperature", "Tamb", "Lufttemperatur", "Temperatura do ar"],
}
#: A unit, the values in it from those of a quarter of an hour, and whether they add up.
UNITS = {
    "ghi": [
        ("W/m2", lambda x: x, False),
        ("kW/m²", lambda x: x / 1e3, False),
        ("kJ/m2", lambda x: x * 0.9, True),
        ("J/cm²", lambda x: x * 0.09, True),
        ("Wh/m^2", lambda x: x / 4, True),
        ("J/m2", lambda x: x * 900, True),
    ],
    "power": [
        ("W", lambda x: x, False),
        ("kW", lambda x: x / 1e3, False),
        ("Wh", lambda x: x / 4, True),
        ("kWh", lambda x: x / 4e3, True),
    ],
    "temp_air": [
        ("°C", lambda x: x, False),
        ("K", lambda x: x + 273.15, False),
        ("°F", lambda x: x * 1.8 + 32, False),
        ("0.1 C", lambda x: x * 10, False),
    ],
}
#: Within a factor of four of the canonical unit, a few days' values cannot betray these.
MUST_BE_STATED = {"kJ/m2", "Wh"}
DECOYS = {
    "Clearsky GHI": lambda data: data["ghi"] * 1.3,
    "GHI max": lambda data: data["ghi"] * 1.2,
    "Reactive power (var)": lambda data: data["power"] * 0.1,
    "DC power (W)": lambda data: data["power"] * 1.04,
    "Consumption (W)": lambda data: 300 + data["temp_air"],
    "Feed-in power (W)": lambda data: (data["power"] - 300).clip(lower=0),
    "Inverter temperature": lambda data: 30 + data["power"] / 200,
    "Dir": lambda data: 180 + 3 * data["temp_air"],
    "Dew point": lambda data: data["temp_air"] - 9,
}


@pytest.fixture(scope="module")
def real():
    """SERF East's measured power, with the weather of its place."""
    tables = [pd.read_csv(path, index_col=0) for path in dataset_files("serf_east").values()]
    data = pd.concat(tables, axis=1).rename(columns={"ac_power": "power"})[list(NAMES)]
    times = pd.to_datetime(data.index, utc=True).as_unit("ns")
    return data.set_axis(times).assign(power=lambda data: data["power"].clip(lower=0))


def written(data, random):
    """The text, its options, and the variables whose unit it does not state."""

    def pick(choices):
        return choices[random.integers(len(choices))]

    local = (data.index - pd.Timedelta(hours=7)).tz_localize(None)
    columns, units, unstated = {}, {}, set()
    for variable in NAMES:
        unit, convert, adds_up = pick(UNITS[variable])
        values = convert(data[variable])
        counter = pick(["", "lifetime", "daily"]) if adds_up else ""
        if counter == "lifetime":
            values = values.cumsum() + 500 * values.max()
        elif counter:
            values = values.groupby(local.date).cumsum()
        columns[name := pick(NAMES[variable])] = values
        if unit in MUST_BE_STATED or random.random() < 0.6:
            units[name] = unit
        else:
            unstated.add(variable)
    columns |= {name: make(data) for name, make in DECOYS.items() if random.random() < 0.3}
    table = pd.DataFrame(columns).iloc[:, random.permutation(len(columns))]
    stamps = (local + pd.Timedelta("15min")).strftime(
        pick(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M %p", "%Y%m%d%H%M"])
    )
    delimiter, decimal = pick([(",", "."), (";", ","), ("\t", "."), (";", ".")])
    stated = [units.get(name, "") for name in table]
    inline = [
        f"{name} [{unit}]".removesuffix(" []") for name, unit in zip(table, stated, strict=True)
    ]
    header = pick(
        [
            [["Time", *inline]],
            [["Timestamp", *table], ["", *stated]],
            [["Roof logger"], [""] + ["Logger 1"] * len(inline), ["Time", *inline]],
        ]
    )
    body = table.set_axis(stamps)[:: pick([1, 1, -1])].to_csv(
        sep=delimiter, decimal=decimal, header=False, float_format="%.6f"
    )
    text = "".join(delimiter.join(row) + "\n" for row in header) + body
    return text, unstated


@pytest.mark.parametrize("seed", range(40))
def test_the_result_is_right_or_a_message_names_the_variable(seed, real, read):
    random = np.random.default_rng(seed)
    first = 96 * random.integers(0, 60)
    data = real[first : first + 96 * random.integers(2, 6)]
    text, unstated = written(data, random)
    try:
        record = read(text, timezone="UTC-07:00", label="end", **SITE)
    except DifusaError as error:
        kilowatts = "power" in unstated and "--unit power=kW" in str(error)
        assert kilowatts or "--date-order" in str(error)
        return
    assert record.times.equals(data.index)
    for variable in NAMES:
        found = record.data[variable][1:]  # a counter's first gain is not known
        if not np.allclose(found, data[variable][1:], atol=0.6):
            assert variable in unstated
            assert any(f"--unit {variable}=" in warning for warning in record.warnings)
