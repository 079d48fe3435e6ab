"""The command line, run as a user runs it."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from pypdf import PdfReader

PATIENCE = 900  # seconds; this only ends a test that hangs
needs_signals = pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGKILL")


@contextmanager
def running(*arguments, module="otolith", cwd=None, env=None, output=subprocess.PIPE):
    """A process that is ended, with all that it started, when the block ends."""
    process = subprocess.Popen(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONUTF8": "1"} | (env or {}),
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    with process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill([process, *descendants(process)])


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def finish(process, status=0):
    """All that a process printed, once it has ended with this status and no traceback."""
    said = process.communicate(timeout=PATIENCE)[0]
    assert status is None or process.returncode == status, said
    assert "Traceback" not in said, said
    return said


def command(*arguments, status=0, **options):
    with running(*arguments, **options) as process:
        return finish(process, status)


def wait_for(condition, process=None, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        assert process is None or process.poll() is None, f"the process ended first: {process.communicate()[0]}"
        assert time.monotonic() < deadline, "the condition was never met"
        time.sleep(0.01)


def stages_run(said):
    return re.findall(r"^(\w+) +done in", said, re.MULTILINE)


def contents(folder, pattern="*"):
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob(pattern) if file.is_file()}


def assert_same_tables(out, other):
    ours, theirs = (contents(each / "results", "*.csv") for each in (out, other))
    assert "key_numbers.csv" in ours
    assert [name for name in sorted(ours.keys() | theirs.keys()) if ours.get(name) != theirs.get(name)] == []


def pages(pdf):
    """Each page's text. Poppler, where it is installed, is many times quicker."""
    if shutil.which("pdftotext"):
        texts = subprocess.check_output(["pdftotext", "-enc", "UTF-8", pdf, "-"], encoding="utf-8").split("\f")[:-1]
    else:
        texts = [page.extract_text() for page in PdfReader(pdf).pages]
    return [" ".join(text.split()) for text in texts]
