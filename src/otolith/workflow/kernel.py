"""Runs notebooks with papermill, or single cells, in one Jupyter kernel of the running interpreter."""

import json
import logging
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from otolith.errors import InputError, InputProblem, OtolithError

CONTEXT, PROGRESS = "OTOLITH_STAGE_CONTEXT", "progress.json"
_PATIENCE = 300  # seconds; a virus scanner can make a first start very slow
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def _literal(path: Path) -> str:
    """Papermill takes a path for a template, in which braces have a meaning."""
    return str(path.absolute()).replace("{", "{{").replace("}", "}}")


class Kernel:
    """The kernel starts with the first notebook, and is emptied after each."""

    def __init__(
        self,
        work: Path,
        context: Mapping[str, Any],
        home: Path | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> None:
        """A kernel with a `home` works in that folder and imports from it, as Jupyter does in a notebook's."""
        self._work, self.context, self._home = work, context, home
        self._variables = variables or {}
        self._manager: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        if self._manager and self._manager.has_kernel:
            self._manager.shutdown_kernel(now=True)
        self._manager = None

    def _start(self) -> Any:
        from jupyter_client.kernelspec import KernelSpec
        from jupyter_client.manager import KernelManager

        isolated = [] if self._home else ["-P"]  # which keeps the working folder off the import path

        class OwnInterpreter(KernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                command = [sys.executable, *isolated, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
                return KernelSpec(argv=[*command, "--HistoryManager.enabled=False"], language="python")

        manager = OwnInterpreter(client_class="jupyter_client.asynchronous.AsyncKernelClient")
        environment = (
            os.environ | _ONE_THREAD | {CONTEXT: json.dumps(self.context), "IPYTHONDIR": str(self._work / "ipython")}
        )
        environment["PYTHONUTF8"] = "1"  # so that a notebook reads its files alike on every system
        if self._home:
            paths = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
            environment["PYTHONPATH"] = os.pathsep.join(str(Path(each).absolute()) for each in paths)
            environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"  # no window may open
        environment.update(self._variables)
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        manager.start_kernel(env=environment, cwd=str(self._home) if self._home else None, **streams)
        return manager

    def _empty(self) -> None:
        from jupyter_client.blocking.client import BlockingKernelClient

        client = BlockingKernelClient()
        client.load_connection_info(self._manager.get_connection_info())
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        # The reset also removes __spec__, without which no worker process can start.
        client.execute("%reset -f\n__spec__ = None", silent=True, reply=True, timeout=_PATIENCE)
        client.stop_channels()

    @contextmanager
    def client(self) -> Iterator[Any]:
        """nbclient's client, to run one cell at a time. An error in a cell raises nothing here."""
        from nbclient import NotebookClient
        from nbformat.v4 import new_notebook

        warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)  # ZeroMQ's, on Windows
        self._manager = self._manager or self._start()
        notebook = new_notebook()  # type: ignore[no-untyped-call]
        client = NotebookClient(notebook, self._manager, startup_timeout=_PATIENCE, allow_errors=True)
        client.start_new_kernel_client()
        try:
            yield client
        finally:
            if client.kc:
                client.kc.stop_channels()

    def execute(self, notebook: Path, executed: Path, parameters: Mapping[str, Any], failed: Path) -> None:
        """Run a notebook. If it fails for a reason that Otolith did not foresee, it is kept as `failed`."""
        import papermill
        from nbclient.exceptions import DeadKernelError

        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)  # ZeroMQ's, on Windows
        if self._manager:
            self._empty()
        self._manager = self._manager or self._start()
        try:
            papermill.execute_notebook(
                _literal(notebook),
                _literal(executed),
                dict(parameters),
                kernel_name="python3",
                language="python",
                km=self._manager,
                start_timeout=_PATIENCE,
                progress_bar=False,
                request_save_on_cell_execute=False,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename in ("InputError", "NoBenchmarkError"):
                place = f"analysis/{notebook.name}" if self._home else ""
                raise InputError(*(InputProblem(place, line) for line in error.evalue.splitlines())) from None
            if error.ename == "OtolithError":
                raise OtolithError(error.evalue) from None
            executed.replace(failed)
            trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback[-3:]))
            raise OtolithError(
                f"{notebook.name} failed with {error.ename}: {error.evalue}\n{trace}\nSee {failed}."
            ) from None
        except DeadKernelError:
            raise OtolithError(f"{notebook.name} ended abruptly, perhaps for lack of memory. Run it again.") from None
