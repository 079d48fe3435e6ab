"""The stages, and what each depends on. A stage reruns only when the hash of all that changes."""

import functools
import json
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from otolith.errors import OtolithError
from otolith.inputs import Assessment, Settings, variant, warnings_of
from otolith.inputs.reader import path_of
from otolith.inputs.settings_file import FILE
from otolith.inputs.snapshot import Files, logo_files, snapshot
from otolith.storage import digest, file_digest
from otolith.workflow.project import bundled_project

_PACKAGE = Path(__file__).resolve().parents[1]
FITTING_CODE: tuple[str, ...] = ("arrays.py", "equations.py", "fit.py", "randomness.py", "selectivity.py", "storage.py")
FITTING_CODE += ("likelihoods.py", "inputs/**/*.py", "models/**/*.py", "estimation/*.py", "diagnostics/refits.py")
_ADVICE_CODE = (*FITTING_CODE, "advice/*.py", "diagnostics/*.py", "results/*.py", "workflow/stage.py")
_REPORT_CODE: tuple[str, ...] = ("report/**/*.py", "results/folder.py", "inputs/settings/*.py", "inputs/units.py")
_REPORT_CODE += ("likelihoods.py", "selectivity.py")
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
    settings = assessment.settings
    return digest(tables), _models()(assessment), settings.report.data_tables, settings.derive, warnings_of(assessment)


def _projections(assessment: Assessment) -> object:
    savings = {
        name: file_digest(path_of(assessment.folder, table.file))
        for name, table in assessment.files.items()
        if name in ("trips", "savings_counts")
    }
    return _models("benchmarks")(assessment), assessment.fingerprint("projections", "savings"), savings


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
        return digest(self.inputs(assessment), code_digest(self.code, self.libraries), source, earlier)


STEPS = {
    step.name: step
    for step in (
        Step("data", (), _data),
        Step("fit", (), _models()),
        Step("benchmarks", ("fit",), _models("benchmarks")),
        Step(
            "sensitivities",
            ("fit",),
            lambda base: [(name, run.fingerprint("benchmarks")) for name, run in _sensitivities(base).items()],
        ),
        Step("diagnostics", ("fit",), _models("benchmarks", "diagnostics")),
        Step("ensemble", ("fit",), _models("benchmarks", "ensemble")),
        Step(
            "projections",
            ("fit", "sensitivities", "ensemble"),
            _projections,
        ),
        Step(
            "bridge",
            ("fit",),
            lambda base: (base.fingerprint("benchmarks"), base.settings.model_dump(exclude={"report"})),
        ),
        Step("report", (), lambda base: None, _REPORT_CODE, REPORT_LIBRARIES),  # follows the published results
    )
}
COMPUTING = tuple(name for name in STEPS if name not in ("bridge", "report"))  # the bridge runs only in an update
