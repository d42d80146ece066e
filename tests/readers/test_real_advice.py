"""Each option that a real file's refusal or warnings offer ends in the file's own values."""

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.studies.datasets import dataset_files
from tests.readers.advice import offers

INVERTER = "SOURCE_KEY == '4UPUqMRk7TRMgml'"
#: A part of the file's name, and for each reading that its advice leads to, a variable and its sum.
ADVISED = {
    "enerpos": ("PV_", lambda raw: [("power", raw.filter(like="_AC").sum(axis=None))]),
    "ausgrid12": ("", lambda raw: [("power", 1000 * raw["GG"].sum())]),
    "pvops": (
        "",
        lambda raw: [
            ("power", 1000 * raw["generated_kW"].sum()),
            ("power", 1000 * raw.query("randid == 'R15'")["generated_kW"].sum()),
        ],
    ),
    "india2 weather": (
        "Weather",
        lambda raw: [(name, 1000 * raw["IRRADIATION"].sum()) for name in ("ghi", "poa_global")],
    ),
    "hainich": ("", lambda raw: [("poa_global", raw["Shortwave_incoming_W_m-2"].sum())]),
    "pvod04": ("", lambda raw: [("poa_global", raw["lmd_totalirrad"].sum())]),
    "ufms station": ("ambientais-ufms-20191113", lambda raw: [("poa_global", raw["irr"].sum())]),
    "ufms inverter": ("inversor_1_ufms-20191005", lambda raw: [("poa_global", raw["IRR"].sum())]),
}
SITES = {"pvod04": {"latitude": 39.5155, "longitude": 114.86767}}


def real_file(dataset, part):
    return next(path for name, path in dataset_files(dataset).items() if part in name)


def advised(read, *paths, **options):
    """The record under each offer. An offer must not end in a refusal, or be made again."""
    try:
        message = "\n".join(read(*paths, **options).warnings)
    except DifusaError as error:
        message = str(error)
    records = [(offer, read(*paths, **options | offer)) for offer in offers(message)]
    assert not any(offer in offers("\n".join(each.warnings)) for offer, each in records)
    return [record for _, record in records]


@pytest.mark.parametrize("name", ADVISED)
def test_the_advice_on_a_real_file_ends_in_its_own_values(name, read, mirror):
    part, sums = ADVISED[name]
    path = real_file(name.split()[0], part)
    records = advised(read, path, **SITES.get(name, {}))
    for record, (variable, total) in zip(records, sums(pd.read_csv(path)), strict=True):
        assert record.data[variable].sum() == pytest.approx(total, rel=0.01)


def test_a_long_table_is_added_up_or_gives_one_inverter(read, mirror):
    path = real_file("india2", "Generation")
    raw, (plant, one) = pd.read_csv(path), advised(read, path)
    assert plant.devices.sum(axis=None) == pytest.approx(1000 * raw["AC_POWER"].sum())
    assert one.data["power"].sum() == pytest.approx(1000 * raw.query(INVERTER)["AC_POWER"].sum())


def test_an_inverter_that_the_weather_file_lacks_is_not_offered(read, mirror):
    with pytest.raises(DifusaError) as refusal:
        read(*dataset_files("india2").values())
    assert offers(str(refusal.value)) == [{"columns": {"device": "SOURCE_KEY"}}]


def test_a_silent_thermometer_does_not_change_the_unit(read, mirror):
    path = real_file("ufms", "ambientais-ufms-20191023")
    written = pd.read_csv(path)["temp"]
    assert (written == -127).mean() > 0.1
    np.testing.assert_allclose(read(path).data["temp_air"], written.mask(written == -127))
