"""Reading ASAP 3 files: synthetic ones, whole and damaged."""

import re

import numpy as np
import pytest
from support.asap_file import FIRST_YEAR, ORDER, parts_of, text_of
from support.places import shared

from otolith.errors import InputError
from otolith.importing.asap3 import draft_of, read_asap3
from otolith.importing.asap3.advice import add_analyses


@pytest.fixture
def read(tmp_path):
    def written(text, encoding="utf-8"):
        (tmp_path / "run.dat").write_bytes(text.encode(encoding))
        return read_asap3(tmp_path / "run.dat")

    return written


def changed(seed=0, **cells):
    """Each change is a new part, or a place in it and its new value."""
    parts = parts_of(seed)
    for name, change in cells.items():
        if isinstance(change, tuple):
            parts[name] = np.array(parts[name], float)
            parts[name][change[0]] = change[1]
        else:
            parts[name] = change
    return text_of(parts)


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("# ASAP VERSION 4.0", "run.dat: this file is of ASAP 4, as its heading says"),
        ("# ASAP VERSION 2.0", "run.dat: this file is of ASAP 2, as its heading says"),
        ("", "run.dat: this file has no number of selectivity blocks, so it seems to be of ASAP 4"),
        ("# ASAP VERSION 3.0", r"run.dat, line \d+: expected"),
    ],
)
def test_another_version_is_named(read, heading, message):
    years, first, ages, fleets, _, indices = parts_of(0)["counts"]
    text = changed(counts=[years, first, ages, fleets, indices]).replace("# ASAP VERSION 3.0", heading)
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_real_file_of_version_4_is_named():
    with pytest.raises(InputError, match="is of ASAP 4"):
        read_asap3(shared("peers", "asap3", "butterfish_version_4", "butterfish_2020.dat"))


@pytest.mark.parametrize("seed", range(10))
def test_what_is_written_is_read(read, seed):
    parts = parts_of(seed)
    dat = read(text_of(parts))
    for name in set(ORDER) - {"counts", "matrices", "end"}:
        np.testing.assert_array_equal(getattr(dat, name), parts[name], err_msg=name)
    assert (dat.title, dat.years[0], dat.fleet_names) == ("A synthetic stock", FIRST_YEAR, ["Trawl", "Rec. H&L 50%"])


@pytest.mark.parametrize(
    ("restyled", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n") + "\x1a", "cp1252"),
        (lambda text: text.replace("\n", "\r"), "utf-8-sig"),
        (lambda text: text.replace("  ", "\t"), "utf-16"),
        (lambda text: text.replace("#$", ""), "utf-8"),
        (lambda text: re.sub(r"(?m)^([-\d].*)$", r"\1 # 12 remarks\n", text), "utf-8"),
        (lambda text: re.sub(r"(?<=\d)\n(?=[-\d])", " ", text), "utf-8"),
    ],
)
def test_the_way_of_saving_does_not_matter(read, restyled, encoding):
    text = text_of(parts_of(1))
    plain, other = draft_of(read(text), "run.dat"), draft_of(read(restyled(text), encoding), "run.dat")
    assert (other.settings, other.tables) == (plain.settings, plain.tables)


def test_names_stay_as_typed_and_ids_differ(read):
    settings = draft_of(read(text_of(parts_of(1))), "run.dat").load().settings
    sources = {**settings.fleets, **settings.indices}
    assert [each.label for each in sources.values()] == ["Trawl", "Rec. H&L 50%", "Año #1", "Trawl", "=1+1", "Fall"]
    assert read(text_of(parts_of(1), names=())).index_names == [""] * 4


def test_a_truncated_file_names_its_last_line(read):
    text = text_of(parts_of(2))
    for cut in [0, *np.random.default_rng(0).integers(text.index("-23456") + 5, size=60)]:
        with pytest.raises(InputError, match=r"expected .+, but found") as raised:
            read(text[:cut])
        assert raised.value.problems[0].place == f"line {text[:cut].rstrip().count(chr(10)) + 1}"


