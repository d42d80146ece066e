from typing import get_args

import numpy as np
import pandas as pd
import pytest
from pvlib import atmosphere, irradiance, solarposition

from difusa.core.errors import CannotFit, DifusaWarning
from difusa.options.peers import PeerName, PeerOptions
from difusa.separation.published.catalogue import CLIMATE_NAMES, NAMES, published_model
from difusa.separation.published.model import FORMULAS
from difusa.separation.published.sky import Sky, threlkeld_jordan
from difusa.solar.site import Site


@pytest.fixture(scope="module")
def X(cloudy, table):
    return table(cloudy(days=60))


@pytest.mark.parametrize(
    ("name", "terms", "expected"),
    [  # kt = 0.6, AST = 10, Z = 40, Δkt = 0.15, kde = 0, daily kt = 0.55, ψ = 0.5, k60 = 0.5
        ("brl", [1, 0.6, 10, 50, 0.55, 0.5], 0.5186),
        ("engerer2", [1, 0.6, 10, 40, 0.15, 0], 0.5547),
        ("yang4", [1, 0.6, 10, 40, 0.15, 0, 0.5], 0.5463),
        # Class C with 800 W/m² of clear sky and hourly kt = 0.6: the sums are -0.67415 and 1.46220.
        ("starke", [1, 0.6, 10, 50, 0.55, 0.5, 800, 0.6, False], 0.6624),
        ("starke", [1, 0.6, 10, 50, 0.55, 0.5, 800, 0.6, True], 0.1881),
        ("bassetto", [0.5], 0.8317 + 0.5501 - 0.884875 - 0.14815 + 0.1998),
    ],
)
def test_equations_give_values_worked_apart(name, terms, expected):
    formula = FORMULAS[name]
    kd = formula.kd(np.array(terms, dtype=float)[:, None], formula.published(60))
    assert kd[0] == pytest.approx(expected, abs=1e-4)


def test_clear_sky_on_day_100():
    # A = 1160 + 75 sin(-172.6°) = 1150.34, and with the sun at 60°: A exp(-0.348) (0.5 + 0.095).
    assert threlkeld_jordan(np.array(0.5), np.array(100)) == pytest.approx(483.3, abs=0.1)


@pytest.mark.parametrize("name", ["erbs", "boland", "orgill_hollands", "louche", "disc", "dirint"])
def test_pvlibs_models_match_a_plain_pvlib_script(X, name):
    middle = X.index + pd.Timedelta("30min")
    zenith = solarposition.get_solarposition(middle, 47.0472, 15.4364)["zenith"]
    ghi = pd.Series(X["ghi"].to_numpy(), middle).where(zenith < 85)
    extra = {"boland": {"a_coeff": 7.997, "b_coeff": 0.586}}.get(name, {})
    if name in ("disc", "dirint"):
        extra = {"pressure": atmosphere.alt2pres(344)}
    result = getattr(irradiance, name)(ghi, zenith, middle, **extra)
    dni = result if name == "dirint" else result["dni"]
    theirs = (1 - dni * np.cos(np.radians(zenith)) / ghi).clip(0, 1).to_numpy()

    difference = (published_model(name).predict(X) - theirs).abs().dropna()
    assert len(difference) > 800
    assert difference.quantile(0.98) < 0.002  # the rest lie on the edge of one of DIRINT's bins


@pytest.mark.parametrize("name", [name for name in NAMES if FORMULAS[name].in_pvlib])
def test_refits_start_from_the_equation_that_pvlib_has(X, name):
    formula, sky = FORMULAS[name], Sky(X)
    ours = formula.kd(formula.terms(sky), formula.published(60))
    theirs = published_model(name).predict(X)[sky.rows]
    assert ours[sky.high_sun] == pytest.approx(theirs[sky.high_sun].to_numpy(), abs=1e-9)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("site", "step"),
    [(Site(47, 15, 344), "1h"), (Site(-34, 151), "1min"), (Site(78, 16), "10min")],
)
def test_every_row_with_sun_and_ghi_has_a_value(cloudy, table, name, site, step):
    ghi = cloudy(days=2, step=step, site=site) - 2
    chance = np.random.default_rng(1).random(len(ghi))
    X = table(ghi.mask(chance < 0.25)[chance < 0.75], step, site)
    kd = published_model(name).predict(X)
    assert kd.notna().equals((X["cos_zenith"] > 0) & X["ghi"].notna())
    assert kd.dropna().between(0, 1).all()


