import pytest
from report.stock import report_text, undrawn


def bridge(*steps, joint=None):
    """Each step is its kind, its last year, and its SSB over the MSST."""
    ratios = [
        {"step": number, "quantity": name, "value": value}
        for number, (_, _, status) in enumerate(steps)
        for name, value in {"msst_status": status, "f_status": 0.5, "msy": 200}.items()
    ]
    return {
        "bridge_steps": [
            {"step": number, "kind": kind, "source": "", "last_year": year, "converged": True, "joint": number == joint}
            for number, (kind, year, _) in enumerate(steps)
        ],
        "bridge_benchmarks": ratios,
        "changes_settings": [{"setting": "seed", "old_value": "1", "new_value": "2"}],
    }


def test_new_data_are_told_apart_from_new_settings(tmp_path):
    text = report_text(tmp_path, more=bridge(("previous", 2008, 1.2), ("catches", 2010, 1.1), ("settings", 2010, 0.8)))
    assert "Status has changed. By that assessment, the stock was not overfished" in text
    assert "the data alone move B/MSST from 1.20 to 1.10" in text
    assert "New settings then move B/MSST from 1.10 to 0.80" in text


@pytest.mark.parametrize(
    ("later", "finding"),
    [
        ([("catches", 2010, 0.8)], "all of this comes from the data"),
        ([("settings", 2010, 0.8)], "could not be told apart"),
        ([("revised", 2008, 0.9), ("settings", 2010, 0.8)], "could not be told apart"),
    ],
)
def test_a_cause_is_named_only_if_the_bridge_shows_it(tmp_path, later, finding):
    text = undrawn(tmp_path, more=bridge(("previous", 2008, 0.7), *later)).values["update.finding"]
    assert "Both findings on status are as they were" in text
    assert finding in text


def test_new_settings_are_not_blamed_for_data_that_joined_their_step(tmp_path):
    steps = bridge(("previous", 2008, 1.2), ("catches", 2010, 1.1), ("settings", 2010, 0.8), joint=2)
    text = report_text(tmp_path, more=steps)
    assert "could not be told apart" in text
    assert "All other changes, with earlier changes that could not be fitted alone" in text
