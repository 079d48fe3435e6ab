"""However a table was saved, it reads as the clean one does, or the message names the cause."""

import csv
import datetime
import io
import math

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from otolith.tables.cutting import cut_files
from otolith.tables.hints import hints_of
from otolith.tables.layouts import LAYOUTS, Column, Layout
from otolith.tables.reader import read_table

ODD = "Rec. H&L 50% / Año #2"
TREE = {"fleets": {"trawl": {}, ODD: {}, "=1+1": {}, "Невод": {}, "St.": {}}, "indices": {"survey": {}, "acoustic": {}}}
CATCH = "year,fleet,value,unit,cv\n"
NAN = math.nan


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


def reading(folder, content, table="landings", file="t.csv", **conventions):
    if content is not None:
        (folder / file.partition("#")[0]).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(folder, file, LAYOUTS[table], hints_of(TREE | {"reading": conventions}, file))


def columns(*arguments, **options):
    table, problems, _ = reading(*arguments, **options)
    assert problems == []
    return {name: values.tolist() for name, values in table.columns.items()}


def faults(*arguments, **options):
    return "\n".join(map(str, reading(*arguments, **options).problems))


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("year;index;value\n1990;survey;1.234,5\n1991;survey;1.234\n", [1234.5, 1234]),
        ("year;index;value\n1990;survey;0,5\n1991;survey;1,234\n", [0.5, 1.234]),
        ("year,index,value\n1990,survey,1.234\n1991,survey,2.345\n", [1.234, 2.345]),
        ('year,index,value,cv\n1990,survey,"1,234",0.2\n1991,survey,987,0.2\n', [1234, 987]),
        ("year\tindex\tvalue\n1990\tsurvey\t1\xa0234,5\n1991\tsurvey\t1'234\n", [1234.5, 1234]),
        ("sep=;\nyear;index;value\n1990;survey;1E+03\n1991;survey;2,5e-1\n", [1000, 0.25]),
        ("year index value\n1990   survey 3\n1991 survey  4 \n", [3, 4]),
        ("year,index,value\n1990,survey,-999.0\n1991,survey,.\n1992,survey,NA\n1993,survey,-\n", [NAN] * 4),
        ("Indices, final\n\n Year , INDEX,Value\n1991, Survey ,4\n\n1990,SURVEY,3\nTotal,,7\n", [3, 4]),
        ("year,index,value\n1990,survey,3\n1991,survey,4\n,,7\n", [3, 4]),
        ("year,index,value\n1990,survey,3\n1990,Total,3\nyear,index,value\n1991,survey,4\nSource: us\n", [3, 4]),
        ('"","survey (kg/tow)"\n"1990",3\n"1991",4\n', [3, 4]),
    ],
)
def test_numbers_and_rows_as_people_save_them(folder, text, values):
    np.testing.assert_array_equal(columns(folder, text, "indices")["value"], values)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("indices", "year;index;value\n1990;survey;1.234\n", ["row 2", "1.234 or 1234", "reading.decimal"]),
        ("indices", 'year,index,value\n1990,survey,"1,234"\n', ["row 2", "1.234 or 1234"]),
        ("indices", 'year,index,value\n1990,survey,0.9\n1991,survey,"1,234"\n', ["row 3", "1.234 or 1234"]),
        ("indices", "year;index;value\n1990;survey;0,9\n1991;survey;0,8\n1992;survey;1.5\n", ["row 4", "point"]),
        ("indices", "year,index,value,cv\n1990,survey,9,\n1991,survey,1,234,\n", ["row 3", "1,234", "quotation"]),
        ("indices", 'year,index,value,note\n1990,survey,9,"5 net\n1991,survey,8,\n', ["row 2", "quotation"]),
        ("indices", "year index value cv\n1990 survey 0.2\n", ["row 2", "3 cells"]),
        ("indices", "year,index,value\n1990,survey,-1\n", ["row 2", "reading.missing"]),
        ("indices", "year,index,value\n1990,survey,5%\n", ["row 2", "not a number"]),
        ("indices", "year,index,value\n1990,survey,#N/A\n", ["row 2", "spreadsheet error"]),
        ("indices", "year,index,value\n1990,survey,3\n1991,survey,4\n,,9\n", ["row 4", "year is blank"]),
        ("indices", "1989,survey,2\nyear,index,value\n1990,survey,3\n", ["row 1", "above the header"]),
        ("indices", "year,survey,acoustic,cv\n1990,1,2,0.2\n", ["row 1", "whose", "acoustic cv"]),
        ("indices", "year,survey,survey (se)\n1990,1,2\n", ["row 1", "survey (se)"]),
        ("indices", "year,survey,acustic\n1990,1,2\n", ["row 1", 'Did you mean "acoustic"']),
        ("indices", "year,survey,\n1990,1,2\n", ["row 1", "column 3", "no heading"]),
        ("indices", "index,1990,1991,1992\nsurvey,1,2,3\n", ["row 1", "years run across"]),
        ("landings", "year,trawl\n1990,1\n", ["row 1", "no unit", "trawl (mt)"]),
        ("landings", "year,trawl (tons)\n1990,1\n", ["row 1", '"tons" is not a known unit']),
        ("landings", "year,trawl (mt)\n1990,x1\n", ["row 2", "trawl (mt)", "x1"]),
        ("landings", "year,fleet,value (kg),unit\n1990,trawl,1,mt\n", ["row 1", "both"]),
        ("age_comps", "year,source,1,2-3,4+\n1990,trawl,1,2,3\n", ["row 1", '"2-3" is not an age']),
        ("age_comps", "year,source,YOY,1,2\n1990,trawl,1,2,3\n", ["row 1", '"YOY" is not an age']),
        ("age_comps", "year,source,1,2+,3\n1990,trawl,1,2,3\n", ["row 2", "2+ is a plus group"]),
        ("length_comps", "year,source,100,110-119\n1990,trawl,1,2\n", ["row 1", "midpoint"]),
        ("weight_at_age", "year,1,2\n1990,1,2\n", ["row 1", "no unit"]),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(folder, table, text, words):
    said = faults(folder, text, table)
    assert [word for word in words if word not in said] == [], said


