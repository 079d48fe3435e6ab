"""What needs no results: the texts that the report asks for, and whether it can honour what is typed."""

from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.typesetting._library import Library
from otolith.typesetting._quarto_settings import header_problems, settings_problems
from otolith.typesetting._sources import TextSlot, in_reading_order
from otolith.typesetting._used_files import embed_problems, used_files
from otolith.typesetting._writing import Writing
from otolith.typesetting.chapter_code import ChapterCode
from otolith.typesetting.document import UNGUIDED, Guide


def _writing(project: Path, text_folder: Path, outline: str, guide: Guide) -> Writing:
    """With the settings of a draft too, so that they are checked before one is made."""
    return Writing(Library(project.absolute(), text_folder.absolute(), guide), outline, draft=True)


def require_supported(project: Path, text_folder: Path, outline: str = "", guide: Guide = UNGUIDED) -> None:
    """Raises InputError for each Quarto setting, and all markup, that the report would garble or ignore."""
    writing = _writing(project, text_folder, outline, guide)
    writing.parse()
    library = writing.library
    problems = list(settings_problems(library, writing.settings, has_code=bool(writing.chapters.found)))
    problems += embed_problems(writing)
    for source in writing.parsed:
        problems += header_problems(source, guide)
    if problems or library.problems:
        raise InputError(*in_reading_order([*library.problems, *problems]))


def needs_quarto(
    project: Path, text_folder: Path, outline: str = "", guide: Guide = UNGUIDED, draft: bool = False
) -> list[InputProblem]:
    """Each thing in the chapters and settings that only `quarto render` can carry out."""
    library = Library(project.absolute(), text_folder.absolute(), guide)
    return in_reading_order(Writing(library, outline, draft).for_quarto())


def chapter_code_of(project: Path, text_folder: Path, outline: str = "", guide: Guide = UNGUIDED) -> list[ChapterCode]:
    """The cells and inline code of a final report, in the order in which they run."""
    return Writing(Library(project.absolute(), text_folder.absolute(), guide), outline).chapters.in_order


def files_used(project: Path, text_folder: Path, outline: str = "", guide: Guide = UNGUIDED) -> list[Path]:
    """Every file that the chapters and Quarto's settings name, but for those of the text folder and what code reads.

    Some may lie outside the project.
    """
    writing = _writing(project, text_folder, outline, guide)
    writing.parse()
    return used_files(writing)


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