def test_a_word_or_a_lost_number_is_placed(read):
    text, random = text_of(parts_of(3)), np.random.default_rng(1)
    numbers = list(re.finditer(r"(?m)(?:^|(?<=\d  ))[-\d.]+", text))
    for found in (numbers[each] for each in random.integers(len(numbers) - 40, size=40)):
        with pytest.raises(InputError, match=f'line {text.count(chr(10), 0, found.start()) + 1}: expected .+ "0,5"'):
            read(text[: found.start()] + "0,5" + text[found.end() :])
        with pytest.raises(InputError, match=r"line \d+: expected"):
            read(text[: found.start()] + text[found.end() :])
    lines = text.split("\n")
    line = lines.index("# catch") + 3
    lines[line - 1] += " 7"
    with pytest.raises(InputError, match=f"missing or spare at or before line {line}, where a row of the catch"):
        read("\n".join(lines))


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_a_changed_number_gives_a_folder_or_a_message(read):
    random, outcomes = np.random.default_rng(2), set()
    for number, name in enumerate(ORDER * 2):
        parts = parts_of(number)
        parts[name] = np.array(parts[name], float, ndmin=1)
        parts[name].flat[random.integers(parts[name].size)] = random.choice([-999, -1, 0, 0.5, 2, 1e9])
        try:
            draft = draft_of(dat := read(text_of(parts)), "run.dat")
        except InputError as error:
            assert re.match(r"run.dat, line \d+: expected", str(error))
            outcomes.add("refused")
        else:
            add_analyses(draft, dat, 1.0)
            outcomes.add(draft.load().settings.model if number % 6 == 0 else "catch_at_age")
    assert outcomes == {"refused", "catch_at_age"}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"natural_mortality": ((2, 1), 0)}, "line 14: expected a number above 0 for natural mortality"),
        ({"blocks": ((0, 0), 9)}, "a whole number from 1 to 4 for the selectivity block of each year"),
        ({"released": ((0, 0, 0), 1.5)}, "a number from 0 to 1 for the proportions released"),
        ({"index_months": [14] * 4}, "-1, or 0 to 13 for the indices' months"),
        ({"end": -999}, "the test value -23456"),
    ],
)
def test_a_value_without_meaning_is_refused(read, cells, expected):
    with pytest.raises(InputError, match=expected):
        read(changed(**cells))


@pytest.mark.parametrize(
    ("cells", "named"),
    [
        ({"closing": (0, 1)}, "MCMC"),
        ({"project": 1, "projection": ((0, 1), 500)}, "stated recruits are not honoured"),
        ({"project": 1, "directed": [1, 0], "projection": ((0, 4), 2)}, "non-directed F are not honoured"),
        ({"project": 1, "projection": ((0, 2), 8)}, "its rule 8"),
        ({"project": 1, "final_year": 1995}, "do not end in its final year"),
        ({"ignore_guesses": 1}, "ignore its guesses"),
        ({"weights": ((slice(None), 3, 0), -99)}, "the first at age 1 in 1993"),
        ({"catch": ((0, 2, -1), -999)}, "negative in 1 years"),
        ({"released": (..., 0), "discards": (..., 5)}, "releases no fish"),
        ({"index_months": [0.3] * 4}, "before the year begins"),
        ({"phases": (5, 2), "q_step_penalty": (0, 0)}, "changes freely"),
        ({"blocks": (..., 1)}, "block 2, 3, 4"),
    ],
)
def test_what_is_not_honoured_is_named(read, cells, named):
    draft = draft_of(dat := read(changed(**cells)), "run.dat")
    add_analyses(draft, dat, 1.0)
    draft.load()
    assert named in " ".join(draft.warnings)


def test_the_file_s_projection_becomes_a_scenario(read):
    draft = draft_of(dat := read(changed(project=1)), "run.dat")
    add_analyses(draft, dat, 0.5)
    scenario = draft.load().settings.projections.scenarios["asap"]
    assert (scenario.landings, scenario.unit) == (80, "mt")
    assert [(rule.start, rule.f) for rule in scenario.then] == [(2000, "spr35"), (2001, 0.1), (2002, "msy")]


def test_a_zero_catch_is_fitted_only_where_something_holds_f_up(read):
    free = {"catch": ((0, 4, -1), 0), "phases": (..., 1), "released": (..., 0)}
    for weight, expected in ((0, "no_fishing"), (1, "observation")):
        dat = read(changed(**free, f_step_penalty=(0, weight)))
        assert draft_of(dat, "run.dat").load().settings.catch_at_age.zero_catch == expected