def test_settings_settle_what_is_ambiguous(folder):
    text = "Season;index;CPUE\n1990;survey;1.234\n1991;survey;-1\n"
    own = {"columns": {"year": "season", "value": "CPUE"}, "missing": [-1]}
    for decimal, value in (("point", 1.234), ("comma", 1234)):
        read = columns(folder, text, "indices", decimal=decimal, files={"t.csv": own})
        np.testing.assert_array_equal(read["value"], [value, NAN])
    assert columns(folder, "year,trawl\n1990,1\n", files={"t.csv": {"unit": "klb"}})["unit"] == ["klb"]


def test_a_code_page_is_never_guessed_in_silence(folder):
    for name, page in ((ODD, "cp1252"), (ODD, "mac_roman"), ("Невод", "cp1251")):
        assert columns(folder, f"{CATCH}1990,{name},1,mt,\n".encode(page))["fleet"] == [name]
    rules = "period,measure\n1990,Łosoś ban\n".encode("cp1250")
    assert "row 2" in faults(folder, rules, "regulations")
    assert "reading.encoding" in faults(folder, rules, "regulations")
    assert columns(folder, rules, "regulations", encoding="cp1250")["measure"] == ["Łosoś ban"]


@pytest.mark.parametrize(
    "text",
    [
        "Year,Trawl (mt),Trawl CV,=1+1 [1000 fish],CV =1+1,Total\n1990,5,0.1,,,5\n1991,6,,7,0.3,13\nTotal,11,,7,,18\n",
        "year,trawl_mt,cv (%),=1+1 in 1000 fish,cv (%)\n1990,5,10,NA,NA\n1991,6,-,7,30\n",
        "year,trawl,cv,=1+1,cv.1\n,mt,,1000 fish,\n1990,5,10%,-999,\n1991,6,,7,30%\n",
    ],
)
def test_wide_landings_with_units_and_cvs(folder, text):
    long = CATCH + "1990,trawl,5,mt,0.1\n1991,trawl,6,mt,\n1991,=1+1,7,1000 fish,0.3\n"
    np.testing.assert_equal(columns(folder, text), columns(folder, long))


def test_a_heading_whose_name_ends_in_a_point(folder):
    assert columns(folder, "year,St. mt,St. cv\n1990,5,0.1\n") == columns(folder, CATCH + "1990,St.,5,mt,0.1\n")


