"""The stages, and what each depends on. A stage reruns only when the hash of all that changes."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from otolith.deriving.records import Records
from otolith.errors import OtolithError
from otolith.inputs import Assessment, Settings, variant, warnings_of
from otolith.inputs.data_tables import read_data_table
from otolith.inputs.snapshot import Files, logo_files, snapshot
from otolith.register import MODELS
from otolith.settings.file import FILE
from otolith.storage import digest, file_digest
from otolith.tables.layouts import Table
from otolith.workflow.project import bundled_project

_PACKAGE = Path(__file__).resolve().parents[1]
_INPUT_CODE = ("*.py", *(f"{folder}/**/*.py" for folder in ("settings", "tables", "deriving", "inputs", "models")))
FITTING_CODE = (*_INPUT_CODE, "modelling/**/*.py", "estimation/**/*.py", "diagnostics/refits.py")
_ADVICE_CODE = (*FITTING_CODE, "advice/**/*.py", "diagnostics/**/*.py", "results/**/*.py", "workflow/stage.py")
_REPORT_CODE = (*_INPUT_CODE, "report/**/*.py", "typesetting/**/*.py", "results/**/*.py", "workflow/stage.py")
# The figure that ends each notebook. A change here reruns the notebooks, but they still remember their refits.
_DRAWING_CODE = [f"report/figures/{name}.py" for name in ("plot", "marks", "drawing", "style")]
_FIGURE_CODE = ("workflow/stage_figures.py", "report/study.py", *_DRAWING_CODE)
# The sections of the settings that only some stages read, or that act only through the tables. Every stage is taken to
# read any other, so that a new section cannot leave a result stale.
_PLACED = {"model", "estimates", "years", "ages", "seed", "biology", "fleets", "indices", "estimation", "given"}
_PLACED |= {*MODELS, "second_models", "sensitivities", "benchmarks", "diagnostics"}
_PLACED |= {"ensemble", "savings", "projections", "tables", "reading", "derive", "stock", "placeholders", "report"}
NUMERICAL_LIBRARIES = ("jax", "jaxlib", "numpy", "scipy", "pandas")
REPORT_LIBRARIES = ("matplotlib", "great-tables")


@functools.cache
def code_digest(patterns: tuple[str, ...], libraries: tuple[str, ...] = NUMERICAL_LIBRARIES) -> str:
    files = sorted({file for pattern in patterns for file in _PACKAGE.glob(pattern)})
    return digest([file_digest(file) for file in files], [metadata.version(name) for name in libraries])


def second_models(assessment: Assessment) -> dict[str, Assessment]:
    return {name: variant(assessment, each.changes) for name, each in assessment.settings.second_models.items()}


def _sensitivities(assessment: Assessment) -> dict[str, Assessment]:
    return {name: variant(assessment, each.changes) for name, each in assessment.settings.sensitivities.items()}


def run_settings(assessment: Assessment) -> dict[str, Settings]:
    runs = {"base": assessment, **second_models(assessment), **_sensitivities(assessment)}
    return {name: run.settings for name, run in runs.items()}


def other_sections(assessment: Assessment) -> object:
    return assessment.settings.model_dump(mode="json", exclude=_PLACED)


def _as_read(tables: Iterable[Table | None]) -> str:
    """A hash of these tables' cells. Unlike a file's bytes, they show the sheet and the conventions of reading."""
    hashed = hashlib.sha256()
    for table in (each for each in tables if each is not None):
        for name, values in {**table.columns, "order": table.rows.argsort()}.items():
            content = "\0".join(values).encode() if values.dtype.kind == "U" else values.tobytes()
            hashed.update(f"{name}.{len(values)}.".encode() + content)
    return hashed.hexdigest()


def _models(*sections: str) -> Callable[[Assessment], object]:
    return lambda base: [
        (name, run.fingerprint(*sections)) for name, run in {"base": base, **second_models(base)}.items()
    ]


def snapshot_of(assessment: Assessment) -> Files:
    return snapshot(assessment, [*second_models(assessment).values(), *_sensitivities(assessment).values()])


def _data(assessment: Assessment) -> object:
    tables = {
        file: content
        for file, content in snapshot(assessment, second_models(assessment).values()).items()
        if file != FILE and file not in logo_files(assessment)
    }
    about = assessment.settings.report.data_tables
    further = [read_data_table(assessment, each).table for each in about.values()]
    cells = _as_read([*assessment.tables.values(), *further])
    return digest(tables), cells, _models()(assessment), about, _sources(assessment), warnings_of(assessment)


def _sources(assessment: Assessment) -> object:
    """What a peel or a drawn setting derives its inputs from. It can change while the base run's inputs do not."""
    found: list[object] = []
    for run in (assessment, *second_models(assessment).values()):
        found.append({name: table.file for name, table in run.files.items()})  # a skipped refit's cause names them
        if run.settings.derive:
            records = Records(run.folder, run.settings.years.last, run.typed.tree).key(*run.derivation.records)
            found += [
                records,
                _as_read(run.saved_tables.values()),
                run.settings.derive,
                run.settings.report.units.basis,
            ]
    return found


