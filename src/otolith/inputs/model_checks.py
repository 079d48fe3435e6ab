"""What a model's `checks.py` tells the loader."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.reads.declaring import Reads
from otolith.register import part_of
from otolith.settings import Settings
from otolith.settings.file import Keys
from otolith.tables.layouts import Table

Fault = tuple[Keys, str]  # a setting, and what is wrong with it
Unsound = tuple[str, str, str]  # a setting's path, what its default of format 1 does, and the sound value


def _none(*_: Any) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class ModelChecks:
    """Only `reads` is required. The checks that all models share run beside these."""

    reads: Reads
    reads_when_given: Reads | None = None  # None if the model cannot take estimates that were made elsewhere
    conflicts: Callable[[Settings], Iterable[Fault]] = _none  # among the settings
    problems: Callable[[Assessment], Iterable[InputProblem]] = _none  # that stop a fit
    doubts: Callable[[Assessment], Iterable[InputProblem]] = _none  # warnings
    old_defaults: Callable[[Assessment], Iterable[Unsound]] = _none
    unused_columns: Callable[[Assessment, str, Table], Iterable[tuple[str, str]]] = _none  # each with the remedy
    unused_derivations: tuple[str, ...] = ()  # keys of `derive`
    estimates_variance: Callable[[Settings, str], bool] = lambda settings, index: False  # from its residuals
    spawning_recruits: str = "fish of age 0 cannot spawn. Set their maturity to 0."  # the fault, if they do


def checks_of(model: str) -> ModelChecks:
    return part_of(model, "checks")
