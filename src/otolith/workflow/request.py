"""What a user asked to be run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from otolith.inputs import Assessment, Settings, load, variant
from otolith.settings.file import SettingsFile
from otolith.settings.key_paths import plain

# A draft does at most this much, unless --set says otherwise.
_DRAFT_LIMITS = {
    "estimation.restarts": 4,
    "estimation.variant_restarts": 0,
    "benchmarks.simulation.replicates": 100,
    "diagnostics.peels": 3,
    "diagnostics.hindcast": 2,
    "ensemble.replicates": 12,
    "projections.replicates": 200,
}


@dataclass(frozen=True)
class Request:
    folder: Path
    year: int | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    draft: bool = False
    update: bool = False
    previous: str | Path | int | None = None  # of an update: a path or a year; by default, the earlier output

    def __post_init__(self) -> None:
        """The stages get these as JSON, which has no NumPy numbers."""
        for name in ("year", "changes", "previous"):
            object.__setattr__(self, name, plain(getattr(self, name)))

    def stated_year(self) -> int | None:
        """The last year as `assessment.yml` has it. Loading names the fault if that is no year."""
        years = SettingsFile.read(self.folder).tree.get("years")
        last = years.get("last") if isinstance(years, Mapping) else None
        return int(str(last)) if str(last).isdecimal() else None

    def names_year(self) -> bool:
        return self.year is not None or "years" in self.changes or "years.last" in self.changes

    def _limits(self, settings: Settings) -> dict[str, Any]:
        """The changes that bring one run's settings down to a draft's."""
        limits = {}
        for path, limit in _DRAFT_LIMITS.items():
            value: Any = settings
            for key in path.split("."):
                value = getattr(value, key, None)
            if value is not None and value > limit and path not in self.changes:
                limits[path] = limit
        return limits

    def load(self) -> Assessment:
        return self.limited(load(self.folder, self.year, self.changes))

    def limited(self, assessment: Assessment) -> Assessment:
        """In a draft, the assessment with a draft's few refits."""
        if not self.draft:
            return assessment
        assessment = assessment.with_settings(self._limits(assessment.settings))
        return assessment.with_settings(
            {
                f"{group}.{name}.set": run.set | limits
                for group in ("second_models", "sensitivities")
                for name, run in getattr(assessment.settings, group).items()
                if (limits := self._limits(variant(assessment, run.changes).settings))
            }
        )
