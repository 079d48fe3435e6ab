"""The Pandoc that comes in the pypandoc-binary wheel."""

import json
import os
import subprocess
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from otolith.errors import OtolithError
from otolith.typesetting._nodes import Node, node

SCRIPTS = Path(__file__).parent
API_VERSION = [1, 23, 1]


class PandocError(OtolithError):
    pass


def _package_folder(name: str) -> Path:
    """Where a package is installed, without the time that importing it takes."""
    found = find_spec(name)
    if found is None or found.origin is None:
        raise OtolithError(f"The package {name} is missing. Install Otolith again.")
    return Path(found.origin).parent


def font_folder() -> Path:
    """The fonts that come with matplotlib, which are the same on every machine."""
    return _package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"


def run(arguments: Sequence[str | Path], source: str, folder: Path | None = None) -> bytes:
    # pypandoc would prefer any newer Pandoc on the PATH, and the report would then differ between machines.
    program = _package_folder("pypandoc") / "files" / ("pandoc.exe" if os.name == "nt" else "pandoc")
    if not program.is_file():
        raise OtolithError("Pandoc is missing. Install it with: pip install --force-reinstall pypandoc-binary")
    finished = subprocess.run(
        [program, "--eol=lf", *arguments],
        input=source.encode("utf-8"),
        capture_output=True,
        cwd=folder,
        env={**os.environ, "SOURCE_DATE_EPOCH": "315532800"},
        check=False,
    )
    if finished.returncode:
        raise PandocError(finished.stderr.decode("utf-8", "replace").strip())
    return finished.stdout


def to_typst(source: str, template: Path) -> bytes:
    return run(["--from=json", "--to=typst", "--wrap=none", "--template", template], source)


def serialise(blocks: list[Node], variables: Mapping[str, str | list[Node]] | None = None) -> str:
    meta = {
        name: node("MetaString" if isinstance(value, str) else "MetaInlines", value)
        for name, value in (variables or {}).items()
    }
    tree = {"pandoc-api-version": API_VERSION, "meta": meta, "blocks": blocks}
    # Pandoc ignores what we note on a node, such as its origin.
    return json.dumps(tree, ensure_ascii=False, default=lambda _: None)


def parse(texts: Sequence[str]) -> list[list[Node]]:
    """The blocks of each Markdown text. Each is read alone, so that a slip in one cannot swallow the next."""
    parsed = json.loads(run(["--from", SCRIPTS / "fragments.lua", "--to=json"], json.dumps(list(texts))))
    return [division["c"][1] for division in parsed["blocks"]]
