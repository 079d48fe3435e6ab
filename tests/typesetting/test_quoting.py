"""Another document quotes the report. quoting/talk.json is Quarto's tree of quoting/talk.qmd at `pre-ast`."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from otolith.errors import InputError
from otolith.typesetting import _pandoc
from otolith.typesetting._nodes import attributes, find, node, plain, words
from otolith.typesetting.document import (
    Column,
    Document,
    Equation,
    Figure,
    FrontMatter,
    Markdown,
    Notice,
    Prose,
    Row,
    Table,
    markdown,
)
from otolith.typesetting.quoting import OtherDocument, quoted

FOLDER = Path(__file__).parent / "quoting"
LEAK = "{{< env SECRET >}}"
JOINER = "\N{WORD JOINER}"


@pytest.fixture
def document(tmp_path):
    svg = tmp_path / "figure.svg"
    svg.write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="234pt" height="99pt"><!-- {LEAK} --></svg>', "utf-8"
    )
    rows = [["OFL", "213"], ["ABC", "202"], ["\N{NO-BREAK SPACE}Risk", "40%"], Row(["Plan", "185"], "bold", "Base run")]
    columns = [Column("Limit"), Column("2007", "mt", spanner="Landings")]
    return Document(
        FrontMatter("Porgy"),
        values={
            "stock": "Red porgy",
            "msy": "282 mt",
            "finding": Markdown("It fell (@tbl-other), and rose (@fig-status). @sec-fit says why."),
        },
        conditions={"overfished": False},
        blocks={
            "figures": [
                Figure("fig-status", "Status.", "It rose.", svg),
                Figure("fig-phase", "Phase plot. It has four parts.", "A loop.", svg),
            ],
            "limits": [Table("tbl-limits", "Catch limits.", columns, rows, notes=["As landings."])],
        },
    )


def talk(output_format="revealjs"):
    tree = json.loads((FOLDER / "talk.json").read_text(encoding="utf-8"))
    return OtherDocument(FOLDER, FOLDER / "talk.qmd", tree, output_format)


def typed(tmp_path, text, output_format="html"):
    """A document with no shortcodes, which Pandoc reads as Quarto does."""
    (file := tmp_path / "memo.qmd").write_text(text, encoding="utf-8")
    return OtherDocument(tmp_path, file, json.loads(_pandoc.run(["--to=json"], text)), output_format)


def paragraphs(tree):
    return [plain(item["c"]) for item in find(tree["blocks"], "Para", "Plain")]


def headings(tree):
    return [plain(item["c"][2]) for item in tree["blocks"] if item["t"] == "Header"]


def ids(tree):
    return [item["c"][0][0] for item in find(tree["blocks"], "Div") if item["c"][0][0]]


def as_html(tree):
    return _pandoc.run(["--from=json", "--to=html", "--wrap=none"], json.dumps(tree)).decode()


def test_values_are_quoted_and_the_authors_own_are_left_to_quarto(document):
    tree = quoted(talk(), document)
    assert plain(tree["meta"]["title"]["c"]) == "Red porgy at {{< var meeting.place >}}"
    assert tree["meta"]["_quarto-vars"] == talk().tree["meta"]["_quarto-vars"]
    page = as_html(tree)
    assert "MSY is 282 mt at <span" in page and 'data-value="meeting.place"' in page and "-escaped" in page
    for expected in ('title="On Red porgy"', "<code>Red porgy</code>", "<i>Red porgy</i>", "org/Red%20porgy"):
        assert expected in page


def test_a_false_condition_takes_its_words_its_entry_and_its_slide_but_not_the_footer(document):
    tree = quoted(talk(), document)
    assert headings(tree) == ["Finding", "Status", "Limits", "Limits (continued)"]
    assert "</span>. See" in as_html(tree) and "it is overfished" not in paragraphs(tree)[0]
    assert [plain(entry) for entry in next(find(tree["blocks"], "BulletList"))["c"]] == ["Not overfished"]
    assert paragraphs(tree)[-1] == "The footer" and "The plan." not in paragraphs(tree)


def test_references_to_the_report_become_words(document):
    tree = quoted(talk(), document)
    cited = [item["c"][0][0]["citationId"] for item in find(tree["blocks"], "Cite")]
    assert cited == ["fig-status", "fig-typo", "fig-status"]
    expected = "The report’s figure “Phase plot” is elsewhere. It fell, and rose (@fig-status). The report says why."
    assert expected in paragraphs(tree)[0]


def test_exhibits_are_ordinary_figures_and_tables(document):
    tree = quoted(talk("html"), document)
    assert ids(tree) == ["fig-status", "tbl-limits"]
    page = as_html(tree)
    assert 'fig-alt="It rose."' in page and "width:50.0%" in page and 'src="data:image/svg+xml;base64,' in page
    assert ">Landings</th>" in page and ">2007 (mt)</th>" in page and "<strong>185</strong>" in page
    assert 'colspan="2" style="text-align: left;"><strong>Base run' in page
    assert paragraphs(tree)[-3:-1] == ["Catch limits.", "As landings."]


def test_a_table_continues_without_parting_a_risk_from_its_catch(document):
    first, second = (plain(item["c"][4]) for item in find(quoted(talk(), document)["blocks"], "Table"))
    assert "ABC" in first and "Risk" in first and second == "Base runPlan185"


def test_powerpoint_gets_a_png_and_a_table_that_quarto_will_not_drop(document, tmp_path):
    text = '## A\n\nSee @tbl-limits.\n\n::: {block="figures"}\n:::\n\n::: {block="limits"}\n:::\n'
    tree = quoted(typed(tmp_path, text, "pptx"), document)
    assert headings(tree) == ["A", "A (continued)", "A (continued)"] and ids(tree) == ["fig-status", "fig-phase"]
    assert paragraphs(tree)[0] == "See the table “Catch limits”."
    assert next(find(tree["blocks"], "Image"))["c"][2][0].startswith("data:image/png;base64,iVBOR")


def test_an_exhibit_can_be_shown_twice_but_cannot_share_an_id_with_the_authors(document, tmp_path):
    div = '::: {exhibit="fig-status"}\n:::\n\n'
    assert ids(quoted(typed(tmp_path, div * 2), document)) == ["fig-status", "fig-status-again-2"]
    with pytest.raises(InputError, match=r'line 1: this has the id "fig-status"'):
        quoted(typed(tmp_path, div + "![Mine](a.png){#fig-status}"), document)


@pytest.mark.parametrize("output_format", ["revealjs", "typst"])
def test_a_label_stays_data_wherever_it_lands(document, output_format):
    label = f"<b>é & $_ {LEAK} b58fc729-690b"
    marked_up = Markdown(
        f'`{LEAK}` $a{LEAK}$ [a](https://a.org/{LEAK}) [b]{{qmd="{LEAK}"}} `<script>`{{=html}} ![c](/etc/passwd)'
    )
    figure = replace(document.blocks["figures"][0], caption=label, alt=label)
    table = Table("tbl-limits", markdown("{label}", label=label), [Column(label, label)], [[label], [marked_up]])
    blocks = [table, Prose(marked_up), Notice(label, label), Equation("eq-a", LEAK, "")]
    document.blocks.update(figures=[figure], limits=blocks)
    document.values.update(stock=label, finding=marked_up)
    tree = quoted(talk(output_format), document)
    written = json.dumps(tree, ensure_ascii=False)
    assert "{{< env" not in written and '"qmd"' not in written and "/etc/passwd" not in written
    raw = "".join(item["c"][1] for item in find(tree["blocks"], "RawInline") if item["c"][0] == "html")
    assert raw.startswith("<i>&lt;b&gt;é &amp;") and "<script>" not in raw
    title = plain(tree["meta"]["title"]["c"])
    assert title.replace(JOINER, "").startswith(label) and "b58fc729-690b" not in title


def test_doubtful_results_are_marked_in_the_title_and_on_each_slide(document):
    document = replace(document, front=FrontMatter("Porgy", warnings=["It did not converge."], draft=True))
    tree = quoted(talk(), document, ["Draft", "Not converged"])
    assert plain(tree["meta"]["title"]["c"]).endswith(" [Draft; Not converged]")
    assert headings(tree)[0].startswith("Warning") and all(each.endswith("converged]") for each in headings(tree))
    for each in (tree, quoted(talk("docx"), document, ["Draft"])):
        assert paragraphs(each)[0] == "It did not converge." and "Do not cite" in paragraphs(each)[1]


def test_generated_text_cites_by_author_and_year(document, tmp_path):
    (bibliography := tmp_path / "works.bib").write_text("@book{m99, author={Mohn, R.}, year=1999, title={T}}", "utf-8")
    document.blocks["limits"] = [Prose(Markdown("It is biased [@m99]."))]
    tree = quoted(typed(tmp_path, '::: {block="limits"}\n:::'), document, bibliographies=[bibliography])
    assert paragraphs(tree) == ["It is biased (Mohn 1999)."]


def test_every_unknown_name_is_given_with_its_line_and_the_choices(document):
    values = {"stock": "Porgy", "finding": "", "msy_proxy": "1 mt", "meeting.place": "Here"}
    with pytest.raises(InputError) as raised:
        quoted(talk(), replace(document, values=values, conditions={"converged": True}, blocks={"limit": []}))
    for expected in (
        'talk.qmd, line 2: "meeting.place" is both a value of the report and a name in _variables.yml.',
        'talk.qmd, line 10: the value "msy" is unknown. Choose from: finding, meeting.place, msy_proxy, stock.',
        'talk.qmd, line 13: the condition "overfished" is unknown.',
        'talk.qmd, line 29: the block "limits" is unknown. Did you mean "limit"?',
    ):
        assert expected in str(raised.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('::: {exhibit="fig-statu"}\n:::', 'Did you mean "fig-status"?'),
        ('::: {block="fig-status"}\n:::', 'Write exhibit="fig-status".'),
        ('::: {block="limits"}\nWords.\n:::', "must be empty"),
        ('[]{block="limits"}', "not by a span"),
        ('`code`{when="overfished"}', "Put a div around this."),
        ('::: {block="limits" per-slide="0"}\n:::', 'not "0"'),
        ('::: {text="summary"}\n:::', "acts only in the report"),
    ],
)
def test_what_cannot_act_is_refused(document, tmp_path, text, cause):
    with pytest.raises(InputError, match=r"^memo\.qmd, line 3: ") as raised:
        quoted(typed(tmp_path, f"Words.\n\n{text}\n", "revealjs"), document)
    assert cause in str(raised.value)


def test_only_a_document_that_quotes_needs_the_results(tmp_path):
    (tmp_path / "chapters").mkdir()
    (tmp_path / "chapters" / "status.qmd").write_text("See @fig-status.", encoding="utf-8")
    own = typed(tmp_path, "![Mine](a.png){#fig-status}\n\n@fig-status, @fig-typo, `{{< var place >}}`")
    own.tree["meta"]["_quarto-vars"] = node("MetaMap", {"place": node("MetaInlines", words("Beaufort"))})
    assert not own.quotes_anything()
    own.tree["blocks"].append(node("CodeBlock", [attributes(), "{{< var msy >}}"]))
    assert own.quotes_anything() and talk().quotes_anything() and typed(tmp_path, "@fig-status").quotes_anything()
