"""The check of the manual's shown output must be able to fail."""

import pytest

from tools.examples import follow, untrue_lines

PRINTED = """\
Wrote 525,600 rows; 94.1% are usable.
2017-05  ghi 180.8  bias -4.0
2017-06  ghi 199.0  bias 0.25
"""


@pytest.mark.parametrize(
    "shown",
    [PRINTED, "Reworded: 525600 rows\n...\n2017-06 199.5", "2017-05 ... −4.1", "0.26", "No number"],
)
def test_shown_output_may_be_trimmed_reworded_and_rounded(shown):
    assert list(untrue_lines(shown, PRINTED)) == []


@pytest.mark.parametrize(
    "shown",
    ["92.9% are usable", "2017-05 ghi 199.0", "bias 4.0", "bias 0.27", "199.0\n180.8", "2018-05"],
)
def test_a_wrong_number_sign_row_or_order_is_found(shown):
    assert list(untrue_lines(shown, PRINTED))


def test_each_output_block_is_held_to_the_block_before_it(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```python\nx = 50.0\nprint(x)\n```\n```output 10%\n53.0\n```\n"
        "```python\nprint(x / 2)\n```\n```output\n50.0\n```\n"
    )
    assert follow(page) == ["50.0"]
