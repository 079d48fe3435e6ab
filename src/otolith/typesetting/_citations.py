"""Citations and the list of references, and the check of TeX that shares their run of Pandoc."""

import json
import re
from pathlib import Path

from otolith.errors import InputProblem, suggest
from otolith.typesetting import _pandoc
from otolith.typesetting._library import Library
from otolith.typesetting._nodes import Node, attributes, find, inlines_of, node, rewrite, unlinked
from otolith.typesetting._report_settings import ReportSettings

_ENTRY = re.compile(r"@\w+\s*[{(]\s*([^\s,]+)\s*,")
_CSL_ENTRY = re.compile(r"""\bid"?\s*:\s*["']?([^\s,"'}]+)""")


def bibliographies(library: Library, settings: ReportSettings) -> list[Path]:
    """The authors' files come last, so that their entries replace the chapters' entries of the same key."""
    own = sorted(library.text_folder.glob("*.bib")) if library.text_folder else []
    shared = [
        *sorted((library.project / "chapters").glob("*.bib")),
        *filter(Path.is_file, settings.files("bibliography")),
    ]
    files = [*dict.fromkeys(shared), *(library.text_file(file.name) for file in own)]
    return [file for file in files if file and library.decoded(file).strip()]


def with_citations(tree: list[Node], library: Library, settings: ReportSettings) -> list[Node]:
    """The tree with its citations written out, and the cited works in place of its Bibliography node."""
    files = bibliographies(library, settings)
    citations, formulas = list(find(tree, "Cite")), list(find(tree, "Math", "Formula"))
    known = {key for file in files for key in _keys_in(file, library)}
    for item in citations:
        for key in (citation["citationId"] for citation in item["c"][0]):
            if key not in known:
                cause = f'the citation "@{key}" is in no .bib file.{suggest(key, known)}'
                library.problems += item["origin"].problems(cause, f"@{key}")
    if not citations and not formulas:
        return tree
    distinct = list(dict.fromkeys(map(_tex, formulas)))
    blocks = [
        node("Div", [attributes(), [node("Para", [node("Cite", item["c"])]) for item in citations]]),
        node("Plain", [node("Math", [node("InlineMath"), tex]) for tex in distinct]),
    ]
    try:
        written, checked, *listed = _citeproc(blocks, files if citations else [], settings)
    except _pandoc.PandocError as error:
        library.problems.append(_bibliography_problem(error, files, _style(settings), library))
        return tree
    unreadable = {tex for tex, item in zip(distinct, checked["c"], strict=True) if item["t"] == "Code"}
    for item in formulas:
        if (tex := _tex(item)) in unreadable:
            library.problems += item["origin"].problems(f'the TeX "{tex}" cannot be read.', tex.strip().split("\n")[0])

    texts = iter(written["c"][1])
    entries = [entry for division in listed for entry in division["c"][1]]
    references = [node("Reference", inlines_of([entry]), id=entry["c"][0][0]) for entry in entries]

    def visit(item: Node) -> list[Node] | None:
        if item["t"] == "Cite":
            return rewrite(next(texts)["c"], _tidy)
        return rewrite(references, _tidy) if item["t"] == "Bibliography" else None

    return rewrite(tree, visit)


def _keys_in(file: Path, library: Library) -> list[str]:
    """A bibliography is BibTeX, or else CSL's JSON or YAML."""
    if file.suffix.lower() in (".json", ".yml", ".yaml"):
        return _CSL_ENTRY.findall(library.decoded(file))
    return _ENTRY.findall(library.decoded(file))


def _style(settings: ReportSettings) -> Path:
    return settings.path(settings.metadata.get("csl") or "theme/references.csl")


def _tex(item: Node) -> str:
    return item["tex"] if item["t"] == "Formula" else item["c"][1]


def _citeproc(blocks: list[Node], files: list[Path], settings: ReportSettings) -> list[Node]:
    # The sandbox keeps an \input in a .bib file from reading another file.
    arguments: list[str | Path] = ["--sandbox", "--from=json", "--to=json", "--metadata=link-citations"]
    arguments += ["--lua-filter", _pandoc.SCRIPTS / "check_math.lua", "--citeproc"]
    arguments += [f"--bibliography={file.resolve()}" for file in files]
    if (style := _style(settings)).is_file():
        arguments.append(f"--csl={style.resolve()}")
    if language := settings.metadata.get("lang"):
        arguments.append(f"--metadata=lang:{language}")
    return json.loads(_pandoc.run(arguments, _pandoc.serialise(blocks)))["blocks"]


def _tidy(item: Node) -> list[Node] | None:
    if item["t"] in ("Cite", "Span"):
        return rewrite(item["c"][1], _tidy)
    if item["t"] == "Link" and not item["c"][2][0].startswith(("#ref-", "http://", "https://")):
        return rewrite(unlinked(item["c"][1]), _tidy)
    return [] if item["t"] in ("RawInline", "Image") else None


def _bibliography_problem(error: Exception, files: list[Path], style: Path, library: Library) -> InputProblem:
    file = next((file for file in files if str(file.resolve()) in str(error)), None)
    if file is None and style.is_file() and "Citeproc" in str(error):
        return InputProblem(library.name_of(style), f"this is not a valid CSL style: {' '.join(str(error).split())}")
    if file is None:
        raise error
    line = re.search(r"line \d+", str(error))
    detail = " ".join(str(error).split("\n")[2:])
    kind = "BibTeX" if file.suffix.lower() == ".bib" else "as a bibliography"
    return InputProblem(library.name_of(file), f"this is not valid {kind}: {detail}", line[0] if line else "")
