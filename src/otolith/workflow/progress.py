"""Progress on the terminal: a bar for the running stage, and a line for each finished one."""

import json
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

_LOG_EVERY = 20  # seconds between lines where there is no terminal to draw a bar on


class Display:
    def __init__(self, quiet: bool = False) -> None:
        self._console = Console(stderr=True, quiet=quiet, highlight=False, markup=False, emoji=False, soft_wrap=True)

    def say(self, text: str) -> None:
        self._console.print(text)

    def warn(self, text: str) -> None:
        self.say(f"Warning: {text}")

    def up_to_date(self, name: str) -> None:
        self._console.print(f"{name:<14} up to date", style="dim")

    @contextmanager
    def running(self, name: str, counts: Path | None = None) -> Iterator[None]:
        """Show a stage while it runs. Its kernel writes what it is doing to the file `counts`."""
        columns = (
            TextColumn("{task.description}", markup=False),
            SpinnerColumn("line"),
            BarColumn(),
            MofNCompleteColumn(),
        )
        bar = Progress(
            *columns, TimeElapsedColumn(), console=self._console, transient=True, disable=not self._console.is_terminal
        )
        task, started, finished = bar.add_task(f"{name:<14}", total=None), time.monotonic(), threading.Event()

        def follow(counts: Path) -> None:
            logged = started
            while not finished.wait(0.25):
                with suppress(OSError, ValueError):
                    label, done, total = json.loads(counts.read_text(encoding="utf-8"))
                    bar.update(task, description=f"{name:<14} {label}", completed=done, total=total)
                    if bar.disable and time.monotonic() - logged > _LOG_EVERY:
                        logged = time.monotonic()
                        self.say(f"{name:<14} {label}: {done} of {total}")

        follower = threading.Thread(target=follow, args=(counts,), daemon=True)
        if counts:
            with suppress(OSError):
                counts.unlink()
            follower.start()
        if not bar.disable:
            bar.start()
        try:
            yield
        finally:
            finished.set()
            if counts:
                follower.join()  # Windows cannot delete the file while this has it open
            if not bar.disable:
                bar.stop()
        self.say(f"{name:<14} done in {time.monotonic() - started:.0f} s")
