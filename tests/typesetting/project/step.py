"""Quarto's steps before and after a render, for a project whose document is already saved."""

import sys
from pathlib import Path

from otolith.typesetting import finish_quarto, prepare_quarto

project = Path.cwd()
if sys.argv[1] == "before":
    prepare_quarto(project, project / "document", project / "text")
else:
    finish_quarto(project, project / "by-quarto")
