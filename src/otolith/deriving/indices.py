"""Indices standardised from trips. Each is kept on disk, since a large one takes a minute and every render loads it."""

import contextlib
import functools
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from otolith.deriving.derivation import Notes
from otolith.deriving.records import Records, one_spelling
from otolith.settings.trips import TripIndex
from otolith.storage import DiskCache, cache_folder, digest, file_digest
from otolith.tables.layouts import Column

_Stored = dict[str, dict[str, list[bool | int | float | str | None]]]  # by frame and column


@functools.cache
def _code() -> str:
    """The hash of all code between a file of trips and its index."""
    package = Path(__file__).resolve().parents[1]
    patterns = ("*.py", "settings/*.py", "tables/*.py", "deriving/**/*.py")
    files = sorted(file for pattern in patterns for file in package.glob(pattern))
    versions = [metadata.version(name) for name in ("numpy", "pandas", "scipy", "statsmodels")]
    return digest([file_digest(file) for file in files], versions)


def _plain(frame: pd.DataFrame) -> dict[str, list[Any]]:
    return {str(column): frame[column].tolist() for column in frame}


def _standardised(records: Records, options: TripIndex, seed: int) -> Notes:
    memory, key = DiskCache(cache_folder("indices"), _code()), (records.key(options.file), options, seed)
    if (stored := memory.recall(key, _Stored)) is None:
        from otolith.deriving.trips import standardise

        columns = {name: Column(kind, may_be_blank=True) for name, kind in options.columns().items()}
        trips = one_spelling(records.read(options.file, columns), options.factors)
        frames = standardise(trips, options, seed) if len(trips) else {}
        stored = {name: _plain(frame) for name, frame in frames.items()}
        with contextlib.suppress(OSError):  # a cache that cannot be written only costs time
            memory.remember(key, _Stored, stored)
    return {name: pd.DataFrame(columns) for name, columns in stored.items()}


def standardised(records: Records, options: TripIndex, seed: int) -> Notes:
    """The frames of `trips.standardise`; none if the trips begin after the last year."""
    return records.remembered(lambda: _standardised(records, options, seed), (options, seed), options.file)
