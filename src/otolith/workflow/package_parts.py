"""The files of a review package that exist nowhere else."""

import csv
import datetime
import io
import json
import re
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

import xlsxwriter
from packaging.requirements import Requirement

from otolith.results import Results
from otolith.typesetting.export import PrintedTable
from otolith.workflow.package_code import RECORD, CodeRecord
from otolith.yaml_text import dump_yaml

_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")


def _workbook(tables: list[PrintedTable], date: str) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime.fromisoformat(date)})
        bold, contents = book.add_format({"bold": True, "text_wrap": True}), book.add_worksheet("Contents")
        contents.set_column(0, 0, 12)
        for position, table in enumerate(tables):
            name = table.number if table.number[-1:].isdigit() else f"Unnumbered {position + 1}"
            sheet = book.add_worksheet(name)
            contents.write_url(position, 0, f"internal:'{name}'!A1", string=name)
            contents.write_string(position, 1, table.caption)
            sheet.write_string(0, 0, table.caption)
            sheet.set_column(0, len(table.rows[0]), 14)
            sheet.freeze_panes(2, 0)
            for line, row in enumerate(table.rows, 1):
                for column, text in enumerate(row):
                    if line > 1 and _NUMBER.fullmatch(text):
                        sheet.write_number(line, column, float(text))
                    elif text:
                        # A string cell is never a formula, so it needs no apostrophe to protect it.
                        sheet.write_string(line, column, re.sub(r"^'(?=[-=+@])", "", text), bold if line == 1 else None)
    return content.getvalue()


def _plain(identifier: str) -> str:
    """An author's id as a file's name."""
    return re.sub(r"[^\w-]", "_", identifier)


def exhibit_files(tables: list[PrintedTable], figures: dict[str, Path], date: str) -> dict[str, bytes]:
    """The report's tables as CSV files and as one workbook, and its figures."""
    files = {f"figures/{_plain(name)}{file.suffix.lower()}": file.read_bytes() for name, file in figures.items()}
    for table in tables:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(table.rows)
        files[f"tables/{_plain(table.name)}.csv"] = text.getvalue().encode("utf-8-sig")
    return files | {"tables.xlsx": _workbook(tables, date)}


def scrubbed(notebook: bytes, keep_printed: bool = False) -> bytes:
    """An executed notebook without its times, paths and console messages. An author's keeps what it printed."""
    content = json.loads(notebook)
    content["metadata"].pop("papermill", None)
    for number, cell in enumerate(content["cells"], 1):
        cell["id"], cell["metadata"] = f"cell-{number}", {"tags": cell["metadata"].get("tags", [])}
        if cell["cell_type"] == "code":
            cell["execution_count"] = number
            dropped = ("stderr",) if keep_printed else ("stderr", "stdout")
            cell["outputs"] = [output for output in cell["outputs"] if output.get("name") not in dropped]
            for output in cell["outputs"]:
                output.update({"execution_count": number} if "execution_count" in output else {})
    return json.dumps(content, indent=1, sort_keys=True).encode() + b"\n"


def pinned_versions(further: Iterable[str] = ()) -> bytes:
    """Every installed package that Otolith or these further ones need, directly or not."""
    versions, waiting = dict[str, str](), ["otolith", *further]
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
        "authors": [{"name": author.name} for author in settings.report.authors]
        or [{"name": settings.report.prepared_by or "The assessment's authors"}],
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


def _about_code(code: CodeRecord) -> str:
    paragraphs = []
    if code.other_languages:
        paragraphs.append(
            f"There is code in {', '.join(code.files)}. It needs Quarto and {' and '.join(code.other_languages)},\n"
            "so `otolith verify` cannot run it."
        )
    elif code.pieces:
        paragraphs.append(
            f"There is code in {', '.join(code.files)}. Once you have read it, add `--trust` to run it too,\n"
            f"and compare the text that it gives with `data/{RECORD}`."
        )
    if code.for_quarto:
        paragraphs.append(f"Only Quarto runs these, so `otolith verify` skips them: {'; '.join(code.for_quarto)}.")
    return "".join(f"\n\n{paragraph}" for paragraph in paragraphs)


def readme(results: Results, own_notebooks: Sequence[str] = (), code: CodeRecord | None = None) -> bytes:
    manifest, name = results.manifest, results.manifest["assessment"]
    failed = not results.table("convergence", run="base")["converged"].all()
    warning = "**The base fit did not converge. Its numbers must not be used for advice.**\n\n" if failed else ""
    command = (
        f"update {name} --year {manifest['last_year']} --from ../results/previous"
        if "bridge" in manifest["stages"]
        else f"render {name}"
    )
    own = (
        f"\n\nThe authors added to the stages: {', '.join(own_notebooks)}, in `data/project/analysis/`. Once you have "
        "read\nwhat is in that folder, add `--trust` to run that code too and compare its tables and values."
    ) * bool(own_notebooks)
    code = code or CodeRecord()
    runs = "notebooks and the code in its chapters" if code.pieces or code.for_quarto else "notebooks"
    command = f"otolith {command}"
    if code.other_languages or code.for_quarto:
        update = f"OTOLITH_YEAR={manifest['last_year']} OTOLITH_FROM=../results/previous "
        command = f"{update * ('bridge' in manifest['stages'])}quarto render --profile {name}"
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

That checks every hash, recomputes the results from the inputs, and compares every table of results. It runs no code
from the package. The random seed is {manifest["seed"]}.{own}{_about_code(code)}

To try a change, edit `data/project/data/{name}/assessment.yml`. Then, in `data/project`, run the command below, which
does run that folder's {runs}:

    {command}
""".encode()
