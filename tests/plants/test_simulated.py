"""A few of the simulator's development plants. The benchmark scores the held-out ones."""

import pytest

from benchmarks.plant_cases import from_tables
from benchmarks.plant_simulated import NAMED, power_scores, scores
from benchmarks.plant_simulator import simulate

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [1, 4, 10])
def test_the_causes_of_a_simulated_plant_are_found_and_none_is_invented(mirror, seed):
    plant = simulate("desertrock", seed)
    row = scores(plant, from_tables(plant.tables).losses)
    planted = [name for name in NAMED if row[f"planted {name}"] > 1]
    assert planted
    for name in planted:
        assert row[f"found {name}"] == pytest.approx(row[f"planted {name}"], rel=0.25), name
    assert sum(row[f"false {name}"] for name in NAMED) < 1


def test_power_alone_gives_a_simulated_plants_orientation_outages_and_degradation(mirror):
    plant = simulate("desertrock", 112, days=1280, sensor=False)
    row = power_scores(plant, from_tables(plant.tables).losses)
    assert row["degrees"] < 7
    assert 0 < max(map(abs, row["outages"])) < 0.25
    assert abs(row["degradation"]) < 0.4
