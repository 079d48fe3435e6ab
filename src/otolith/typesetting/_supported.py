"""What needs no results: the texts that the report asks for, and whether it can honour what is typed."""

from pathlib import Path

from otolith.errors import InputError
from otolith.typesetting import _pandoc
from otolith.typesetting._markup import markup_problems
from otolith.typesetting._quarto_settings import header_problems, settings_problems
from otolith.typesetting._sources import Library, TextSlot, in_reading_order
from otolith.typesetting.document import UNGUIDED, Guide


def require_supported(project: Path, text_folder: Path, outline: str = "", guide: Guide = UNGUIDED) -> None:
    """Raises InputError for each Quarto setting, and all markup, that the report would garble or ignore."""
    library = Library(project.absolute(), text_folder.absolute(), guide)
    library.read_report(outline)
    sources = list(library.sources.values())
    trees = _pandoc.parse([library.tokenised(source) for source in sources])
    problems = list(settings_problems(library, profile=text_folder.absolute().parent.name))
    for source, tree in zip(sources, trees, strict=True):
        problems += header_problems(source, guide) + markup_problems(library, source, tree)
    if problems or library.problems:
        raise InputError(*in_reading_order([*library.problems, *problems]))


def text_slots(project: Path, outline: str = "", guide: Guide = UNGUIDED) -> list[TextSlot]:
    """The texts that the chapters ask of the authors, in reading order, each with the conditions around it."""
    library = Library(project, guide=guide)
    library.read_report(outline)
    if library.problems:
        raise InputError(*library.problems)
    first: dict[str, TextSlot] = {}
    for slot in library.slots:
        first.setdefault(slot.name, slot)
    return list(first.values())


def unused_texts(
    project: Path, text_folder: Path, outline: str = "", guide: Guide = UNGUIDED
) -> tuple[list[str], set[str]]:
    """The names of the texts that nothing places, and the ids of the sections that texts replace.

    Raises InputError for a fault that shows without any results.
    """
    library = Library(project.absolute(), text_folder.absolute(), guide)
    _, places = library.read_report(outline)
    if library.problems:
        raise InputError(*library.problems)
    files = library.text_files(".qmd", ".rmd")
    unused = [file.name for file in files if (file.resolve(), True) not in library.sources]
    return unused, {place.anchors[0] for place in places if place.how == "replace"}