def _compared_runs(base: Assessment) -> object:
    return [(name, run.fingerprint("benchmarks")) for name, run in {"base": base, **_sensitivities(base)}.items()]


def _projections(assessment: Assessment) -> object:
    savings = _as_read(assessment.tables[name] for name in ("trips", "savings_counts"))
    limit = assessment.settings.diagnostics.limits.recruitment_pattern  # it decides a caution on the catch limits
    options = assessment.settings.projections
    peels = (
        (_models("diagnostics")(assessment), _sources(assessment))
        if options and options.retrospective_adjustment
        else ()
    )
    return _models("benchmarks")(assessment), assessment.fingerprint("projections", "savings"), savings, limit, peels


def _bridge(assessment: Assessment) -> object:
    """It lists every change, in the tables that no fit reads too."""
    return _as_read(assessment.tables.values()), assessment.settings.model_dump(exclude={"report"})


@dataclass(frozen=True)
class Step:
    """One stage: `analysis/<number>-<name>.ipynb`."""

    name: str
    after: tuple[str, ...]
    inputs: Callable[[Assessment], object]  # what it uses of the data and settings
    code: tuple[str, ...] = _ADVICE_CODE
    libraries: tuple[str, ...] = NUMERICAL_LIBRARIES

    def notebook(self, project: Path) -> Path:
        """The project's own, or else the one that Otolith carries."""
        for folder in (project, bundled_project()):
            # The shortest name wins, so that an author's 10-more-data.ipynb is not taken for 1-data.ipynb.
            if found := sorted(folder.glob(f"analysis/*-{self.name}.ipynb"), key=lambda each: (len(each.name), each)):
                return found[0]
        raise OtolithError(f"The notebook of the {self.name} stage is missing. Install Otolith again.")

    def key(self, assessment: Assessment, project: Path, earlier: list[str]) -> str:
        cells = json.loads(self.notebook(project).read_text(encoding="utf-8"))["cells"]
        source = ["".join(cell["source"]) for cell in cells]
        read = self.inputs(assessment), other_sections(assessment)
        code = code_digest(self.code, self.libraries), code_digest(_FIGURE_CODE, ("matplotlib", "typst"))
        return digest(read, code, source, earlier)


STEPS = {
    step.name: step
    for step in (
        Step("data", (), _data),
        Step("fit", (), _models()),
        Step("benchmarks", ("fit",), _models("benchmarks")),
        Step("sensitivities", ("fit",), _compared_runs),
        Step("diagnostics", ("fit",), lambda base: (_models("benchmarks", "diagnostics")(base), _sources(base))),
        Step("ensemble", ("fit",), lambda base: (_models("benchmarks", "ensemble")(base), _sources(base))),
        Step("projections", ("fit", "sensitivities", "ensemble"), _projections),
        Step("bridge", ("fit",), _bridge),
        Step("report", (), lambda base: None, _REPORT_CODE, REPORT_LIBRARIES),  # follows the published results
    )
}
COMPUTING = tuple(name for name in STEPS if name not in ("bridge", "report"))  # the bridge runs only in an update
