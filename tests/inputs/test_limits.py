"""What exceeds a stated limit is refused with that limit, and no input runs code."""

import zipfile

import pytest
from support.stock import SETTINGS, write_stock

import otolith
from otolith import limits

ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"years.first": 1010}, "500 years"),
        ({"ages.last": 10**9}, "limit is 200"),
        ({"fleets": {str(n): {} for n in range(101)}}, "101 fleets. The limit is 100"),
        ({"projections.last_year": 99999}, "projections. The limit is 500"),
        ({"fleets.trawl.length_comps.bins": {"first": 1, "last": 10**9, "width": 1}}, "bins. The limit is 2,000"),
    ],
)
def test_a_model_that_is_too_large(cod, changes, message):
    with pytest.raises(otolith.InputError, match=message):
        otolith.load(cod.folder, changes=changes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: " + "[" * 2000, "nested more than 30"),
        ("seed: &a [*a]", "nested more than 30"),
        (ALIASES, "more than 200,000 values"),
        ("#" * (limits.SETTINGS_BYTES + 1), "limit is 2 MB"),
        ("seed: !!python/object/apply:builtins.int ['3']", "not valid YAML"),
    ],
    ids=["deep", "circular", "aliases", "large", "code"],
)
def test_settings_that_are_refused_unread(tmp_path, text, message):
    with pytest.raises(otolith.InputError, match=message):
        otolith.load(write_stock(tmp_path, settings=SETTINGS + text))


def test_ordinary_aliases_work(tmp_path):
    settings = SETTINGS.replace("{label: Trawl}", "&usual {cv: 0.3}").replace("{label: Angling}", "{<<: *usual}")
    assert otolith.load(write_stock(tmp_path, settings=settings)).settings.fleets["angling"].cv == 0.3


def test_files_that_are_too_large(tmp_path, monkeypatch):
    folder = write_stock(tmp_path, indices=None)
    with zipfile.ZipFile(folder / "indices.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 20 * limits.MB)
    (folder / "landings.csv").write_text("x," * 3000, encoding="utf-8")
    monkeypatch.setattr(limits, "ROWS", 100)
    with pytest.raises(otolith.InputError) as refused:
        otolith.load(folder)
    for words in ("indices.xlsx: the workbook unpacks to 20 MB", "more than 2,000 columns", "more than 100 rows"):
        assert words in str(refused.value)
