"""Reading the manual, and the starters that its examples use."""

import shutil

from support.places import REPOSITORY

from otolith.register import folder_of

DOCS = REPOSITORY / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def section(name, heading):
    return page(name).split(f"\n## {heading}\n")[1].split("\n## ")[0]


def table_rows(text):
    """The cells of a text's one table, without its header."""
    lines = [line for line in text.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in lines[2:]]


def starter(model, copy_in=None):
    folder = folder_of(model) / "starter"
    return shutil.copytree(folder, copy_in / model) if copy_in else folder
