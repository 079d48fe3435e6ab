"""The JSON Schema accepts every example and starter, and refuses what Otolith refuses."""

import json

import jsonschema
import pytest
from support.places import REPOSITORY

from otolith.inputs.schema import schema
from otolith.settings.file import SettingsFile
from otolith.settings.key_paths import with_changes

VALIDATOR = jsonschema.Draft202012Validator(schema())
FOLDERS = [file.parent for each in ("data", "src") for file in sorted((REPOSITORY / each).rglob("assessment.yml"))]


def errors(tree):
    return [error.json_path for error in VALIDATOR.iter_errors(json.loads(json.dumps(tree, default=str)))]


def test_it_is_a_schema():
    VALIDATOR.check_schema(VALIDATOR.schema)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_settings_that_otolith_carries_are_valid(folder):
    assert errors(SettingsFile.read(folder).tree) == []


@pytest.mark.parametrize(
    "change",
    [
        {"sead": 3},
        {"model": "vap"},
        {"tables.landing": "a.csv"},
        {"biology.natural_mortality": -1},
        {"catch_at_age.recruitment.steepness": "high"},
        {"fleets.trawl.selectivity": {"form": "logistical"}},
    ],
)
def test_faults_are_marked(cod, change):
    assert errors(with_changes(cod.typed.tree, change))
