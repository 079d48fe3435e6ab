"""The files of a review package that exist nowhere else."""

import csv
import datetime
import io
import json
import re
from importlib import metadata

import xlsxwriter
from packaging.requirements import Requirement

from otolith.inputs.yaml_text import dump_yaml
from otolith.report.document import Cell, Document, Figure, Table
from otolith.report.typesetting import plain_text
from otolith.results import Results

_NUMBER = re.compile(r"[-−]?\d{1,3}(,\d{3})*(\.\d+)?|[-−]?\d+(\.\d+)?")


def _exhibits(document: Document, kind: type) -> list:
    return [block for blocks in document.blocks.values() for block in blocks if isinstance(block, kind)]


def _grids(document: Document) -> list[tuple[Table, str, list[list[str]]]]:
    """Each table with its caption and its rows of plain text, headings first."""
    found = []
    for table in _exhibits(document, Table):
        grouped = any(row.group for row in table.body)
        headings = [[column.spanner, column.label, column.unit] for column in table.columns]
        cells = [
            [row.group] * grouped + [cell.text if isinstance(cell, Cell) else cell for cell in row.cells]
            for row in table.body
        ]
        found.append((table, [[table.caption], *headings], cells, grouped))
    texts = iter(plain_text([text for _, top, cells, _ in found for row in (*top, *cells) for text in row]))
    grids = []
    for table, top, cells, grouped in found:
        (caption,), *headings = ([next(texts) for _ in row] for row in top)
        header = [""] * grouped + [
            " ".join(filter(None, (spanner, label, unit and f"({unit})"))) for spanner, label, unit in headings
        ]
        grids.append((table, caption, [header, *([next(texts) for _ in row] for row in cells)]))
    return grids


def _number(text: str) -> float | None:
    return float(text.replace(",", "").replace("−", "-")) if _NUMBER.fullmatch(text) else None


def _workbook(grids: list[tuple[Table, str, list[list[str]]]], date: str) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime.fromisoformat(date)})
        bold, contents = book.add_format({"bold": True, "text_wrap": True}), book.add_worksheet("Contents")
        contents.set_column(0, 0, 32)
        for position, (table, caption, rows) in enumerate(grids):
            sheet = book.add_worksheet(f"{position + 1} {table.id.removeprefix('tbl-')}"[:31])
            contents.write_url(position, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            contents.write_string(position, 1, caption)
            sheet.write_string(0, 0, caption)
            sheet.set_column(0, len(rows[0]), 14)
            sheet.freeze_panes(2, 0)
            for line, row in enumerate(rows, 1):
                for column, text in enumerate(row):
                    if line > 1 and (number := _number(text)) is not None:
                        sheet.write_number(line, column, number)
                    elif text:
                        sheet.write_string(line, column, text, bold if line == 1 else None)  # never a formula
    return content.getvalue()


def exhibit_files(document: Document, date: str) -> dict[str, bytes]:
    """The report's tables as CSV files and as one workbook, and its figures."""
    grids = _grids(document)
    files = {
        f"figures/{figure.id.removeprefix('fig-')}.svg": figure.svg.read_bytes()
        for figure in _exhibits(document, Figure)
    }
    for table, _, rows in grids:
        text = io.StringIO()
        bare = (
            [cell if _number(cell) is None else cell.replace(",", "").replace("−", "-") for cell in row] for row in rows
        )
        csv.writer(text, lineterminator="\n").writerows(bare)
        files[f"tables/{table.id.removeprefix('tbl-')}.csv"] = text.getvalue().encode("utf-8-sig")
    return files | {"tables.xlsx": _workbook(grids, date)}


def scrubbed(notebook: bytes) -> bytes:
    """An executed notebook without its times, paths and console messages."""
    content = json.loads(notebook)
    content["metadata"].pop("papermill", None)
    for number, cell in enumerate(content["cells"], 1):
        cell["id"], cell["metadata"] = f"cell-{number}", {"tags": cell["metadata"].get("tags", [])}
        if cell["cell_type"] == "code":
            cell["execution_count"] = number
            cell["outputs"] = [output for output in cell["outputs"] if output["output_type"] != "stream"]
            for output in cell["outputs"]:
                output.update({"execution_count": number} if "execution_count" in output else {})
    return json.dumps(content, indent=1, sort_keys=True).encode() + b"\n"


def pinned_versions() -> bytes:
    """Every installed package that Otolith needs, directly or not."""
    versions, waiting = dict[str, str](), ["otolith"]
    while waiting:
        found = metadata.distribution(waiting.pop())
        if (name := found.name.lower()) not in versions:
            versions[name] = found.version
            needs = map(Requirement, found.requires or ())
            waiting += [need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})]
    own = versions.pop("otolith")
    lines = [
        f"# Install these with Otolith {own}, from its wheel or repository.",
        *(f"{name}=={version}" for name, version in sorted(versions.items())),
    ]
    return "\n".join(lines).encode() + b"\n"


def citation(results: Results) -> bytes:
    settings, manifest = results.settings, results.manifest
    about = {
        "cff-version": "1.2.0",
        "message": "If you use this assessment, please cite it as below.",
        "type": "dataset",
        "title": f"{settings.stock.name}: {settings.report.title}, with data through {settings.years.last}",
        "authors": [{"name": settings.report.prepared_by or "The assessment's authors"}],
        "date-released": manifest["date"],
        "references": [
            {
                "type": "software",
                "title": "Otolith",
                "version": manifest["versions"]["otolith"],
                "authors": [{"name": "The Otolith contributors"}],
            }
        ],
    }
    return dump_yaml(about).encode()


def readme(results: Results) -> bytes:
    manifest, name = results.manifest, results.manifest["assessment"]
    failed = not results.table("convergence", run="base")["converged"].all()
    warning = "**The base fit did not converge. Its numbers must not be used for advice.**\n\n" if failed else ""
    command = (
        f"update {name} --year {manifest['last_year']} --from ../results/previous"
        if "bridge" in manifest["stages"]
        else f"render {name}"
    )
    return f"""# Review package: {results.settings.stock.name}, data through {manifest["last_year"]}

{warning}| In `data/` | What it is |
|---|---|
| `report.pdf`, `report.html` | The assessment report. |
| `advisory-summary.pdf` | Two pages for managers. |
| `panel-report.docx` | The panel's report, to fill in. Its links lead to `report.html`. |
| `tables/`, `tables.xlsx`, `figures/` | The report's tables, rounded as printed, and its figures. |
| `results/` | Every result at full precision. `manifest.json` has the random seed and the versions. |
| `notebooks/` | Each stage as it was executed. |
| `project/` | The inputs, the chapters and the notebooks, as a project that reruns. |
| `requirements.txt`, `CITATION.cff` | The pinned versions, and how to cite the assessment. |

The package is a BagIt bag: `manifest-sha256.txt` has the hash of each of these files.

## Check and rerun

With Python {manifest["versions"]["python"]} and Otolith {manifest["versions"]["otolith"]}:

    pip install -r data/requirements.txt
    otolith verify PACKAGE.zip --rerun

That checks every hash, recomputes the results from the inputs, and compares the key numbers. It runs no code from the
package. The random seed is {manifest["seed"]}.

To try a change, edit `data/project/data/{name}/assessment.yml`. Then, in `data/project`, run the command below, which
does run that folder's notebooks:

    otolith {command}
""".encode()
