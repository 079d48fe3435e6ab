"""All that the authors have written for one document: its chapters, texts, code and Quarto's settings."""

from collections.abc import Iterator, Sequence
from typing import Any

from otolith.errors import InputProblem
from otolith.typesetting import _pandoc
from otolith.typesetting._code import Chapters
from otolith.typesetting._library import Library
from otolith.typesetting._markup import Allowed, markup_problems
from otolith.typesetting._nodes import Node
from otolith.typesetting._report_settings import CELL_DEFAULTS, ReportSettings, filter_file
from otolith.typesetting._sources import SHORTCODES, Shortcode, Source

_BY_QUARTO = "needs Quarto. Use: quarto render"


class Writing:
    """Faults gather in `library.problems`."""

    def __init__(self, library: Library, outline: str = "", draft: bool = False) -> None:
        """Only the report itself has an outline, and texts that choose their own places."""
        self.library, self.index = library, library.index()
        self.outline, self.places = library.read_report(outline) if library.entry == "index.qmd" else (None, [])
        own = [library.text_folder.parent.name] if library.text_folder else []
        self.profiles = [*own, "draft"] if draft else own
        self.settings = ReportSettings.read(library, self.profiles)
        self.allowed = Allowed.by(library, self.settings)
        self.chapters = Chapters(library, CELL_DEFAULTS | self.settings.typed_for_cells())
        self.parsed: dict[Source, list[Node]] = {}

    def parse(self, generated: Sequence[str] = ()) -> list[list[Node]]:
        """Read each source into `parsed`, with its code not yet run. Returns the blocks of the `generated` texts."""
        library, sources = self.library, list(self.library.sources.values())
        others = [Source("generated text", text) for text in generated]
        trees = _pandoc.parse([*map(self.chapters.unrun, sources), *map(library.tokenised, others)])
        self.parsed = dict(zip(sources, trees, strict=False))
        for source, tree in self.parsed.items():
            library.problems += markup_problems(library, source, tree, self.allowed)
        for source, tree in zip(others, trees[len(sources) :], strict=True):
            if "{" in source.text:  # a notebook or a setting may have given it attributes
                problems = markup_problems(library, source, tree, self.allowed)
                library.problems += [InputProblem(each.file, each.cause) for each in problems]
        return trees[len(sources) :]

    def shortcodes(self) -> list[Shortcode]:
        """Those of the chapters."""
        chapters = (source for source in self.library.sources.values() if source.is_chapter)
        return [each for source in chapters for each in self.library.shortcodes_in(source)]

    def embeds(self) -> list[Shortcode]:
        return [each for each in self.shortcodes() if each.name == "embed"]

    def for_quarto(self) -> Iterator[InputProblem]:
        """Each thing that only Quarto can carry out."""
        for code in self.chapters.in_order:
            if code.language != "python":
                what = "code in R" if code.language == "r" else f"a {code.language} diagram"
                yield InputProblem(code.file, f"{what} {_BY_QUARTO}", f"line {code.line}")
        for each in self.shortcodes():
            if each.name not in ("", "meta", *SHORTCODES) and self.allowed.expands(each.name):
                yield each.problem(f'the shortcode "{each.name}" {_BY_QUARTO}')
        for entry in self.settings.own_filters:
            yield entry.problem(f'the filter "{filter_file(entry.value)}" {_BY_QUARTO}')

    def meta(self) -> dict[str, Any]:
        """Each setting that the chapters quote."""
        keys = (each.argument for each in self.shortcodes() if each.name == "meta")
        return {key: value for key in keys if (value := self.settings.value(key)) is not None}
