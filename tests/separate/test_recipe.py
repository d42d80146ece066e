import re
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs/how-to/pvlib.md"


def test_the_manuals_recipe_has_no_half_step_error(cloudy, tmp_path, monkeypatch):
    """Hourly means through the recipe match single minutes, for which half a step is nothing."""
    monkeypatch.chdir(tmp_path)
    recipe = "\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), flags=re.S))
    recipe = recipe.replace('label="start")', 'label="start", model="erbs")')

    def energies(ghi, code=recipe):
        ghi.to_csv("ghi.csv")
        made = {}
        exec(code, made)
        assert made["ac"].index.equals(made["ghi"].index)
        chained = made["chain"].results.total_irrad
        return [made["poa"]["poa_global"].mean(), chained["poa_global"].mean(), made["ac"].mean()]

    smooth = cloudy(days=10, step="1min", clouds=False) * 0.9
    minutes, hours = energies(smooth), energies(smooth.resample("h").mean())
    assert hours == pytest.approx(minutes, rel=0.015)
    assert hours[0] == pytest.approx(hours[1], rel=0.015)
    unshifted = energies(
        smooth.resample("h").mean(), recipe.replace("median() / 2", "median() * 0")
    )
    assert unshifted[2] != pytest.approx(minutes[2], rel=0.05)
