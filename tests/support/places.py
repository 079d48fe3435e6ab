"""Where the examples are, and the files beside the repository that may be absent."""

from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
PORGY, SNOWY = REPOSITORY / "data" / "red-porgy-2006", REPOSITORY / "data" / "snowy-grouper-2020"


def shared(*parts):
    """A file under `../shared`. The test is skipped without it."""
    path = REPOSITORY.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"../shared/{'/'.join(parts)} is absent")
    return path
