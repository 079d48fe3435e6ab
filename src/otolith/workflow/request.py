"""What a user asked to be run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from otolith.inputs import Assessment, load, variant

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
    previous: str | Path | int | None = None  # of an update: a path or a year; by default, the year in assessment.yml

    def load(self) -> Assessment:
        assessment = load(self.folder, self.year, self.changes)
        limited: dict[str, Any] = {}
        for path, limit in _DRAFT_LIMITS.items() if self.draft else ():
            value: Any = assessment.settings
            for key in path.split("."):
                value = getattr(value, key, None)
            if value is not None and value > limit and path not in self.changes:
                limited[path] = limit
        for name, model in assessment.settings.second_models.items() if self.draft else ():
            own = variant(assessment, model.changes).settings.ensemble.replicates
            if own > _DRAFT_LIMITS["ensemble.replicates"]:
                limited[f"second_models.{name}.set"] = {
                    **model.set,
                    "ensemble.replicates": _DRAFT_LIMITS["ensemble.replicates"],
                }
        return assessment.with_settings(limited) if limited else assessment
