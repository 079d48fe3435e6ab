"""The peer-review package: one zip file that holds a BagIt bag."""

import logging
import shutil
import tempfile
from pathlib import Path

import bagit

from otolith.errors import InputError, InputProblem
from otolith.inputs.snapshot import read_files, write_files
from otolith.report.review import write_review_documents
from otolith.report.texts import only_for_quarto
from otolith.results import Results
from otolith.results.folder import INPUTS, MANIFEST, PREVIOUS
from otolith.storage import write_whole
from otolith.typesetting import typeset
from otolith.typesetting.export import printed_exhibits
from otolith.workflow import package_code, package_parts
from otolith.workflow.archive import unportable, zipped
from otolith.workflow.chapter_cells import CellRunner
from otolith.workflow.chapter_needs import ChapterNeeds, chapter_needs
from otolith.workflow.copies import RECORD
from otolith.workflow.earlier import editions
from otolith.workflow.own_stages import EXTRA, visible_files
from otolith.workflow.package_code import CodeRecord
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.progress import Display
from otolith.workflow.project import project_files
from otolith.workflow.publishing import hashes_of
from otolith.workflow.quarto_kept import kept_report
from otolith.workflow.request import Request

FORMAT = 1
FORMAT_TAG, TAG_MANIFEST = "Otolith-Package-Format", "tagmanifest-sha256.txt"
_FORMATS = ("pdf", "html")


def _pipeline(folder: Path, output: Path, unconverged: bool, display: Display) -> Pipeline:
    """The run that made an output folder, provided that its results are fit for review."""
    if not (output / "results" / MANIFEST).is_file():
        raise InputError(
            InputProblem(str(output), "there are no results to package. Run otolith render first, or give --results.")
        )
    results = Results(output / "results")
    manifest = results.manifest
    if manifest["draft"]:
        raise InputError(InputProblem(str(output), "these results are a draft. Render without --draft."))
    if not (unconverged or results.table("convergence", run="base")["converged"].all()):
        raise InputError(
            InputProblem(str(output), "the base fit did not converge. To package it even so, give --allow-unconverged.")
        )
    year = manifest["last_year"]
    if later := [each for each in editions(output, manifest["assessment"]) if each.is_update and each.year > year]:
        display.warn(f"these results end in {year}, but {later[-1].folder} has an update to {later[-1].year}.")
    previous = results.folder / PREVIOUS if "bridge" in manifest["stages"] else None
    return Pipeline(
        Request(
            folder,
            manifest["request"]["year"],
            manifest["request"]["changes"],
            update=bool(previous),
            previous=previous,
        ),
        output,
        display=display,
    )


def _made_by_quarto(pipeline: Pipeline, needs: ChapterNeeds) -> Path:
    """Nothing watched Quarto's cells, so only its time can tell that a file has changed since they read it."""
    kept = kept_report(pipeline)
    made = min((kept / name / f"report.{name}").stat().st_mtime_ns for name in _FORMATS)
    if changed := [name for name in needs.read if (pipeline.project / name).stat().st_mtime_ns > made]:
        cause = "the chapters' code reads this file, and it has changed since the report was made. Run quarto render."
        raise InputError(*(InputProblem(name, cause) for name in changed))
    return kept


def _write_report(pipeline: Pipeline, document: Path, folder: Path, runner: CellRunner, needs: ChapterNeeds) -> None:
    """The report, its companions, and its tables and figures as files."""
    project, text, by_quarto = pipeline.project, pipeline.request.folder / "text", None
    if only_for_quarto(project, pipeline.request.folder, pipeline.assessment.settings):
        by_quarto = _made_by_quarto(pipeline, needs)
        for name in _FORMATS:
            shutil.copyfile(by_quarto / name / f"report.{name}", folder / f"report.{name}")
    else:
        typeset(project, document, text, folder, _FORMATS, runner, pipeline.display.warn)
    write_review_documents(project, document, text, folder, runner, by_quarto)
    tables, figures = printed_exhibits(project, document, text, runner, by_quarto)
    date = Results(pipeline.output.results).manifest["date"]
    write_files(folder, package_parts.exhibit_files(tables, figures, date))


