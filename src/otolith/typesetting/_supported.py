"""The check that needs no results: whether the report can honour all that its authors typed."""

from pathlib import Path

from otolith.errors import InputError
from otolith.typesetting import _pandoc
from otolith.typesetting._markup import markup_problems
from otolith.typesetting._quarto_settings import header_problems, settings_problems
from otolith.typesetting._sources import Library, in_reading_order
from otolith.typesetting.document import STANDARD_OUTLINE


def require_supported(project: Path, text_folder: Path, outline: str = STANDARD_OUTLINE) -> None:
    """Raises InputError for each Quarto setting, and all markup, that the report would garble or ignore."""
    library = Library(project.absolute(), text_folder.absolute())
    library.index()
    library.outline(outline)
    library.places()
    sources = list(library.sources.values())
    trees = _pandoc.parse([library.tokenised(source) for source in sources])
    problems = list(settings_problems(library, assessment=text_folder.absolute().parent.name))
    for source, tree in zip(sources, trees, strict=True):
        problems += header_problems(source) + markup_problems(library, source, tree)
    if problems or library.problems:
        raise InputError(*in_reading_order([*library.problems, *problems]))
