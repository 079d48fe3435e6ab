"""What a project's own notebook works with: the results, and ways to give the report values, tables and figures."""

import json
import math
import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from otolith.errors import InputError, InputProblem, suggest
from otolith.report.figures.style import PALETTE, SETTINGS, WIDTH
from otolith.report.rounding import MISSING, fixed, significant, steady
from otolith.report.wording import heading_unit, marked, with_unit
from otolith.results import Results
from otolith.typesetting.document import Column, Document, Figure, FrontMatter, Markdown, Table
from otolith.typesetting.read_tables import shown_cells, table_from_html
from otolith.workflow.kernel import CONTEXT
from otolith.workflow.own_stages import EXTRA, visible_files
from otolith.workflow.project import find_assessment, project_of

if TYPE_CHECKING:
    from great_tables import GT
    from pandas.io.formats.style import Styler

PREFIX = "own."  # so that no later version of Otolith can take an author's name
_SAVING = {"svg.fonttype": "path", "svg.hashsalt": "otolith", "svg.image_inline": True}


def _fault(name: object, cause: str) -> InputError:
    return InputError(InputProblem("", f'"{name}": {cause}'))


def _cells(label: str, values: pd.Series, decimals: int | None) -> list[str]:
    if not _is_numeric(values):
        return [MISSING if pd.isna(value) else str(value) for value in values]
    numbers = pd.Series(values.to_numpy(float, na_value=math.nan))
    whole = bool((numbers.dropna() % 1 == 0).all())
    if whole and decimals is None and re.search(r"(^|[ _])(year|cohort)$", label.lower()):
        return [f"{number:.0f}" if math.isfinite(number) else MISSING for number in numbers]
    if decimals is None and not whole:
        return list(steady(numbers))
    return [fixed(number, decimals or 0) for number in numbers]


def _is_numeric(values: pd.Series) -> bool:
    return values.infer_objects().dtype.kind in "iuf"


def _is_styled(frame: object) -> bool:
    """Whether it is a GT or a Styler. Importing their classes to ask would slow every stage."""
    return hasattr(type(frame), "as_raw_html") or hasattr(type(frame), "set_table_styles")


def _styled_table(name: str, styled: Any, caption: str) -> tuple[Table, pd.DataFrame]:
    """The table as its author has formatted it, and its data at full precision."""
    is_gt = hasattr(styled, "as_raw_html")
    try:
        table = table_from_html(styled.as_raw_html() if is_gt else styled.to_html(), f"tbl-{name}", caption)
    except ValueError as error:
        raise _fault(name, str(error)) from None
    if not table.caption:
        raise _fault(name, "a table needs a caption, or a title of its own.")
    data = styled._tbl_data if is_gt else styled.data  # great-tables has no public name for it
    if not isinstance(data, pd.DataFrame):  # of polars or Arrow
        return table, pd.DataFrame(data.to_pydict() if hasattr(data, "to_pydict") else data.to_dict(as_series=False))
    labels = [": ".join(map(str, label)) if isinstance(label, tuple) else label for label in data.columns]
    data = data.set_axis(labels, axis="columns")
    if is_gt or data.index.equals(pd.RangeIndex(len(data))):  # a GT shows no index
        return table, data
    return table, data.reset_index(names=[each or "" for each in data.index.names], allow_duplicates=True)


def _plain_table(
    name: str,
    frame: pd.DataFrame,
    caption: str,
    units: Mapping[str, str] | None,
    decimals: int | Mapping[str, int] | None,
) -> tuple[Table, pd.DataFrame]:
    """The table rounded like the report's own, and its data at full precision."""
    if frame.empty or frame.columns.nlevels > 1:
        raise _fault(name, "a table needs at least one row, and one level of column names. For more, give frame.style.")
    is_labelled = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    frame = frame.reset_index(names=[each or "" for each in frame.index.names]) if is_labelled else frame
    series = [(str(label), values.infer_objects()) for label, values in frame.items()]
    labels = [label for label, _ in series]
    units = {str(label): unit for label, unit in (units or {}).items()}
    if isinstance(decimals, int):
        decimals = {label: decimals for label, values in series[1:] if values.dtype.kind == "f"}
    digits = {str(label): count for label, count in (decimals or {}).items()}
    if unknown := sorted({*units, *digits} - {*labels}):
        raise _fault(name, f'the table has no column "{unknown[0]}".{suggest(unknown[0], labels)}')
    columns = [
        Column(label, marked(heading_unit(units.get(label, ""))), None if _is_numeric(values) else "left")
        for label, values in series
    ]
    cells = [
        [marked(cell) if _is_numeric(values) else cell for cell in _cells(label, values, digits.get(label))]
        for label, values in series
    ]
    rows = [list(row) for row in zip(*cells, strict=True)]
    return Table(f"tbl-{name}", caption, columns, rows), frame


