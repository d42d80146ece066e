"""Several devices, and counters."""

import numpy as np
import pandas as pd
import pytest

from difusa import DifusaError
from difusa.options.source import ReadOptions
from difusa.readers.loggers import read_loggers

SHARES = {"A": 1.0, "B": 0.8, "C": 1.3}


@pytest.fixture(scope="module")
def power(truth):
    return pd.DataFrame(
        {name: (4 * k * truth["ghi"].clip(0)).round() for name, k in SHARES.items()}
    )


def long(power):
    return power.rename_axis(columns="inverter").stack().rename("Pac (W)").dropna().to_csv()


def test_a_long_table_is_summed_but_never_over_a_missing_row(read, power):
    gap = power.copy()
    gap.iloc[24, 1] = np.nan
    with pytest.raises(DifusaError, match=r"--column device=inverter.*--where inverter=A"):
        read(long(gap))
    record = read(long(gap), columns={"device": "inverter"})
    np.testing.assert_array_equal(record.data["power"], gap.sum(axis=1, skipna=False))
    np.testing.assert_array_equal(record.devices, gap)
    assert "power is empty in 1 row" in record.warnings[0]
    picked = read(long(gap), where={"inverter": "c"})
    assert (picked.data["power"].tolist(), picked.devices) == (power["C"].tolist(), None)
    with pytest.raises(DifusaError, match="holds 'A', 'B', 'C'"):
        read(long(gap), where={"inverter": "D"})


def test_a_wide_table_names_its_pattern(read, power):
    text = power.set_axis([f"Inv{n}_AC" for n in (1, 2, 3)], axis=1).assign(Inv1_DC=9).to_csv()
    with pytest.raises(DifusaError, match=r"--column 'power=Inv\*_AC'"):
        read(text)
    for wanted in ("Inv*_AC", "#2+#3+#4"):
        record = read(text, columns={"power": wanted})
        assert record.data["power"].tolist() == power.sum(axis=1).tolist()
        assert list(record.devices) == ["Inv1_AC", "Inv2_AC", "Inv3_AC"]


def test_a_total_beside_its_parts_is_the_power(read, power):
    table = power.set_axis(["Pac1", "Pac2", "Pac3"], axis=1).assign(Pac=power.sum(axis=1))
    assert read(table.to_csv()).data["power"].tolist() == table["Pac"].tolist()


def test_daily_files_of_several_inverters_with_one_header(read, save, power):
    paths = [
        save(rows[name].rename("Pac (W)").to_csv(), f"roof_{name}_{day}.csv")
        for day, rows in power.groupby(power.index.date)
        for name in power
    ]
    record = read(*paths)
    np.testing.assert_array_equal(record.devices, power)
    assert list(record.devices) == list(power)
    assert "--column device=file" in record.warnings[0]
    assert read(*paths, columns={"device": "file"}).warnings == ()
    (logger,) = read_loggers(paths, ReadOptions(timezone="UTC")).values()
    assert logger.data["power"].tolist() == power.sum(axis=1).tolist()


def test_two_sensors_files_are_not_duplicates(read, truth):
    texts = [(truth[["ghi"]] * factor).to_csv() for factor in (1, 0.9)]
    with pytest.raises(DifusaError, match="different sensors"):
        read(*texts)
    assert read(*texts, columns={"device": "file"}).sensors["ghi"].shape == (96, 2)


@pytest.mark.parametrize("preamble", ["ダウンロードした時刻：2025/01/01 10:00:00\n\n", ""])
def test_a_jma_station_is_picked_like_a_device(read, preamble):
    names = "年月日時" + ",日射量(MJ/㎡)" * 4 + "\n,,品質情報,,品質情報\n"
    rows = "".join(f"2010/6/1 1{n}:00:00,1.8,8,0.9,{8 if n else 1}\n" for n in range(4))
    text = (preamble + ",長岡,長岡,東京,東京\n" + names + rows).encode("cp932")
    with pytest.raises(DifusaError, match="--where 'station=長岡'"):
        read(text)
    found = read(text, where={"station": "東京"}).data["ghi"]
    np.testing.assert_allclose(found, [np.nan, 250, 250, 250])
    bare = "年月日時" + ",日射量(MJ/㎡)" * 4 + "\n" + rows
    assert read(bare).data["ghi"].tolist() == pytest.approx([500] * 4)


def test_a_counter_that_is_reset_drops_out_and_has_a_gap(read, power):
    energy = power["A"] / 2
    counter = (50_000 + energy.cumsum()).rename("Total yield (Wh)")
    counter.iloc[70:] -= counter.iloc[69]  # a new meter
    counter.iloc[20] = 0
    found = read(counter.drop(counter.index[28]).to_csv()).data["power"].tz_localize(None)
    unknown = power.index[[0, 20, 21, 29]]
    assert found[unknown].isna().all()
    pd.testing.assert_series_equal(
        found.drop(unknown),
        power["A"].drop([*unknown, power.index[28]]),
        check_names=False,
        check_freq=False,
    )


def test_a_mornings_irradiance_is_no_counter(read, truth):
    morning = (truth["ghi"].clip(0) / 2)[:24].rename("GHI (Wh/m2)")
    assert read(morning.to_csv()).data["ghi"].tolist() == (2 * morning).tolist()


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_a_plant_with_many_inverters(read, power):
    many = pd.concat({f"Inv{n}": power["A"] for n in range(120)}, axis=1)
    for text, columns in ((long(many), {"device": "inverter"}), (many.to_csv(), {"power": "Inv*"})):
        assert read(text, columns=columns).data["power"].tolist() == (120 * power["A"]).tolist()


def test_the_picked_tag_names_the_variable_and_its_unit(read, truth):
    kilowatts = truth["ghi"].clip(0) / 2
    tags = {"PV.INV1.ActivePower_kW": kilowatts, "PV.MET.POA_Wm2": truth["ghi"]}
    text = pd.concat(tags, names=["TagName"]).rename("Value").to_csv()
    for columns in ({}, {"power": "Value"}):
        record = read(text, where={"TagName": "PV.INV1.ActivePower_kW"}, columns=columns)
        assert record.data["power"].to_numpy() == pytest.approx(1000 * kilowatts)
    assert list(read(text, where={"TagName": "PV.MET.POA_Wm2"}).data) == ["poa_global"]


def test_a_device_that_is_the_total_of_the_others_is_not_counted_twice(read, truth):
    east, west = (truth["ghi"].clip(0).shift(n, fill_value=0) for n in (-2, 2))
    for total, doubted in ((east + west, True), (1.9 * east, False)):
        text = pd.concat({"E": east, "W": west, "All": total}, names=["unit"]).rename("power")
        record = read(text.to_csv(), columns={"device": "unit"})
        expected = total if doubted else east + west + total
        assert record.data["power"].tolist() == pytest.approx(expected.tolist())


def test_a_plants_two_sensor_boxes_are_averaged(read):
    header = (
        "CSV-Export;Version: 1.01\n\n;SENS0700;SENS0700;WR5KU009\n;31;32;2001\n"
        "TimeStamp;IntSolIrr;IntSolIrr;Pac\nhh:mm;W/m^2;W/m^2;W\n"
    )
    rows = "".join(f"2023-06-13 {hour}:00;490;510;3000\n" for hour in range(10, 15))
    assert read(header + rows).data[["poa_global", "power"]].iloc[0].tolist() == [500, 3000]
