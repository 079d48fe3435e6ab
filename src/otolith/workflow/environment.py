"""A new project's conda environment. No package index has Otolith, so the project carries a wheel of it."""

import base64
import hashlib
import io
import zipfile
import zlib
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from otolith.inputs.snapshot import Files
from otolith.workflow.archive import zipped

FOLDER = "environment"
_PACKAGE = Path(__file__).resolve().parents[1]
_ENVIRONMENT = """\
# For conda users. In this folder: conda env create, conda activate otolith, quarto render
# Without conda: pip install --constraint {constraints} {wheel}
name: otolith
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - quarto>=1.10
  - pip:
      - --constraint {constraints}
      - ./{wheel}
"""
_WHEEL = "Wheel-Version: 1.0\nGenerator: otolith\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def _record(files: Files, name: str) -> bytes:
    lines = []
    for file, content in sorted(files.items()):
        hashed = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        lines.append(f'"{file}",sha256={hashed},{len(content)}\n')
    return "".join([*lines, f"{name},,\n"]).encode()


def _wheel(project: Mapping[str, bytes]) -> bytes:
    """The running Otolith, packed again. `project` is what its wheel carries beside the code."""
    installed, files = metadata.distribution("otolith"), {}
    for file in sorted(_PACKAGE.rglob("*")):
        parts = file.relative_to(_PACKAGE).parts
        if file.is_file() and parts[0] != "project" and "__pycache__" not in parts:
            files["/".join(["otolith", *parts])] = file.read_bytes()
    files |= {f"otolith/project/{name}": content for name, content in project.items()}
    about = f"otolith-{installed.version}.dist-info"
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            files[f"{about}/{name}"] = text.encode()
    files[f"{about}/WHEEL"] = _WHEEL.encode()
    return zipped(files | {f"{about}/RECORD": _record(files, f"{about}/RECORD")})


def is_own_wheel(content: bytes) -> bool:
    """Whether a wheel is as some Otolith packed it: its list of hashes is ours, and true."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as wheel:
            files = {name: wheel.read(name) for name in wheel.namelist()}
    except (zipfile.BadZipFile, zlib.error):
        return False
    name = next((name for name in files if name.endswith(".dist-info/RECORD")), "")
    return files.pop(name, None) == _record(files, name)


def environment_files(project: Mapping[str, bytes]) -> Files:
    """`environment.yml` and the two files that it names, from the files of the project that Otolith carries."""
    wheel = f"{FOLDER}/otolith-{metadata.version('otolith')}-py3-none-any.whl"
    constraints = f"{FOLDER}/constraints.txt"
    return {
        "environment.yml": _ENVIRONMENT.format(constraints=constraints, wheel=wheel).encode(),
        constraints: project["constraints.txt"],
        wheel: _wheel(project),
    }
