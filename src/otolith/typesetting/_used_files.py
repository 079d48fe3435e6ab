"""The files that the chapters and Quarto's settings name."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from otolith.errors import InputProblem
from otolith.typesetting._inlining import files_named_by, local_sources
from otolith.typesetting._nodes import find
from otolith.typesetting._report_settings import filter_file
from otolith.typesetting._sources import TOKEN, Shortcode
from otolith.typesetting._writing import Writing

EXECUTED_STAGES = "_typeset/notebooks"  # where the pre-render step puts them


def _notebook(embed: Shortcode) -> str:
    return re.split(r"[#?\s]", embed.argument)[0].strip("\"'").lstrip("/")


def embed_problems(writing: Writing) -> Iterator[InputProblem]:
    """A stage's notebook has figures only once it has run, and they must be those of this run."""
    project = writing.library.project
    for embed in writing.embeds():
        name = _notebook(embed)
        file, stage = project / name, project / "analysis" / Path(name).name
        if stage.is_file() and name.startswith(("analysis/", "_output/")):
            better = embed.typed.replace(name, f"{EXECUTED_STAGES}/{stage.name}")
            yield embed.problem(f"{name} does not hold the figures of this run. Write {better}.")
        elif not (stage if name.startswith(EXECUTED_STAGES) else file).is_file():
            yield embed.problem(f'the file "{name}" does not exist.')
        elif name.startswith(EXECUTED_STAGES) and (label := re.search(r"#([\w-]+)", embed.argument)):
            cells = stage.read_text(encoding="utf-8", errors="replace")
            if not re.search(rf'(label: |"){re.escape(label[1])}(?![\w-])', cells):
                labels = json.dumps(re.findall(r"#\| label: ([\w-]+)", cells))[1:-1] or "none"
                yield embed.problem(f'no cell of analysis/{stage.name} has the label "{label[1]}". It has {labels}.')


def used_files(writing: Writing) -> list[Path]:
    settings, project = writing.settings, writing.library.project
    names = [layer.name for layer in settings.layers] + ["_variables.yml"]
    names += [filter_file(entry.value) for entry in settings.own_filters]
    names += [_notebook(embed) for embed in writing.embeds()]
    files = [file for key in ("bibliography", "csl", "css", "shortcodes") for file in settings.files(key)]
    files += [file for sheet in settings.files("css") if sheet.is_file() for file in files_named_by(sheet)]
    for source, tree in writing.parsed.items():
        if not source.is_chapter:
            continue
        names.append(source.name)
        names += [unquote(image["c"][2][0]) for image in find(tree, "Image")]
        names += [dict(division["c"][0][2]).get("csv", "") for division in find(tree, "Div")]
        names += [name for raw in find(tree, "RawBlock", "RawInline") for name in local_sources(raw["c"][1])]
    for name in filter(None, names):
        # A value in a file's name may stand for any text.
        files += project.glob(TOKEN.sub("*", name).lstrip("/")) if TOKEN.search(name) else [settings.path(name)]
    files += (project / "_extensions").glob("**/*")
    resolved = {file.resolve() for file in files if file.is_file()}
    return sorted(file for file in resolved if not file.is_relative_to((project / "_typeset").resolve()))