def _write_code_record(pipeline: Pipeline, folder: Path, needs: ChapterNeeds) -> None:
    """Comes last, when it is known which of the project's files are not packaged as the code read them."""
    if needs.record.pieces or needs.record.for_quarto:
        write_files(folder, {package_code.RECORD: needs.record.as_bytes()})
    altered = {name: read for name, read in needs.read.items() if (folder / "project" / name).read_bytes() != read}
    write_files(folder / package_code.AS_READ, altered)
    if needs.read:
        pipeline.display.say(f"The package carries what the chapters' code reads: {', '.join(sorted(needs.read))}.")


def _payload(pipeline: Pipeline, document: Path, folder: Path) -> None:
    results, text = Results(pipeline.output.results), pipeline.request.folder / "text"
    runner = CellRunner(pipeline, document)
    needs = chapter_needs(pipeline, runner)
    _write_report(pipeline, document, folder, runner, needs)
    of_stages = (name for stage in pipeline.own for name in stage.packages())
    pinned = package_parts.pinned_versions([*of_stages, *needs.packages])
    write_files(folder, {"requirements.txt": pinned, "CITATION.cff": package_parts.citation(results)})
    write_files(
        folder / "results",
        {name: (results.folder / name).read_bytes() for name in (MANIFEST, *results.manifest["files"])},
    )
    own = [stage.notebook.name for stage in pipeline.own]
    parts = {
        "notebooks": visible_files(pipeline.output.notebooks),
        "project": {**needs.files, **project_files(pipeline.project)},
    }
    if (pipeline.project / RECORD).is_file():
        parts["project"][RECORD] = (pipeline.project / RECORD).read_bytes()
    for part, files in parts.items():
        notebooks = (name for name in files if name.endswith(".ipynb"))
        write_files(
            folder / part, files | {name: package_parts.scrubbed(files[name], name in own) for name in notebooks}
        )
    assessment = folder / "project" / "data" / pipeline.assessment.name
    write_files(assessment, read_files(results.folder / INPUTS))
    write_files(assessment / "text", visible_files(text))
    write_files(assessment / EXTRA, visible_files(pipeline.request.folder / EXTRA) if own else {})
    _write_code_record(pipeline, folder, needs)


def _of_version_one(files: dict[str, bytes]) -> dict[str, bytes]:
    """The library writes BagIt 0.97. Version 1.0 differs in its declaration, and in escaping a name's percent signs."""
    bag = files | {"bagit.txt": b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"}
    bag["manifest-sha256.txt"] = files["manifest-sha256.txt"].replace(b"%", b"%25")
    tags = {name: content for name, content in bag.items() if "/" not in name and name != TAG_MANIFEST}
    lines = sorted(f"{hashed} {name}\n" for name, hashed in hashes_of(tags).items())
    return bag | {TAG_MANIFEST: "".join(lines).encode()}


def write_package(folder: Path, output: Path, file: Path, *, unconverged: bool, display: Display) -> None:
    """Package the results in `output` of the assessment in `folder`."""
    pipeline = _pipeline(folder, output, unconverged, display)
    logging.getLogger("bagit").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True) as scratch:
        bag = Path(scratch)
        results = pipeline.report(lambda document: _payload(pipeline, document, bag), compute=False)
        about = {
            "Bagging-Date": results.manifest["date"],
            "Bag-Software-Agent": f"Otolith {results.manifest['versions']['otolith']}",
            "External-Description": " ".join(results.settings.stock.name.split()),
            "Random-Seed": str(results.manifest["seed"]),
            "Software-Versions": ", ".join(
                f"{name} {version}" for name, version in results.manifest["versions"].items()
            ),
            FORMAT_TAG: str(FORMAT),
        }
        readme = package_parts.readme(results, [stage.notebook.name for stage in pipeline.own], CodeRecord.load(bag))
        made = bagit.make_bag(scratch, about, checksums=["sha256"])
        (bag / "README.md").write_bytes(readme)
        made.save()
        files = _of_version_one(read_files(bag))
    if names := unportable(files):
        cause = "Windows cannot hold a file of this name, or it differs from another only in capitals. Rename it."
        raise InputError(*(InputProblem(name.removeprefix("data/project/"), cause) for name in names))
    try:
        write_whole(file, zipped(files))
    except OSError as error:
        raise InputError(InputProblem(str(file), f"the file cannot be written: {error.strerror}.")) from None
