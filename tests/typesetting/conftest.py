from pathlib import Path

import pytest
from typesetting.sample import make_document, make_project

from otolith.typesetting import FORMATS, typeset


@pytest.fixture(scope="session")
def rendered(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A project whose draft is typeset in every format, in its folder `out`."""
    project = make_project(tmp_path_factory.mktemp("año 1"))
    make_document(project, draft=True).save(project / "document")
    typeset(project, project / "document", project / "text", project / "out", FORMATS)
    return project


@pytest.fixture
def project(tmp_path: Path) -> Path:
    project = make_project(tmp_path / "project")
    make_document(project).save(project / "document")
    return project
