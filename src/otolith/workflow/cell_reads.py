"""What the chapters' code took from outside itself. Its outputs hold only while all of that is unchanged."""

import functools
import json
import os
import re
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any, Self

from otolith.errors import OtolithError
from otolith.storage import cache_folder, digest, file_digest

STAGE, READS = "cells", "reads.json"  # their folder in the cache, and this record in it
QUARTO_COPIES = (Path("_typeset", "results"), Path("_typeset", "notebooks"))
_PROGRAM, _NETWORK = "starts another program", "uses the network"
# Python cannot see what is read after one of these events, or by one of these libraries.
_UNSEEN_EVENTS = dict.fromkeys(
    ("subprocess.Popen", "os.system", "os.fork", "os.forkpty", "os.posix_spawn", "os.spawn", "_winapi.CreateProcess"),
    _PROGRAM,
)
_UNSEEN_READERS: tuple[str, ...] = ("multiprocessing.popen_spawn_posix", "rpy2", "polars", "duckdb", "h5py", "netCDF4")
_UNSEEN_READERS += ("pyarrow.csv", "pyarrow.dataset", "pyarrow.feather", "pyarrow.parquet", "tables.file", "pyreadr")
_UNSEEN_READERS += ("pyreadstat", "osgeo", "fiona", "pyogrio", "rasterio", "python_calamine", "cv2", "pyodbc")
_UNSEEN_READERS += ("psycopg", "psycopg2", "oracledb", "cx_Oracle", "MySQLdb", "pymssql", "adbc_driver_manager")
_QUOTED = re.compile(r"""(?=["']([^"'\n]{1,250})["'])""")


def _content(path: Path) -> str:
    return file_digest(path) if path.is_file() else _kind(path)


def _kind(path: Path) -> str:
    return "folder" if path.is_dir() else "file" if path.exists() else "missing"


def _entries(folder: Path) -> str:
    return digest(sorted(entry.name for entry in folder.iterdir() if entry.name != "__pycache__"))


def _modules(folder: Path) -> str:
    return digest(
        sorted(str(file.relative_to(folder)) for each in ("*.py", "*/__init__.py") for file in folder.glob(each))
    )


# Each way to use a path, and what must stay the same for it.
_STATES = {"read": _content, "written": _content, "sought": _kind, "listed": _entries, "searched": _modules}


def _state(use: str, path: Path) -> str:
    try:
        return _STATES[use](path)
    except (OSError, ValueError):
        return "unreadable"


def _variable(name: str) -> str:
    return digest(os.environ.get(name))


@dataclass
class Reads:
    # By use, the state of each path. Those in the project are given from its root.
    paths: dict[str, dict[str, str]] = field(default_factory=lambda: {use: {} for use in _STATES})
    variables: dict[str, str] = field(default_factory=dict)  # of the environment
    modules: list[str] = field(default_factory=list)  # that the code imported, directly or not, by their first names
    unseen: str = ""  # why more may have been read than is known

    def save(self, file: Path) -> None:
        file.write_text(json.dumps(asdict(self), indent=1, sort_keys=True), encoding="utf-8")

    @classmethod
    def load(cls, file: Path) -> Self:
        return cls(**json.loads(file.read_text(encoding="utf-8")))

    def files(self, project: Path) -> list[str]:
        """Those that were read or imported."""
        return [name for name in self.paths["read"] if (project / name).is_file()]

    def note_variables(self, code: Iterable[str]) -> None:
        """Any quoted word may name a variable, in code that asks for one."""
        texts = list(code)
        if any(re.search(r"environ|getenv|expandvars", text) for text in texts):
            names = {word for text in texts for quoted in _QUOTED.findall(text) for word in re.findall(r"\w+", quoted)}
            self.variables = {name: _variable(name) for name in names}

    def still_hold(self, project: Path) -> bool:
        if self.unseen or any(_variable(name) != known for name, known in self.variables.items()):
            return False
        return all(
            _state(use, project / name) == known for use, states in self.paths.items() for name, known in states.items()
        )


def module_sources(project: Path, reads: Reads) -> list[str]:
    """The code of the modules that were imported and are not installed."""
    modules = (project / name for name in reads.files(project) if name.endswith(".py"))
    return [module.read_text(encoding="utf-8", errors="replace") for module in modules]


def files_named_in(project: Path, code: Iterable[str]) -> list[Path]:
    """The existing files whose paths the code quotes."""
    quoted = sorted({name for text in code for name in _QUOTED.findall(text)})
    return [project / name for name in quoted if _state("sought", project / name) == "file"]


