"""What difusa makes of a predictor's function, as a researcher really writes it."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from difusa.core.errors import DifusaError
from difusa.features.extra import add_extra_predictors
from tests.networks.custom_folder import write


@pytest.fixture
def predictor(task, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(inputs="")

    def predictor(body, X=task[0]):
        write(p=f"import numpy as np, pandas as pd\ndef f(t):\n    {body}\n")
        return add_extra_predictors(X, {"p": "custom.p.f"}, task[1])

    return predictor


@pytest.mark.parametrize(
    "body",
    [
        "return t.kt",
        "return t.kt.dropna()",
        "return t.kt.sort_values()",
        "return t.kt.tz_convert('Asia/Tokyo')",
        "return t.kt.reset_index(drop=True)",
        "return t.groupby('solar_day').kt.rolling(1).mean()",
        "return t[['kt']]",
        "return t.kt.to_numpy()",
        "return list(t.kt.fillna(np.inf))",
        "t['old'] = t.kt; t['kt'] *= 0; del t['ghi']; return t.old",
    ],
)
def test_a_result_is_put_on_the_rows_that_it_belongs_to(predictor, task, body):
    before = task[0].copy()
    extra = predictor(body)
    assert (extra.errors, extra.warnings, extra.instruments(["p"])) == ({}, [], ["ghi"])
    sunlit = before["cos_zenith"] > 0.065
    np.testing.assert_allclose(extra.X["p"][sunlit], before["kt"][sunlit])
    pd.testing.assert_frame_equal(extra.X.drop(columns="p"), before)
    pd.testing.assert_frame_equal(task[0], before)


def test_kt_at_dawn_is_pvlibs_and_not_in_the_hundreds(predictor, task):
    X = task[0].assign(ghi=task[0]["ghi"].clip(lower=1))
    X = X.assign(kt=X["ghi"] / X["ghi_extra"].where(X["ghi_extra"] > 0))
    kt = predictor("return t.kt", X).X["p"].dropna()
    expected = pvlib.irradiance.clearness_index(X["ghi"], X["solar_zenith"], X["dni_extra"])
    assert X["kt"].max() > 2
    np.testing.assert_allclose(kt, expected[kt.index])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return t.clearness", "line 3: AttributeError"),
        ("return t.kt +", "line 3: SyntaxError"),
        ("raise SystemExit(3)", "line 3: SystemExit"),
        ("import inputs", "line 3: .* Import it as custom.inputs"),
        ("from custom.absent import g", "line 3: .*git add custom"),
        ("t.kt.shift()", "line 2, f: it returned None"),
        ("return 1.0", "line 2, f: it returned a float"),
        ("return t.kt.to_numpy()[1:]", "line 2, f: it returned 1,439 values for 1,440 rows"),
        ("return t.kt.dropna().reset_index(drop=True)", "line 2, f: .* values for 1,440 rows"),
        ("return t.groupby('hour').kt.mean()", "line 2, f: .* not indexed by time"),
        ("return t.kt.tz_localize(None)", "line 2, f: .* without a zone"),
        ("return t.kt.shift(freq='30min')", "line 2, f: it has no value"),
        ("return t.kt.gt(0.5).map({True: 'clear', False: 'dull'})", "line 2, f: .* not numbers"),
    ],
)
def test_a_faulty_function_is_named_by_file_and_line(predictor, body, cause):
    with pytest.raises(DifusaError, match=f"custom/p.py, {cause}"):
        predictor(body).require(["kt", "p"])


@pytest.mark.parametrize(
    ("body", "needs"),
    [
        ("return t.dhi.shift(1)", ["dhi"]),
        ("return t.kd.rolling(48, min_periods=1).mean()", ["kd"]),
        ("return t.ghi - t.dni * t.cos_zenith", ["dni"]),
        ("return t.filter(like='dn').sum(axis=1)", ["dni"]),
        ("return t.dni > 120", ["dni"]),
        ("return t.hour.map(t.groupby('hour').kd.mean())", ["kd"]),
        ("return t.lwd / t.temp_air", ["lwd", "temp_air"]),
        ("return t.kt.rolling('3h').std()", []),
        ("return np.random.rand(len(t))", []),
        ("return np.random.default_rng().random(len(t))", []),
        ("return t.dni + np.random.default_rng().random(len(t))", ["dni"]),
    ],
)
def test_what_a_function_draws_on_is_found(predictor, body, needs):
    extra = predictor(body)
    assert extra.instruments(["kt", "p"]) == ["ghi", *needs]
    assert extra.is_leaking(["p"]) == bool({"dhi", "dni", "kd"} & set(needs))


def test_the_target_under_another_name_is_leaking(predictor, task, table):
    generator = np.random.default_rng(0)
    noise = generator.normal(1, 0.01, len(table))
    X = task[0].assign(shaded=table["kd"] * table["ghi"] * noise, uv=0.05 * table["ghi"] * noise)
    extra = predictor("return t.shaded / t.ghi", X)
    assert [extra.is_leaking([name]) for name in ("shaded", "p", "uv")] == [True, True, False]


@pytest.mark.parametrize("form", ["beam on the horizontal", "diffuse index", "DHI with a spike"])
def test_the_target_in_another_form_is_leaking(predictor, task, table, form):
    dhi = table["kd"] * table["ghi"]
    column = {
        "beam on the horizontal": table["ghi"] - dhi,
        "diffuse index": dhi / table["ghi_extra"],
        "DHI with a spike": dhi.mask(dhi.index == task[1].first_valid_index(), 65535),
    }[form]
    extra = predictor("return t.other.rolling(2).mean()", task[0].assign(other=column))
    assert extra.is_leaking(["other"]) and extra.is_leaking(["p"])


def test_a_target_that_is_read_from_a_file_is_leaking(predictor, table):
    table[["kd"]].to_parquet("table.parquet")
    extra = predictor("return 100 * pd.read_parquet('table.parquet').kd")
    assert extra.is_leaking(["p"]) and "repeats the station's kd" in extra.warnings[0]
