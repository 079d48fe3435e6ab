"""Where things are: the Quarto project, the assessments in it, and the examples."""

import re
from pathlib import Path

from otolith.errors import InputError, InputProblem, suggest
from otolith.inputs.schema import SCHEMA_FILE, schema_text
from otolith.inputs.snapshot import read_files, write_files
from otolith.workflow.copies import RECORD, copy_hash, record_of
from otolith.workflow.environment import environment_files
from otolith.workflow.quarto_files import list_watched_files
from otolith.workflow.starter import MODELS, write_starter

DEFAULT_ASSESSMENT = "red-porgy-2006"
PARTS = ("_quarto.yml", "index.qmd", "analysis", "chapters", "theme")
_OPTIONAL = ("_metadata.yml", "slides.qmd")  # a folder is a project without them
_IGNORED = "/_output/\n/_typeset/\n/slides.html\n/.quarto/\n.ipynb_checkpoints/\n**/*.quarto_ipynb\n"


def bundled_project() -> Path:
    """The project that the wheel carries, which in a checkout is the checkout itself."""
    package = Path(__file__).resolve().parents[1]
    return package / "project" if (package / "project").is_dir() else package.parents[1]


def is_project(folder: Path) -> bool:
    return all((folder / part).exists() for part in PARTS)


def assessments_in(project: Path) -> dict[str, Path]:
    return {file.parent.name: file.parent for file in sorted(project.glob("data/*/assessment.yml"))}


def working_project() -> Path | None:
    return next(filter(is_project, (Path.cwd(), *Path.cwd().parents)), None)


def project_of(assessment: Path) -> Path:
    """The project whose chapters and notebooks serve an assessment: the one it lies in, or else the one worked in."""
    own = next(filter(is_project, assessment.resolve().parents), None)
    return own if own and own != bundled_project() else working_project() or bundled_project()


def _only_assessment(project: Path) -> Path:
    found = assessments_in(project)
    if DEFAULT_ASSESSMENT not in found and len(found) != 1:
        raise InputError(InputProblem(str(project / "data"), f"name the assessment to use.{suggest('', found)}"))
    return found.get(DEFAULT_ASSESSMENT) or next(iter(found.values()))


def find_assessment(name: str | Path | None) -> Path:
    """The folder that a path or a name stands for. Without either: the project's only assessment, or the default."""
    here = working_project() or Path.cwd()
    if name is None:
        return (
            Path.cwd()
            if Path("assessment.yml").is_file()
            else _only_assessment(here if assessments_in(here) else bundled_project())
        )
    path, known = Path(name), assessments_in(bundled_project()) | assessments_in(here)
    if (path / "assessment.yml").is_file():
        return path
    if path.name == "assessment.yml" and path.is_file():
        return path.parent
    if is_project(path):
        return _only_assessment(path)
    if (here / "data" / path).is_dir():
        return here / "data" / path
    if str(name) in known:
        return known[str(name)]
    if path.is_dir():
        return path
    raise InputError(
        InputProblem(
            str(name), f"there is no such folder, assessment under data/, or example.{suggest(str(name), known)}"
        )
    )


def project_files(project: Path) -> dict[str, bytes]:
    """What makes a folder a project, without its assessments."""
    files = {part: (project / part).read_bytes() for part in (*PARTS, *_OPTIONAL) if (project / part).is_file()}
    files |= {f"{part}/{name}": content for part in PARTS for name, content in read_files(project / part).items()}
    return {name: content for name, content in files.items() if "/." not in name and "__pycache__" not in name}


def new_project_files() -> dict[str, bytes]:
    """The copies that a project is given. Its wheel carries them too, with the examples."""
    source = bundled_project()
    copies = project_files(source)
    carried = copies | {"constraints.txt": (source / "constraints.txt").read_bytes()}
    for name, folder in assessments_in(source).items():
        carried |= {f"data/{name}/{file}": content for file, content in read_files(folder).items()}
    return {**copies, **environment_files(carried), ".gitignore": _IGNORED.encode()}


def create_project(folder: Path, example: str | None = None, model: str | None = None) -> Path:
    """Write a Quarto project with an example or a model's starter, and return the folder of its assessment."""
    examples = assessments_in(bundled_project())
    if example and model:
        raise InputError(InputProblem("--model", "an example has its own model. Give --model or --example, not both."))
    if model and model not in MODELS:
        raise InputError(InputProblem("--model", f'there is no model "{model}".{suggest(model, MODELS)}'))
    if example and example not in examples:
        raise InputError(InputProblem("--example", f'there is no example "{example}".{suggest(example, examples)}'))
    if folder.exists() and (folder.is_file() or any(entry.name != ".git" for entry in folder.iterdir())):
        raise InputError(InputProblem(str(folder), "this already exists and is not an empty folder. Choose another."))
    name = example or "-".join(re.findall(r"\w+", folder.resolve().name)) or "stock"  # it is also a Quarto profile
    files = new_project_files()
    given = files | {SCHEMA_FILE: schema_text().encode()}
    files[RECORD] = record_of({file: copy_hash(file, content) for file, content in given.items()})
    try:
        write_files(folder, files)
    except OSError as error:
        raise InputError(InputProblem(str(folder), f"the folder cannot be written: {error.strerror}.")) from None
    if example:
        write_files(folder / "data" / name, read_files(examples[example]))
    else:
        write_starter(folder / "data" / name, model or MODELS[0])
    list_watched_files(folder)
    return folder / "data" / name
