"""A project's own notebooks, which run after Otolith's stages and add to what the report can quote."""

import json
import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.inputs.snapshot import Files
from otolith.results import Results
from otolith.storage import digest
from otolith.typesetting.document import ADDITIONS, Document, Figure, Table
from otolith.workflow.plan import NUMERICAL_LIBRARIES, REPORT_LIBRARIES, code_digest

EXTRA = "extra"  # in an assessment's folder: the files that only these notebooks read
_CALL = re.compile(r"^[^#\n]*\bAnalysis\(", re.MULTILINE)
_IMPORT = re.compile(r"^\s*(?:import|from) +(\w+)", re.MULTILINE)


def cells_of(notebook: Path) -> list[tuple[str, str]]:
    """The kind and the source of each cell. Outputs do not count, so running a notebook by hand changes nothing."""
    try:
        cells = json.loads(notebook.read_text(encoding="utf-8-sig"))["cells"]
        return [(cell["cell_type"], "".join(cell["source"])) for cell in cells]
    except (ValueError, KeyError, TypeError):
        raise InputError(InputProblem(f"analysis/{notebook.name}", "this is not a valid Jupyter notebook.")) from None


def _code(notebook: Path) -> str:
    return "\n".join(source for kind, source in cells_of(notebook) if kind == "code")


def visible_files(folder: Path) -> dict[str, bytes]:
    """A folder's files, without links that lead out of it or what Python, Jupyter, Office and file managers leave."""
    files = (file for file in folder.rglob("*") if file.is_file() and file.resolve().is_relative_to(folder.resolve()))
    names = sorted(file.relative_to(folder).as_posix() for file in files)
    hidden = re.compile(r"(^|/)(\.|~\$|__pycache__/|Thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
    return {name: (folder / name).read_bytes() for name in names if not hidden.search(name)}


def packages_of(modules: set[str]) -> list[str]:
    """The installed packages that hold these modules, beyond Otolith and the libraries that every stage has."""
    names = modules - sys.stdlib_module_names - {"otolith", *NUMERICAL_LIBRARIES, *REPORT_LIBRARIES}
    homes = metadata.packages_distributions() if names else {}  # this takes a second
    return sorted({package for name in names for package in homes.get(name, ())})


@dataclass(frozen=True)
class OwnStage:
    notebook: Path

    @property
    def name(self) -> str:
        return self.notebook.stem

    @property
    def folder(self) -> str:
        """Its name in the cache, which none of Otolith's stages can have."""
        return f"own-{self.name}"

    def companions(self) -> Files:
        """The modules and other files that lie beside it."""
        return {name: each for name, each in visible_files(self.notebook.parent).items() if not name.endswith(".ipynb")}

    def packages(self) -> list[str]:
        """The installed packages that it imports, beyond Otolith and the libraries that every stage has."""
        modules = (each.decode("utf-8", "replace") for name, each in self.companions().items() if name.endswith(".py"))
        names = set(_IMPORT.findall("\n".join([_code(self.notebook), *modules])))
        return packages_of(names - {name.partition("/")[0].removesuffix(".py") for name in self.companions()})

    def content(self) -> object:
        """All the code that running it can run, apart from installed packages."""
        return cells_of(self.notebook), self.companions()

    def key(self, results: Results, assessment: Path) -> str:
        """A hash of all that it can read: its code, the results, and the assessment's further files."""
        versions = [metadata.version(name) for name in self.packages()]
        code = code_digest(("**/*.py",), (*NUMERICAL_LIBRARIES, *REPORT_LIBRARIES))  # it may import any of Otolith
        read = results.manifest["files"], results.manifest["assessment"], visible_files(assessment / EXTRA)
        return digest(self.name, self.content(), read, code, versions)


def own_stages(project: Path) -> list[OwnStage]:
    """The notebooks in `analysis/` whose names start with a number and that make an `Analysis`, in that order."""
    numbered = [
        (int(number[0]), file.name, file)
        for file in project.glob("analysis/*.ipynb")
        if (number := re.match(r"[0-9]+(?=-)", file.name)) and _CALL.search(_code(file))
    ]
    return [OwnStage(file) for *_, file in sorted(numbered)]


def with_additions(document: Path, additions: Mapping[OwnStage, Path], folder: Path) -> Path:
    """The folder of a document that also has what each of these stages saved in its folder."""
    if not additions:
        return document
    givers, problems = dict.fromkeys(_names(Document.load(document)), "Otolith"), []
    shutil.copytree(document, folder)
    for number, (stage, saved) in enumerate(additions.items()):
        shutil.copytree(saved, folder / ADDITIONS / str(number))
        for name in _names(Document.load(saved)):
            if givers.setdefault(name, stage.notebook.name) != stage.notebook.name:
                cause = f"the {name} is already given by {givers[name]}. Choose another name."
                problems.append(InputProblem(f"analysis/{stage.notebook.name}", cause))
    if problems:
        raise InputError(*problems)
    return folder


def _names(document: Document) -> Iterator[str]:
    for part in ("value", "condition", "block"):
        yield from (f'{part} "{name}"' for name in getattr(document, f"{part}s"))
    exhibits = (each for blocks in document.blocks.values() for each in blocks if isinstance(each, Table | Figure))
    yield from (f'id "{each.id}"' for each in exhibits)
