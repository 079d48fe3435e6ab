"""What the typesetting is told of stock assessments: the models' chapters, and the words of its messages."""

from collections.abc import Collection

from otolith.register import MODELS
from otolith.settings.file import FILE
from otolith.typesetting.document import Guide

STANDARD_OUTLINE = "sedar"  # that of index.qmd

# What to do in place of one of Quarto's settings, by how its key starts.
_REMEDIES = {
    ("affiliation", "institute"): 'Put it under its author, as in "author: {name: A, affiliation: B}".',
    ("date",): "Set report.date in assessment.yml.",
    ("logo",): "Set report.logo in assessment.yml.",
    ("papersize",): "Set report.paper in assessment.yml.",
    ("abstract", "description"): "Write text/summary.md in the stock's folder.",
    ("references",): 'Put them in a .bib file, and name that under "bibliography".',
    ("params",): "Choose the year with OTOLITH_YEAR or --year, and the rest in assessment.yml.",
}


def guide_for(described: Collection[str]) -> Guide:
    """The guide to a report that describes the methods of these models, in this order."""
    ordered = dict.fromkeys([*described, *MODELS])
    methods = {f"chapters/methods/{model.replace('_', '-')}.qmd": model in described for model in ordered}
    return Guide(
        chapters={"models": methods},
        index_outline=STANDARD_OUTLINE,
        settings_file=FILE,
        remedies={start: remedy for starts, remedy in _REMEDIES.items() for start in starts},
        example_condition="overfished",
        example_value="msy",
    )