class Recorder:
    """Notes each path that this process uses from now on, as it was when first used."""

    def __init__(self, project: Path, work: Path) -> None:
        import matplotlib as mpl

        self._project, self._reads = project, Reads()
        self._busy = threading.local()  # noting a file opens it too
        self._is_finished = False
        self._imported_before = set(sys.modules)
        # Libraries count by their versions, and the results by their hashes.
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
        libraries += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[1])]
        passing: list[str | Path] = [
            work,
            cache_folder(""),
            mpl.get_cachedir(),
            sys.pycache_prefix or work,
            "/proc",
            "/sys",
            "/dev",
        ]
        self._ignored = [Path(folder).absolute() for folder in (*libraries, *passing)]
        self._ignored = [folder for folder in self._ignored if not project.is_relative_to(folder)]
        self._ignored += [folder.resolve() for folder in self._ignored]
        sys.addaudithook(self._hear)
        # Asking whether a file exists raises no event.
        for module, name in ((os, "stat"), (os.path, "exists"), (os.path, "isfile"), (os.path, "isdir")):
            setattr(module, name, self._noting(getattr(module, name)))

    def _is_ignored(self, path: Path) -> bool:
        return "__pycache__" in path.parts or any(path.is_relative_to(folder) for folder in self._ignored)

    def is_authors(self, path: Path) -> bool:
        return path.is_relative_to(self._project) and not self._is_ignored(path)

    def _noting(self, ask: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(ask)
        def noted(*arguments: Any, **options: Any) -> Any:
            if arguments:
                self._note("sought", arguments[0])
            return ask(*arguments, **options)

        for abilities in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            if ask in abilities:
                abilities.add(noted)
        return noted

    def _note(self, use: str, given: Any) -> None:
        if self._is_finished or getattr(self._busy, "now", False) or not isinstance(given, str | bytes | os.PathLike):
            return
        self._busy.now = True
        try:
            path = Path(os.path.abspath(os.fsdecode(given)))  # noqa: PTH100  (a link must keep its own name)
            if self._is_ignored(path):
                return
            if use == "read" and any(path.is_relative_to(self._project / folder) for folder in QUARTO_COPIES):
                raise OtolithError(
                    f"_typeset/ holds the results of the last quarto render, which may not be this report's. "
                    f"In place of reading {path.name} there, use otolith.current_results()."
                )
            name = (path.relative_to(self._project) if path.is_relative_to(self._project) else path).as_posix()
            states = self._reads.paths[use]
            if name not in states and name not in self._reads.paths["written"]:
                states[name] = "" if use == "written" else _state(use, path)
        finally:
            self._busy.now = False

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = details
            self._note("written" if flags & (os.O_TRUNC | os.O_EXCL) else "read", path)
        elif event in ("os.listdir", "os.scandir"):
            is_import = _caller().f_globals.get("__name__", "").lstrip("_").startswith(("importlib", "frozen_import"))
            self._note("searched" if is_import else "listed", details[0] or ".")
        elif event == "sqlite3.connect" and isinstance(details[0], str | os.PathLike):
            database = os.fsdecode(details[0]).removeprefix("file:").partition("?")[0]
            for name in (database, f"{database}-wal"):
                self._note("read", name)
        elif event == "socket.connect" and "socketpair" not in _caller().f_code.co_name:
            self._reads.unseen = _NETWORK
        elif event in _UNSEEN_EVENTS:
            self._reads.unseen = _UNSEEN_EVENTS[event]

    def finish(self, code: Iterable[str]) -> Reads:
        imported = {name: module for name, module in list(sys.modules.items()) if name not in self._imported_before}
        for module in imported.values():
            self._note("read", getattr(module, "__dict__", {}).get("__file__"))
        # A compiled library may open a file unseen, so one that the code names counts as read.
        self._busy.now = True
        named = files_named_in(self._project, [*code, *module_sources(self._project, self._reads)])
        self._busy.now = False
        for file in named:
            with suppress(OtolithError):
                self._note("read", file)
        self._is_finished = True
        self._reads.modules = sorted({name.partition(".")[0] for name in imported})
        if readers := [name for name in _UNSEEN_READERS if name in sys.modules]:
            self._reads.unseen = f"uses {readers[0].partition('.')[0]}"
        written = self._reads.paths["written"]
        written |= {name: _state("written", self._project / name) for name in written}
        return self._reads


def _caller() -> FrameType:
    """The code that raised the event that `Recorder` is hearing."""
    return sys._getframe(2)
