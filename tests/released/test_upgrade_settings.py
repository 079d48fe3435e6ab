"""`otolith upgrade` on an assessment of format 1."""

import re

import pandas as pd
import pytest

import otolith
from otolith.inputs.changes import setting_changes
from otolith.settings.yaml_edits import commented_out, with_value
from otolith.workflow.starter import write_starter
from otolith.workflow.upgrading import settings_file
from otolith.yaml_text import parse_yaml

FILE = "assessment.yml"
PRODUCTION = """\
# Señal
stock: {name: 'My "stock"'}
model: production
years: {first: 2001, last: 2024}
fleets:
  all_gears: {}  # all
indices: {survey: {}}
"""
pytestmark = pytest.mark.filterwarnings("ignore::otolith.errors.UnreadWarning")


def stock(folder, model="production", text=PRODUCTION):
    """A starter's tables, with these settings."""
    write_starter(folder, model)
    (folder / FILE).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def starter(folder, model, more=""):
    """A starter's stock and data, with every default of format 1."""
    write_starter(folder, model)
    text = (folder / FILE).read_text(encoding="utf-8")
    sections = re.findall(r"^(?:stock|model|years|ages|biology|fleets|indices):.*\n(?: .*\n)*", text, re.MULTILINE)
    (folder / FILE).write_bytes(("".join(sections) + more).encode())
    return folder


def upgraded(folder):
    done = otolith.upgrade(folder)
    assert done.updated == [FILE], done.kept
    assessment = otolith.load(folder)
    assert assessment.settings.format == 2
    return assessment, done


def refusal(folder):
    before, done = (folder / FILE).read_bytes(), otolith.upgrade(folder)
    assert (folder / FILE).read_bytes() == before and not done.updated
    return done.kept[FILE]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_all_else_in_the_file_stays_as_it_was(tmp_path, encoding, newline):
    expected = PRODUCTION.replace("stock:", "format: 2\nproduction: {objective: residuals}  # as in format 1\nstock:")
    upgraded(stock(tmp_path, text=PRODUCTION.replace("\n", newline).encode(encoding)))
    assert (tmp_path / FILE).read_bytes() == expected.replace("\n", newline).encode(encoding)


def test_old_defaults_are_typed_and_the_unsound_ones_named(tmp_path):
    assessment, done = upgraded(starter(tmp_path, "catch_at_age", "ensemble: {replicates: 5}\nprojections: {}\n"))
    settings, model = assessment.settings, assessment.settings.catch_at_age
    assert model.recruitment.deviations.sum_to_zero and model.recruitment.deviations.years[0] == "first+1"
    assert model.initial.age_deviations is None and settings.projections.uncertainty == "recruitment"
    assert (settings.ensemble.errors, settings.ensemble.redraw_priors) == ("stated", False)
    assert not {"vpa", "production"} & assessment.typed.tree.keys()
    unsound = [line.split(":")[0] for line in done.settings[FILE] if "UNSOUND" in line and "Delete it" in line]
    assert sorted(unsound) == ["catch_at_age.recruitment.deviations.sum_to_zero", "ensemble.redraw_priors"]


def test_each_run_keeps_the_defaults_that_it_reads(tmp_path):
    runs = """\
second_models:
  pooled: {set: {model: production, ensemble.replicates: 5, tables.landings: weights.csv}}
sensitivities:
  replaced: {set: {catch_at_age.recruitment: {steepness: 0.7}}}
  switched_on: {set: {catch_at_age.initial.age_deviations.phase: 2}}
"""
    landings = pd.read_csv(starter(tmp_path, "catch_at_age", runs) / "landings.csv", skiprows=1)
    landings.rename(columns=lambda name: name.replace("1000 fish", "mt")).to_csv(tmp_path / "weights.csv", index=False)
    base, _ = upgraded(tmp_path)
    declared = base.settings.second_models | base.settings.sensitivities
    pooled, replaced, switched_on = (otolith.inputs.variant(base, run.changes).settings for run in declared.values())
    assert (pooled.production.objective, pooled.ensemble.redraw_priors) == ("residuals", False)
    assert replaced.catch_at_age.recruitment.deviations.sum_to_zero
    assert switched_on.catch_at_age.initial.age_deviations.weight == 1


def test_a_default_that_a_sensitivity_alone_reads_is_kept(tmp_path):
    more = "sensitivities: {curve: {set: {vpa.recruitment.form: beverton_holt, vpa.recruitment.steepness: 0.8}}}\n"
    more += "vpa: {recruitment: {form: constant}}\nensemble: {replicates: 5}\n"
    assessment, _ = upgraded(starter(tmp_path, "vpa", more))
    assert assessment.typed.value("vpa.recruitment.level") == "mean_recruitment"
    assert assessment.typed.value("ensemble") == {"replicates": 5, "redraw_priors": False}


def test_fish_of_age_0_keep_their_lag(tmp_path):
    starter(tmp_path, "catch_at_age", "catch_at_age:\n  recruitment:\n    lag:\n")
    ages = otolith.load(tmp_path).settings.ages
    text = re.sub(r"(?m)^ages:.*", f"ages: {{first: 0, last: {ages.last}}}", (tmp_path / FILE).read_text("utf-8"))
    (tmp_path / FILE).write_bytes(text.encode())
    table = pd.read_csv(tmp_path / "life_history.csv", skiprows=1)
    pd.concat([table[:1].assign(age=0, maturity=0), table]).to_csv(tmp_path / "life_history.csv", index=False)
    assert upgraded(tmp_path)[0].settings.recruitment_lag == 1


