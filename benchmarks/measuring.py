"""Measures a command with every process that it starts, and prints figures beside their targets."""

import os
import platform
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

GB = 1e9


@dataclass
class Usage:
    """Sampled ten times a second, so a process's last tenth of a second is missed."""

    seconds: float = 0
    said: str = ""
    cpu: dict[int, float] = field(default_factory=dict)  # seconds, by process
    memory: dict[int, int] = field(default_factory=dict)  # peak resident bytes, by process
    roles: dict[int, str] = field(default_factory=dict)

    def sample(self, root: psutil.Process) -> None:
        with suppress(psutil.Error):
            for process in (root, *root.children(recursive=True)):
                with suppress(psutil.Error), process.oneshot():
                    self.cpu[process.pid] = sum(process.cpu_times()[:2])
                    self.memory[process.pid] = max(self.memory.get(process.pid, 0), _peak(process))
                    if words := process.cmdline():
                        self.roles[process.pid] = _role(" ".join(words), process.name())

    def peaks(self) -> dict[str, float]:
        """The highest peak of each kind of process, in GB."""
        peaks: dict[str, float] = {}
        for pid, role in self.roles.items():
            peaks[role] = max(peaks.get(role, 0), self.memory[pid] / GB)
        return peaks


def _peak(process: psutil.Process) -> int:
    """The system's own high-water mark where it keeps one, which no sampling can miss."""
    with suppress(OSError, StopIteration):
        status = Path(f"/proc/{process.pid}/status").read_text(encoding="latin-1").splitlines()
        return 1024 * int(next(line for line in status if line.startswith("VmHWM")).split()[1])
    memory = process.memory_info()
    return getattr(memory, "peak_wset", memory.rss)


def _role(command: str, name: str) -> str:
    roles = {
        "ipykernel": "kernel",
        "spawn_main": "worker",
        "resource_tracker": "resource tracker",
        "-m otolith": "otolith",
    }
    return next((role for word, role in roles.items() if word in command), name)


def measured(*arguments: object, **environment: str) -> Usage:
    """Run `otolith` with these arguments. A failure ends the benchmark."""
    usage, started = Usage(), time.perf_counter()
    command = [sys.executable, "-m", "otolith", *map(str, arguments)]
    environment = os.environ | {"PYTHONUTF8": "1"} | environment
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as process:
        root = psutil.Process(process.pid)
        while process.returncode is None:
            usage.sample(root)
            with suppress(subprocess.TimeoutExpired):
                usage.said = process.communicate(timeout=0.1)[0]
    usage.seconds = time.perf_counter() - started
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{usage.said}")
    return usage


class Scores:
    """A table of figures. The script's exit status is 1 if any misses its target."""

    def __init__(self) -> None:
        self.missed = 0
        system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
        print(f"{system}, {psutil.cpu_count()} cores, load {psutil.getloadavg()[0]:.1f}\n")
        self.note("Figure", "Measured", "Target")

    def note(self, name: str, value: str, target: str = "", verdict: str = "") -> None:
        print(f"{name:<62}{value:>14}  {target:<22}{verdict}".rstrip(), flush=True)

    def check(self, name: str, value: str, target: str, met: bool) -> None:
        self.missed += not met
        self.note(name, value, target, "met" if met else "MISSED")

    def at_most(self, name: str, value: float, limit: float, unit: str = "") -> None:
        self.check(name, f"{value:.3g} {unit}".strip(), f"at most {limit:g} {unit}", value <= limit)

    def memory(self, name: str, usage: Usage) -> None:
        for role, peak in usage.peaks().items():
            self.at_most(f"{name}: peak memory of {role}", peak, 2, "GB")

    def finish(self) -> None:
        print(f"\n{self.missed or 'No'} target{'' if self.missed == 1 else 's'} missed.")
        sys.exit(bool(self.missed))