def test_wide_ages_lengths_and_weights(folder):
    ages = columns(folder, "year,source,Age 1,X2,3+,n,Total\n1990,trawl,1,,3,9,4\n1990,survey,4,5,,9,9\n", "age_comps")
    assert (ages["age"], ages["proportion"]) == ([1, 2, 1, 3], [4, 5, 1, 3])
    unread = columns(folder, "year,source,1,2\n1990,trawl,1,\n1991,trawl,1,2\n1992,trawl,,\n", "age_comps")
    np.testing.assert_array_equal(unread["proportion"], [1, NAN, 1, 2])
    lengths = columns(folder, "year;source;12,25 cm;130\n1990;trawl;0,4;0,6\n", "length_comps")
    assert lengths["length_mm"] == [122.5, 130]
    weights = columns(folder, "year,unit,1,2\n1990,g,500,1500\n1991,kg,0.6,1.6\n", "weight_at_age")
    np.testing.assert_allclose(weights["weight_kg"], [0.5, 1.5, 0.6, 1.6])
    history = columns(folder, "Age,Weight (kg),Maturity (%)\n1,0.5,20\n2+,1.5,100\n", "life_history")
    assert history == {"age": [1, 2], "weight_kg": [0.5, 1.5], "maturity": [0.2, 1]}


def test_bins_that_a_source_never_fills(folder):
    text = "year,source,10,20,30,40,50\n1990,trawl,0.5,,0.5,,\n1990,survey,,0.5,0.4,,\n"
    table, _, (warning,) = reading(folder, text, "length_comps")
    assert table["length_mm"].tolist() == [20, 30, 40, 50, 10, 30], "only the survey leaves fish for unread bins"
    assert '"trawl" is blank beyond 30' in str(warning)


def test_a_count_shows_its_thousands_separator(folder):
    assert columns(folder, "year;source;kind;n_fish\n1990;trawl;Age;1.290\n", "sample_sizes")["n_fish"] == [1290]


def test_a_scale_in_a_title_is_pointed_out(folder):
    (warning,) = reading(folder, "Catch in thousands\nyear,1,2\n1990,5,6\n", "catch_at_age").warnings
    assert "thousand" in str(warning)


def test_points_that_may_mark_thousands_are_pointed_out(folder):
    (warning,) = reading(folder, "year,survey\n1990,987\n1991,1.234\n", "indices").warnings
    assert "row 3: value 1.234 is taken for a decimal" in str(warning)


def test_workbooks(folder):
    rows = [["Landings"], [], ["Year", "trawl (mt)", "'=1+1 (mt)"], [1990, 1.234, "2,5"]]
    content = workbook(Notes=[["x"]], Catch=rows)
    assert columns(folder, content, file="t.xlsx#catch", decimal="comma")["value"] == [2.5, 1.234]
    assert columns(folder, content, file="t.xlsx")["value"] == [2.5, 1.234]
    assert "t.xlsx#Old" in faults(folder, workbook(Old=rows, New=rows), file="t.xlsx")
    assert 'Did you mean "Catch"' in faults(folder, content, file="t.xlsx#Cach")
    assert "end its name in .xlsx" in faults(folder, content)
    assert "not a readable workbook" in faults(folder, content[:-100], file="t.xlsx")


@pytest.mark.parametrize(
    ("cell", "words"), [("=1+2", "formula =1+2"), ("#DIV/0!", "error #DIV/0!"), (datetime.date(2020, 1, 2), "a date")]
)
def test_a_workbook_s_cell_that_holds_no_number(folder, cell, words):
    said = faults(folder, workbook(S=[CATCH.strip().split(","), [1990, "=1+1", cell, "mt"]]), file="t.xlsx")
    assert (said.count("row 2"), words in said) == (1, True), said