class Analysis:
    """A stage of the project's own. `docs/notebooks.md` describes it.

    Args:
        assessment: Whose default output folder to read when run by hand. What it is given then goes to no report.
    Example:
        >>> analysis = otolith.Analysis("my-stock")
    """

    def __init__(self, assessment: str | Path | None = None) -> None:
        context: dict[str, Any] = json.loads(os.environ.get(CONTEXT, "{}"))
        if context and "stage" not in context:
            raise _fault(
                "Analysis", "it needs a notebook of its own, whose name is not that of one of Otolith's stages."
            )
        folder = Path(context["folder"]) if context else find_assessment(assessment).resolve()
        out = Path(context["out"]) if context else project_of(folder) / "_output" / folder.name
        self.results = Results(out / "results")
        self.name: str = self.results.manifest["assessment"]
        self._extra = folder / EXTRA
        self._folder = Path(context["stage"]) if context else Path(tempfile.mkdtemp(prefix="otolith-"))
        # A second Analysis in one notebook carries on from the first.
        saved = self._folder / "document"
        self._document = Document.load(saved) if saved.exists() else Document(FrontMatter(""))
        (self._folder / "tables").mkdir(parents=True, exist_ok=True)
        self._is_stage = bool(context)
        self._save()

    def _save(self) -> None:
        self._document.save(self._folder / "document")

    def _key(self, name: str, taken: Mapping[str, object]) -> str:
        if not (isinstance(name, str) and re.fullmatch(r"[a-z0-9]+([_-][a-z0-9]+)*", name)):
            raise _fault(name, "a name may hold only small letters and digits, with _ or - between them.")
        if self._is_stage and PREFIX + name in taken:  # by hand, a cell may be run again
            raise _fault(name, "this name is given twice.")
        return PREFIX + name

    def _add(self, key: str, exhibit: Table | Figure) -> None:
        self._document.blocks[key] = [exhibit]
        self._save()

    def file(self, name: str) -> Path:
        """A file in the assessment's folder `extra`. A change to it reruns the stage, and packages carry it.

        Args:
            name: Its path within that folder.
        Example:
            >>> analysis.file("temperature.csv").parent.name
            'extra'
        """
        known = visible_files(self._extra)
        if Path(name).as_posix() not in known:
            raise _fault(name, f"there is no such file in {self.name}/{EXTRA}.{suggest(name, known)}")
        return self._extra / name

    def value(self, name: str, value: float | str, unit: str = "", *, decimals: int | None = None) -> str:
        """Give `{{< var own.NAME >}}`, and return its text.

        Args:
            name, value, unit: Its name, a number or a text, and what is printed after that.
            decimals: By default, a number is rounded like the report's own.
        Example:
            >>> analysis.value("share", 0.12345, decimals=2)
            '0.12'
        """
        key = self._key(name, self._document.values)
        if isinstance(value, str):
            text = f"{value} {unit}".strip()
        elif isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise _fault(name, f"a value must be one finite number or a text, not {type(value).__name__} {value!r}.")
        elif decimals is not None:
            text = marked(with_unit(fixed(float(value), decimals), unit))
        else:
            is_year = name.endswith("year") and float(value).is_integer()
            digits = f"{value:.0f}" if is_year else fixed(float(value), 0) if isinstance(value, Integral) else ""
            text = marked(with_unit(digits or significant(float(value)), unit))
        self._document.values[key] = text
        self._record(name, value, unit)
        self._save()
        return text

    def condition(self, name: str, truth: bool) -> bool:
        """Give `when="own.NAME"` and `unless="own.NAME"`, and return which holds.

        Args:
            name, truth: Its name, and whether it holds.
        Example:
            >>> analysis.condition("productive", analysis.results.number("msy") > 0)
            True
        """
        self._document.conditions[self._key(name, self._document.conditions)] = bool(truth)
        self._record(name, bool(truth), "")
        self._save()
        return bool(truth)

    def _record(self, name: str, value: object, unit: str) -> None:
        file = self._folder / "tables" / "values.csv"
        row = pd.DataFrame({"name": [name], "value": [value], "unit": [unit]})
        row.to_csv(file, mode="a", header=not file.exists(), index=False, lineterminator="\n", encoding="utf-8")

    def table(
        self,
        name: str,
        frame: "pd.DataFrame | Styler | GT",
        caption: str | None = None,
        *,
        units: Mapping[str, str] | None = None,
        decimals: int | Mapping[str, int] | None = None,
        notes: tuple[str, ...] | str = (),
    ) -> pd.DataFrame:
        """Give the block `own.NAME`, a table whose id is `tbl-NAME`. Returns its cells as they will be printed.

        Args:
            name, frame: Its name and its data frame, whose named index becomes the first columns.
                A great-tables `GT` or a pandas `Styler` keeps its own formats, headings, notes and colours.
            caption, notes: Markdown, for above and below it. Without a caption, a `GT` or `Styler` gives its title.
            units, decimals: By column, for a data frame.
        Example:
            >>> f = analysis.results.table("trajectories", run="base", quantity="f")
            >>> analysis.table("recent", f[["year", "value"]].tail(2), "Recent F.")["year"].tolist()
            ['2023', '2024']
        """
        key = self._key(name, self._document.blocks)
        if not _is_styled(frame):
            if caption is None:
                raise _fault(name, "a table needs a caption.")
            table, data = _plain_table(name, pd.DataFrame(cast(Any, frame)), Markdown(caption), units, decimals)
        elif units or decimals is not None:
            raise _fault(name, "a GT or Styler has its own labels and formats. Remove units and decimals.")
        else:
            table, data = _styled_table(name, frame, Markdown(caption or ""))
        below = [Markdown(note) for note in ([notes] if isinstance(notes, str) else notes)]
        data.to_csv(self._folder / "tables" / f"tbl-{name}.csv", index=False, lineterminator="\n", encoding="utf-8")
        self._add(key, replace(table, notes=[*table.notes, *below]))
        labels, rows = shown_cells(table)
        return pd.DataFrame(rows, columns=labels)

    def subplots(self, *grid: int, **options: Any) -> tuple[Any, Any]:
        """Matplotlib's `subplots`, as wide as the page's text and in the style of the report's figures.

        Args:
            grid, options: The numbers of rows and columns, and matplotlib's other arguments.
        Example:
            >>> figure, (left, right) = analysis.subplots(1, 2, sharey=True)
        """
        import matplotlib as mpl
        from matplotlib import pyplot

        mpl.rcParams.update(SETTINGS | {"axes.prop_cycle": mpl.rcsetup.cycler(color=PALETTE)})
        return pyplot.subplots(*grid, **{"figsize": (WIDTH, 3), "layout": "constrained", **options})

    def figure(self, name: str, figure: Any, caption: str, *, alt: str) -> None:
        """Give the block `own.NAME`, a matplotlib figure whose id is `fig-NAME`.

        Args:
            name, figure: Its name, and the figure or its axes.
            caption, alt: Its caption in Markdown, and what it shows in words.
        Example:
            >>> figure, axes = analysis.subplots()
            >>> bars = axes.bar(["Trawl", "Line"], [60, 40])
            >>> analysis.figure("shares", figure, "Shares of the quota.", alt="Two bars: trawl 60%, line 40%.")
        """
        import matplotlib as mpl

        key, figure = self._key(name, self._document.blocks), getattr(figure, "figure", figure)
        if not hasattr(figure, "savefig"):
            raise _fault(name, f"a figure must be matplotlib's, not {type(figure).__name__}.")
        if not alt.strip():
            raise _fault(name, "a figure needs alt text.")
        file = self._folder / "document" / f"fig-{name}.svg"
        with mpl.rc_context(_SAVING):  # type: ignore[arg-type]
            figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
        self._add(key, Figure(f"fig-{name}", Markdown(caption), alt, file))
