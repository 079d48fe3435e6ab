"""Projects that use Quarto's features, rendered by Quarto itself or from the trees that it once gave.

To save those trees again, run test_quarto_door.py with `quarto` on the PATH and OTOLITH_SAVE_TREES=1.
"""

import base64
import io
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
from PIL import Image
from typesetting.sample import REPOSITORY, make_document, make_project

from otolith.typesetting import _pandoc, prepare_filters
from otolith.typesetting._doors import written
from otolith.typesetting._saved import load_report
from otolith.typesetting.quarto_filters import assembled_for_filters, laid_out

FEATURES = Path(__file__).parent / "quarto_features"
CHAPTERS = {"plain": [], "python": ["python.qmd", "quarto.qmd"], "r": ["r.qmd"]}
SECRET = "hunter2"
# A text may show a shortcode wherever Quarto would expand one.
LEAKS = """\
Shown: {{{< env OTOLITH_SECRET >}}}, `{{{< env OTOLITH_SECRET >}}}`, $x_{ {{{< env OTOLITH_SECRET >}}} }$ and
[a link](https://example.org/{{{< env OTOLITH_SECRET >}}}).

```
{{{< env OTOLITH_SECRET >}}}
```
"""


def _executed_notebook() -> str:
    Image.new("RGB", (300, 100), "navy").save(picture := io.BytesIO(), "png")
    output = nbformat.v4.new_output("display_data", {"image/png": base64.b64encode(picture.getvalue()).decode()})
    cell = nbformat.v4.new_code_cell("#| label: fig-stage-fit\n#| fig-cap: From a stage.", outputs=[output])
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    return nbformat.writes(nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}))


def featured_project(folder: Path, kind: str) -> Path:
    """The sample project with Quarto's settings, and with the chapters of this kind before its references."""
    project = make_project(folder)
    shutil.copytree(FEATURES, project, dirs_exist_ok=True, ignore=shutil.ignore_patterns("trees"))
    step = f'"{Path(sys.executable).as_posix()}" step.py'
    settings = (REPOSITORY / "_quarto.yml").read_text(encoding="utf-8")
    settings = settings.replace("otolith quarto-pre-render", json.dumps(f"{step} before"))
    settings = settings.replace("otolith quarto-post-render", json.dumps(f"{step} after"))
    (project / "_quarto.yml").write_text(settings, encoding="utf-8")
    header = (REPOSITORY / "index.qmd").read_text(encoding="utf-8").split("---\n")[1]
    includes = "".join(f"{{{{< include chapters/{name} >}}}}\n\n" for name in CHAPTERS[kind])
    index = (project / "index.qmd").read_text(encoding="utf-8").replace("editor: source\n", header)
    (project / "index.qmd").write_text(index.replace("# References", f"{includes}# References"), encoding="utf-8")

    document = make_document(project, draft=True)
    if kind == "python":
        shutil.copyfile(project / "settings.yml", project / "_quarto.yml.local")
        with (project / "text" / "history.md").open("a", encoding="utf-8") as text:
            text.write(f"\n{LEAKS}")
        for place in ("analysis", "_typeset/notebooks"):
            (project / place).mkdir(parents=True)
            (project / place / "2-fit.ipynb").write_text(_executed_notebook(), encoding="utf-8")
        values = document.values | {"msy": "1,279 mt", "fleet": "{{< env OTOLITH_SECRET >}}"}
        document = replace(document, values=values, conditions=document.conditions | {"given": False})
    document.save(project / "document")
    return project


def by_quarto(project: Path, *arguments: str) -> Path:
    """The folder of the reports."""
    environment = os.environ | {"OTOLITH_SECRET": SECRET, "QUARTO_PYTHON": sys.executable}
    command = [str(shutil.which("quarto")), "render", *arguments]
    subprocess.run(command, cwd=project, env=environment, check=True, timeout=600)
    return project / "by-quarto"


def save_trees(project: Path, kind: str) -> None:
    """Keep what Quarto hands to each filter for the web page, and the figures of its cells."""
    lua = project / "theme" / "otolith.lua"
    saving = (
        '  local saved = io.open(step .. ".json", "wb"); saved:write(pandoc.write(document, "json")); saved:close()\n'
    )
    lua.write_text(lua.read_text(encoding="utf-8").replace("  local python", f"{saving}  local python"), "utf-8")
    by_quarto(project, "--to", "html")
    shutil.rmtree(folder := FEATURES / "trees" / kind, ignore_errors=True)
    shutil.copytree(project / "_typeset/output/index_files/figure-html", folder / "figures")
    for step in ("assemble", "lay-out"):
        blocks = json.loads((project / f"{step}.json").read_text(encoding="utf-8"))["blocks"]
        text = "[\n" + ",\n".join(json.dumps(block, ensure_ascii=False) for block in blocks) + "\n]\n"
        (folder / f"{step}.json").write_text(re.sub(re.escape(str(project)), "", text), encoding="utf-8")


def saved_tree(kind: str, step: str) -> dict:
    return {"blocks": json.loads((FEATURES / "trees" / kind / f"{step}.json").read_text(encoding="utf-8"))}


def from_saved_trees(project: Path, kind: str) -> Path:
    """The same folder without Quarto. Every format has what depends on the format as the web page does."""
    shutil.copytree(FEATURES / "trees" / kind / "figures", project / "index_files" / "figure-html")
    prepare_filters(project, project / "document", project / "text")
    (out := project / "by-quarto").mkdir()
    travelling = assembled_for_filters(project, "html", saved_tree(kind, "assemble"))
    (out / "travelling.json").write_text(travelling, encoding="utf-8")
    page = laid_out(project, "html", saved_tree(kind, "lay-out"))
    arguments = ["--from=json", "--to=html", "--wrap=none", "--mathml", "--metadata=pagetitle:Report"]
    (out / "report.html").write_bytes(_pandoc.run([*arguments, "--template", project / "theme/report.html"], page))
    report = load_report(project / "_typeset/input/finished/html")
    for name in ("pdf", "docx"):
        (out / f"report.{name}").write_bytes(written(report, name, project / f"scratch-{name}", fail))
    return out


def fail(warning: str) -> None:
    raise AssertionError(warning)