@pytest.mark.parametrize("name", NAMES)
def test_an_absent_row_is_the_same_as_an_empty_one(X, name):
    keep = np.random.default_rng(2).random(len(X)) < 0.6
    model = published_model(name)
    emptied = model.predict(X.assign(ghi=X["ghi"].where(keep)))
    pd.testing.assert_series_equal(model.predict(X[keep]), emptied[keep])


@pytest.mark.parametrize("name", ["dirint", "brl", "starke"])
def test_twilight_is_not_a_neighbour(X, name):
    low = X["solar_zenith"].between(89, 90)
    model = published_model(name)
    change = model.predict(X.assign(ghi=X["ghi"].mask(low, 10))) - model.predict(X)
    assert low.sum() > 10
    assert change[X["solar_zenith"] < 85].abs().max() < 0.005


def test_a_day_that_straddles_utc_midnight_has_one_clearness(cloudy, table):
    sydney = Site(-33.9, 151.2)
    X = table(cloudy(days=3, site=sydney, tz="Etc/GMT-10").tz_convert("UTC"), site=sydney)
    assert len(np.unique(Sky(X).daily_kt)) == 3


def test_yang_sees_engerer2_of_the_hourly_means(cloudy, table):
    ghi = cloudy(days=2, step="1min")
    sky = Sky(table(ghi, "1min"))
    k60 = pd.Series(FORMULAS["yang4"].terms(sky)[-1], sky.times.floor("h"))
    hourly = table(ghi.resample("h").mean())
    expected = published_model("engerer2").predict(hourly)[hourly["solar_zenith"] < 70]
    assert (k60.groupby(level=0).first() - expected).abs().max() < 0.01


@pytest.mark.parametrize(("minutes", "floor"), [(1, 0.10562), (2, 0.10562), (20, 0.065972)])
def test_engerer2_takes_the_nearest_step(minutes, floor):
    assert FORMULAS["engerer2"].published(minutes)[0] == floor


@pytest.mark.parametrize("name", CLIMATE_NAMES)
def test_training_rows_choose_the_climate(X, name):
    planted = published_model(name).predict(X)
    assert published_model(name.rpartition("_")[0]).fit(X, planted).full_name == name
    assert published_model(name).fit(X, 1 - planted).full_name == name


@pytest.mark.parametrize("name", NAMES)
def test_a_refit_finds_planted_coefficients(X, name):
    formula, sky = FORMULAS[name], Sky(X)
    shifted = formula.published(60) * (1.002 if name == "disc" else 1)
    shifted[0 if name != "dirint" else slice(None)] *= 0.85
    truth = pd.Series(formula.kd(formula.terms(sky), shifted), X.index[sky.rows])
    truth = truth[sky.high_sun].reindex(X.index)
    training = truth.where(X["day_of_year"] % 3 > 0)

    def held_out_error(model):
        return ((model.fit(X, training).predict(X) - truth)[training.isna()] ** 2).mean() ** 0.5

    before, after = (held_out_error(published_model(name + end)) for end in ("", "_refit"))
    assert after < before * (0.6 if name == "dirint" else 0.1)


def test_a_refit_needs_rows_and_minds_its_step(X, cloudy, table):
    y = published_model("erbs").predict(X)
    with pytest.raises(CannotFit, match="100 daylight"):
        published_model("brl_refit").fit(X[:48], y[:48])
    with pytest.warns(DifusaWarning, match="60-minute"):
        published_model("brl_refit").fit(X, y).predict(table(cloudy(days=1, step="5min"), "5min"))


def test_the_parameters_offer_every_model():
    assert set(get_args(PeerName)) == {*NAMES, *CLIMATE_NAMES}
    assert PeerOptions().models == list(NAMES)
