"""What the analyses of a fit share: settings given in a call, and the means to refit."""

import sys
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from typing import Any

from otolith.diagnostics.refits import Refitter
from otolith.errors import InputError, OtolithError
from otolith.estimation import Workers
from otolith.exploring.explorable import require_among
from otolith.exploring.fit_results import assessment_of
from otolith.fit import Fit
from otolith.inputs import Assessment, variant
from otolith.inputs.loading import users_variant

_PATIENCE = 3  # seconds, after which a count is shown
_REDRAW = 0.5  # seconds between counts


def with_options(assessment: Assessment, call: str, changes: Mapping[str, Any]) -> Assessment:
    """The same data under the settings of one call. They are checked like a file's, and each must be read."""
    if not changes:
        return assessment
    blaming_the_call = replace(assessment, typed=assessment.typed.changed(changes, (call, "")))
    try:
        checked = users_variant(blaming_the_call, changes)
        if checked.unread:
            raise InputError(*checked.unread.values())
    except InputError as error:
        problems = [replace(each, file=call) if each.file == "changes" else each for each in error.problems]
        raise InputError(*problems) from None
    return replace(assessment, settings=checked.settings, typed=checked.typed)


def section_changes(section: str, keys: Collection[str], options: Mapping[str, Any]) -> dict[str, Any]:
    """A call's further arguments as settings by path. Each is one of a section's keys, or the seed."""
    require_among("option", options, [*keys, "seed"])
    return {key if key == "seed" else f"{section}.{key}": value for key, value in options.items()}


def require_estimated(fit: Fit, analysis: str) -> None:
    assessment_of(fit)
    if fit.origin == "given":
        raise OtolithError(
            f"These estimates were given, so there is no model to refit for {analysis}. "
            'Estimate one first, from a variant with {"estimates": "estimated"}.'
        )


def require_same_inputs(assessment: Assessment) -> None:
    """A refit looks in the folder again, and must find the data of the fit there."""
    try:
        is_same = variant(assessment, {}).fingerprint() == assessment.fingerprint()
    except InputError:
        is_same = False
    if not is_same:
        raise OtolithError(
            f"A refit needs the assessment's folder, and {assessment.folder} no longer gives the data of this fit. "
            "Restore it, or load and estimate the assessment again."
        )


class _Counter:
    """One line that counts the refits, for someone who has been kept waiting."""

    def __init__(self) -> None:
        self.due, self.width = time.monotonic() + _PATIENCE, 0

    def __call__(self, label: str, done: int, total: int) -> None:
        if time.monotonic() >= self.due:
            self.due = time.monotonic() + _REDRAW
            self._write(f"{label.capitalize()}: {done:,} of {total:,}")

    def _write(self, text: str) -> None:
        print(f"\r{text:{self.width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)

    def clear(self) -> None:
        if self.width:
            self._write("")


@contextmanager
def refitter_of(fit: Fit, assessment: Assessment, jobs: int, quiet: bool) -> Iterator[Refitter]:
    """As a stage has it. `assessment` is the fit's own, with any options of the call."""
    if not isinstance(jobs, Integral) or jobs < 1:
        raise OtolithError(f"jobs is the number of processes, so it must be a whole number from 1 up, not {jobs!r}.")
    is_watched = not quiet and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    counter = _Counter()
    try:
        with Workers(jobs, progress=counter if is_watched else None) as workers:
            # The fit travels with every task, which has an assessment of its own.
            yield Refitter(assessment.with_settings(fit.reweighting), replace(fit, assessment=None), workers)
    finally:
        counter.clear()