def test_a_formula_s_saved_value_is_read_but_not_a_writer_s_zero(folder):
    with xlsxwriter.Workbook(folder / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["year", "survey"], [1990], [1991, "=2+2"]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula(1, 1, "=1+2", None, 3)
    table, (problem,), _ = reading(folder, None, "indices", "t.xlsx")
    assert (table["value"][0], problem.place) == (3, "row 3")


def test_records_without_a_key_keep_their_order(folder):
    (folder / "r.csv").write_bytes(b"Trips\nTrip ID;Area;Lon\nb;NA;-80,5\nb;NA;-80,5\na;x;-999\n")
    blank = {"may_be_blank": True}
    layout = Layout((), {"trip id": Column("text"), "area": Column("text", **blank), "lon": Column("number", **blank)})
    table = read_table(folder, "r.csv", layout).table
    np.testing.assert_equal(
        [each.tolist() for each in table.columns.values()], [list("bba"), ["", "", "x"], [-80.5, -80.5, NAN]]
    )


@pytest.mark.parametrize(("typed", "meant"), [('"1,234"', 1.234), ("1.234", 1234)])
def test_records_cut_by_their_years_alone_keep_their_decimal_mark(folder, typed, meant):
    (folder / "r.csv").write_bytes(f'year,weight\n1990,{typed}\n1991,"0,5"\n'.encode())
    years = read_table(folder, "r.csv", Layout((), {"year": Column("whole")})).table
    (folder / "r.csv").write_bytes(cut_files(folder, [years.where(years["year"] == 1990)])["r.csv"])
    assert read_table(folder, "r.csv", Layout((), {"weight": Column("number")})).table["weight"].tolist() == [meant]


amounts = st.none() | st.integers(0, 10**7).map(float) | st.integers(0, 10**9).map(lambda n: n / 1000)
landings = st.dictionaries(st.tuples(st.sampled_from(["trawl", ODD]), st.integers(1990, 1995)), amounts, min_size=2)
styles = st.fixed_dictionaries(
    {
        "separator": st.sampled_from([",", ";", "\t", "excel"]),
        "decimal": st.sampled_from(["point", "comma"]),
        "thousands": st.sampled_from(["", "other", " ", "\xa0"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "missing": st.sampled_from(["", "NA", ".", "-", "-999"]),
        "case": st.sampled_from([str, str.upper, lambda text: f" {text.title()} "]),
        "wide": st.booleans(),
        "trimmings": st.booleans(),
        "order": st.randoms(use_true_random=True),
    }
)


def saved(values, style):
    def number(value):
        if value is None or style["separator"] == "excel":
            return style["missing"] if value is None else value
        mark, other = ".," if style["decimal"] == "point" else ",."
        signs = {".": mark, ",": other if style["thousands"] == "other" else style["thousands"]}
        return f"{value:,.3f}".rstrip("0").rstrip(".").translate(str.maketrans(signs))

    case = style["case"]
    if style["wide"]:
        header, years = ["year", "trawl (mt)", f"{ODD} (mt)"], sorted({year for _, year in values})
        rows = [[year, *(number(values.get((fleet, year))) for fleet in ("trawl", ODD))] for year in years]
    else:
        header = ["year", "fleet", "value", "unit"]
        rows = [[year, case(fleet), number(value), case("mt")] for (fleet, year), value in values.items()]
    style["order"].shuffle(rows)
    rows = [list(map(case, header)), *rows]
    if style["trimmings"]:
        rows = [["Landings; by year, final"], [], *rows[:2], [""] * 3, *rows[2:], ["TOTAL", "", number(1234.0)]]
    if style["separator"] == "excel":
        return "t.xlsx", workbook(Sheet1=rows)
    csv.writer(text := io.StringIO(), delimiter=style["separator"]).writerows(rows)
    return "t.csv", text.getvalue().encode(style["encoding"])


def observed(table):
    cells = zip(table["fleet"].tolist(), table["year"].tolist(), table["value"].tolist(), strict=True)
    return {(fleet, year): value for fleet, year, value in cells if not math.isnan(value)}


@settings(max_examples=120)
@given(landings, styles)
def test_any_way_of_saving_gives_the_same_numbers_or_asks_for_the_decimal_mark(folder, values, style):
    file, content = saved(values, style)
    conventions, (table, problems, _) = {}, reading(folder, content, file=file)
    if problems:
        assert all("reading.decimal" in problem.cause for problem in problems), problems
        table, problems, _ = reading(folder, None, file=file, **(conventions := {"decimal": style["decimal"]}))
    expected = {key: value for key, value in values.items() if value is not None}
    if style["separator"] == "," and style["decimal"] == "comma" and observed(table) != expected:
        # Between commas, a file that shows no decimal comma has decimal points, as the manual says.
        assert all(value % 1 == 0 for value in expected.values())
        return
    assert (problems, observed(table)) == ([], expected)

    # What is kept of the file for an earlier last year reads alike, whichever rows showed its conventions.
    early = table.where(table["year"] <= 1992)
    again, problems, _ = reading(folder, cut_files(folder, [early])[file], file=file, **conventions)
    assert (problems, observed(again)) == ([], observed(early))


@settings(max_examples=150)
@given(st.sampled_from(sorted(LAYOUTS)), st.data())
def test_no_damage_ends_in_a_traceback(folder, table, data):
    words = [*LAYOUTS[table].columns, "trawl", "survey", "trawl (mt)", "cv", "Total", "1", "2+", "1990", "1,234", "0.5"]
    cells = st.sampled_from([*words, "", "-", "mt", '"', "sep=", "#"]) | st.text(max_size=3)
    rows = data.draw(st.lists(st.lists(cells, max_size=6), max_size=5))
    header = [list(LAYOUTS[table].columns)[data.draw(st.integers(0, 1)) :]] * data.draw(st.integers(0, 1))
    content = "\n".join(map(",".join, header + rows)).encode() + data.draw(st.binary(max_size=2))
    read, problems, _ = reading(folder, content, table)
    assert read is not None or problems
