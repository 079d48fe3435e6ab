import numpy as np
import pandas as pd
import pytest
from support.places import PORGY

import otolith
from otolith.errors import InputError
from otolith.inputs import variant, warnings_of

BINS = "{first: 100, last: 300, width: 100}"
FISH = """\
year,source,trip,stratum,length_mm,age,count
2002,line,a,north,20,0,1
2002,line,a,north,150,2,1
2002,line,b,north,249,,2
2002,line,c,south,250,3,1
2002,line,c,south,900,9,1
2003,line,a,north,100,1,1
2003,line,a,north,200,,3
2007,line,a,north,100,1,1
"""
STRATA = "year,source,stratum,value,unit\n2002,line,north,1,fish\n2002,line,south,3,fish\n2003,line,north,5,fish\n"


def made(small, options, changes=None, **files):
    found = small(f"{{compositions: {{line: {options}}}}}", changes, **({"fish": FISH} | files))
    return found, found.compositions[0]


def test_fish_fall_into_bins_with_pooled_tails(small):
    found, lengths = made(small, f"{{lengths: {{bins: {BINS}}}, ages: {{last_age: 3}}}}")
    assert lengths.years.tolist() == [2002, 2003]
    assert lengths.proportions == pytest.approx(np.array([[1 / 6, 3 / 6, 2 / 6], [1 / 4, 3 / 4, 0]]))
    assert found.compositions[1].proportions == pytest.approx(np.array([[1 / 4, 1 / 4, 2 / 4], [1, 0, 0]]))
    sizes = found.tables["sample_sizes"]
    assert (sizes["n_fish"].tolist(), sizes["n_trips"].tolist()) == ([4, 1, 6, 4], [2, 1, 3, 1])


@pytest.mark.parametrize("minimum", ["minimum_fish: 5", "minimum_trips: 2"])
def test_a_small_sample_is_listed_but_not_fitted(small, minimum):
    found, lengths = made(small, f"{{lengths: {{bins: {BINS}, {minimum}}}}}")
    assert lengths.years.tolist() == [2002]
    assert found.tables["sample_sizes"]["year"].tolist() == [2002, 2003]


def test_strata_count_by_the_number_landed(small):
    _, lengths = made(small, f"{{weighting: strata.csv, lengths: {{bins: {BINS}}}}}", strata=STRATA.title())
    assert lengths.proportions[0] == pytest.approx([1 / 16, 3 / 16, 12 / 16])
    assert lengths.size[0] == 6


def test_landings_in_weight_become_numbers_by_the_strata_s_mean_weights(small):
    north, south = (20 + 150 + 2 * 249) / 4, (250 + 900) / 2  # kg, as weight is length here
    strata = STRATA.replace(",1,fish", f",{north},kg").replace(",3,fish", f",{3 * south / 1000},mt")
    relation = {"biology.length_weight": {"a": 1, "b": 1, "unit": "kg"}}
    _, lengths = made(small, f"{{weighting: strata.csv, lengths: {{bins: {BINS}}}}}", relation, strata=strata)
    assert lengths.proportions[0] == pytest.approx([1 / 16, 3 / 16, 12 / 16])


def test_a_key_ages_all_measured_fish_and_says_where_it_borrowed(small):
    found, ages = made(small, f"{{key_bins: {BINS}, ages: {{key: annual}}}}")
    assert ages.proportions == pytest.approx(np.array([[1 / 6, 3 / 6, 1 / 6, 1 / 6], [1 / 4, 3 / 4, 0, 0]]))
    assert ages.size.tolist() == [4, 1]
    assert any("in 2003 have over a fifth" in each.cause for each in warnings_of(found))


def test_a_key_corrects_ages_that_were_sampled_by_length(small):
    random = np.random.default_rng(0)
    true = np.array([0.5, 0.3, 0.15, 0.05])
    fish = pd.DataFrame({"year": 2002, "source": "line", "age": random.choice([1, 2, 3, 4], 6000, p=true)})
    fish["length_mm"] = (100 + 80 * fish["age"] * random.normal(1, 0.12, len(fish))).round()
    fish["age"] = fish["age"].where(fish.groupby((fish["length_mm"] + 10) // 20).cumcount() < 60)
    options = "{key_bins: {first: 160, last: 500, width: 20}, ages: {key: %s}}"
    keyed, counted = (made(small, options % key, fish=fish.to_csv(index=False))[1] for key in ("annual", "none"))
    assert keyed.proportions[0] == pytest.approx(true, abs=0.02)
    assert counted.proportions[0] != pytest.approx(true, abs=0.1)


def test_paired_readings_give_both_conversions(small):
    pairs = "cut,whole\n1,1\n2,2\n2,1\n3,2\n3,2\n3,3\n9,3\n4,\n"
    derive = "{compositions: {line: {ages: {}}}, age_conversion: {readings: [cut, whole]}}"
    found = small(derive, fish=FISH, paired_ages=pairs)
    table = pd.DataFrame(dict(found.tables["age_conversion"].columns)).set_index(["from_reading", "from_age", "to_age"])
    assert table["proportion"]["cut", 3].tolist() == pytest.approx([0, 2 / 3, 1 / 3])
    assert table["proportion"]["whole", 3].tolist() == pytest.approx([0, 0, 1 / 2, 1 / 2])
    whole = variant(found, {"catch_at_age.compositions.convert_ages": {"from_reading": "cut", "to_reading": "whole"}})
    assert whole.compositions[0].proportions[0] == pytest.approx(np.array([1.5, 0.5 + 2 / 3, 1 / 3 + 1, 0]) / 4)


@pytest.mark.parametrize("readings", [("sectioned", "whole"), ("whole", "sectioned")])
def test_red_porgys_tables_5_and_6_convert_its_ages(readings):
    base, table = otolith.load(PORGY), pd.read_csv(PORGY / "age_conversion.csv")
    matrix = table[table["from_reading"] == readings[0]].pivot(index="from_age", columns="to_age", values="proportion")
    conversion = dict(zip(("from_reading", "to_reading"), readings, strict=True))
    converted = variant(base, {"catch_at_age.compositions.convert_ages": conversion})
    before, after = ([each for each in run.compositions if each.measure == "age"][-1] for run in (base, converted))
    count, shares = len(matrix), matrix.div(matrix.sum(axis=1), axis=0).to_numpy()
    assert after.proportions[:, :count] == pytest.approx(before.proportions[:, :count] @ shares)
    assert after.proportions.sum(axis=1) == pytest.approx(before.proportions.sum(axis=1))


@pytest.mark.parametrize(
    ("options", "files", "message"),
    [
        ("{ages: {}}", {"fish": FISH.replace("line", "lime")}, 'row 2: source "lime" is not in .* mean "line"'),
        ("{ages: {}}", {"fish": FISH.replace("2003,line,a", "2003,line,")}, "fish.csv, row 7: trip is blank"),
        ("{ages: {}, weighting: strata.csv}", {"strata": STRATA.replace("south", "east")}, 'row 5: .* "south" in 2002'),
        ("{ages: {}, weighting: strata.csv}", {"strata": STRATA.replace("fish", "kg")}, "row 2: landings in weight"),
        ("{ages: {}}", {"age_comps": "year,source,age,proportion\n2002,line,1,1\n"}, "row 2: derive .* makes this too"),
        ("{ages: {key: annual}}", {}, "needs key_bins"),
    ],
)
def test_faults_name_their_cause(small, options, files, message):
    with pytest.raises(InputError, match=message):
        made(small, options, **files)
