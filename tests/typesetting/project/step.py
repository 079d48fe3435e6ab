"""Quarto's steps before and after a render, for a project whose document is already saved."""

import sys
from pathlib import Path

from otolith.typesetting import finish_quarto, only_prints, prepare_filters, prepare_quarto

project = Path.cwd()
if sys.argv[1] == "after":
    finish_quarto(project, project / "by-quarto")
elif only_prints(project, ""):
    prepare_quarto(project, project / "document", project / "text")
else:
    prepare_filters(project, project / "document", project / "text")
