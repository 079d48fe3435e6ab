"""An author's table, with much of what great-tables can do."""

import pandas as pd
from great_tables import GT, html, loc, md, style
from typesetting.sample import FLEET

LANDINGS = pd.DataFrame(
    {
        "region": ["North", "North", "South"],
        "fleet": ["Trawl", FLEET, "Pots"],
        "landed": [1234.5123, 22.0, 4.0],
        "count": [2e-5, 3e6, 1.5],
        "cv": [0.1, 0.2, 0.3],
    }
)


def landings() -> GT:
    return (
        GT(LANDINGS, rowname_col="fleet", groupname_col="region")
        .tab_header(md("Landings of *Pagrus*"), "By <fleet>")
        .tab_stubhead("Fleet")
        .tab_spanner("Catch", ["landed", "count"])
        .tab_spanner("Error", ["cv"])
        .tab_spanner("All fleets", spanners=["Catch", "Error"])
        .cols_label(landed=html("Landed<br>whole"), count="Count", cv="CV")
        .cols_align("center", "cv")
        .fmt_number("landed", decimals=1)
        .fmt_scientific("count")
        .fmt_percent("cv", decimals=0)
        .data_color("cv", palette=["white", "#808080", "black"])
        .tab_style([style.fill("gold"), style.text(color="red", weight="bold", style="italic")], loc.stub(rows=[1]))
        .tab_style([style.fill("#12344d"), style.text(color="white")], loc.column_labels("landed"))
        .tab_style(style.fill("#90ee90"), loc.row_groups(["North"]))
        .tab_style(style.borders("left", "green", "dashed", "2px"), loc.body("landed", [2]))
        .tab_footnote("Provisional", loc.body("landed", [0]))
        .tab_source_note("From logbooks")
        .grand_summary_rows(fns={"Total": lambda frame: frame[["landed"]].sum().round()})
    )