def test_unread_settings_become_comments(tmp_path):
    more = "ages:\n  first: 1  # young\n  last: 9\nbenchmarks: {msst: 0.5, spr: [0.3]}\n"
    _, done = upgraded(stock(tmp_path, text=PRODUCTION + more))
    assert (tmp_path / FILE).read_text("utf-8").splitlines()[-5:] == [
        "# (no run reads this) ages:",
        "#   first: 1  # young",
        "#   last: 9",
        "# (no run reads this) spr: [0.3]",
        "benchmarks: {msst: 0.5}",
    ]
    assert sum("commented out" in line for line in done.settings[FILE]) == 2


def test_runs_that_share_an_anchor_are_upgraded_together(tmp_path):
    runs = """\
second_models:
  fox: {set: &fox {production: {shape: fox}}}
  late: {set: {<<: *fox, years.first: 2003}}
  again: {set: *fox}
"""
    upgraded(stock(tmp_path, text=PRODUCTION + runs))
    expected = runs.replace("{shape: fox}", "{shape: fox, objective: residuals}")
    assert (tmp_path / FILE).read_text("utf-8").endswith(expected)


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ("years: 3\n", "it has faults"),
        ("sensitivities: {idle: {set: {vpa.zero_catch: one_fish}}}\n", "sensitivities.idle changes only settings"),
        ("projections: {recruitment_sd: 0.3}\n", "projections would change in the base run"),
        ("production: &shared {}\nbenchmarks: *shared\n", "An alias"),
    ],
)
def test_a_file_whose_results_could_change_is_left_alone(tmp_path, more, reason):
    assert reason in refusal(stock(tmp_path, text=PRODUCTION + more))


def test_the_proof_does_not_trust_the_plan(tmp_path, monkeypatch):
    monkeypatch.setattr(settings_file, "_lost_defaults", lambda run, typed: [])
    reason = refusal(starter(tmp_path, "catch_at_age"))
    assert "sum_to_zero would change in the base run" in reason and "age_deviations would change" in reason


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a:\n  b: 1  # one\n  # more\n\nc: 2", "a:\n  b: 1  # one\n  x: 5\n  # more\n\nc: 2"),
        ("a:\n    b: |\n      # text\nc: 2\n", "a:\n    b: |\n      # text\n    x: 5\nc: 2\n"),
        ("a:\n  b:\n  - 1", "a:\n  b:\n  - 1\n  x: 5"),
        ("a: {b: 1,  # one\n}\n", "a: {b: 1, x: 5  # one\n}\n"),
        ("c: &c 1\na: {b: *c}\n", "c: &c 1\na: {b: *c, x: 5}\n"),
        ("a: {}\n", "a: {x: 5}\n"),
        ("a:\nc: 2\n", "a: {x: 5}\nc: 2\n"),
        ("a:\n  x:  # none\n\nc: 2\n", "a:\n  x: 5  # none\n\nc: 2\n"),
        ('{"a": {"x": 1}}', '{"a": {"x": 5}}'),
        ("%YAML 1.2\n---\nc: 2\n", "%YAML 1.2\n---\na: {x: 5}\nc: 2\n"),
    ],
)
def test_setting_a_value(text, expected):
    assert with_value(text, ("a", "x"), 5) == expected


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("a:\n  x: 1\n", ("a", "x"), {"a": {}}),
        ("a:\r\n- x: [1,\r\n    2]\r\n  b: 2\r\n", ("a", 0, "x"), {"a": [{"b": 2}]}),
        ("a:\n  - b: 1\n  - x: 1\n    y: 2\nc: 3\n", ("a", 1), {"a": [{"b": 1}], "c": 3}),
        ("a: [{x: 1}, {b: 2}]\n", ("a", 0), {"a": [{"b": 2}]}),
        ("a: {x: 1,  # one\n    b: 2}\n", ("a", "x"), {"a": {"b": 2}}),
        ("a: {x: [1,  # one\n  2], b: 2}\n", ("a", "x"), {"a": {"b": 2}}),
    ],
)
def test_commenting_out(text, keys, expected):
    edited = commented_out(text, keys, "why")
    assert parse_yaml(edited, FILE) == expected
    assert "# (why) " in edited and "x: " in edited and edited.count("# one") == text.count("# one")


@pytest.mark.parametrize("model", ["catch_at_age", "vpa", "production"])
def test_an_update_lists_no_setting_as_changed_by_the_upgrade(tmp_path, model):
    before = otolith.load(starter(tmp_path, model))
    after, _ = upgraded(tmp_path)
    assert setting_changes(before, after) == []


def test_an_update_lists_a_new_default_that_was_taken(tmp_path):
    before = otolith.load(starter(tmp_path, "production"))
    after = otolith.load(tmp_path, changes={"format": 2})
    assert setting_changes(before, after) == [("production.objective", "residuals", "likelihood")]
