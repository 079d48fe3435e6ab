"""What a fit, its analyses and a comparison have in common: tables and figures by name, and a summary."""

import inspect
import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from otolith.report.figures.plot import Plot
from otolith.results.folder import UnknownNameError, choices_for
from otolith.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NotConvergedWarning(UserWarning):
    """Numbers were taken from a fit that did not converge."""


def _steps_to_the_user() -> int:
    """The `stacklevel` of the nearest caller outside Otolith. Python warns once for each line that it names."""
    frame, steps = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("otolith."):
        frame, steps = frame.f_back, steps + 1
    return steps


def plain(markdown: str) -> str:
    """One of the report's labels or sentences as plain text: `F~MSY~` becomes F_MSY, and typed text is as typed."""

    def converted(found: re.Match[str]) -> str:
        escaped, subscript, superscript = found.groups()
        if subscript:
            return f"_{subscript}"
        if superscript:
            return f"^{superscript}"
        return escaped or ""

    text = re.sub(r"\\(.)|~([\w.%–]+)~|\^([\w−]+)\^|\*\*", converted, markdown)
    return text.replace("\N{NO-BREAK SPACE}", " ")


def as_list(value: object) -> list[Any]:
    """The values by which rows are chosen: a list stands for any of its own."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def require_among(kind: str, wanted: Iterable[object], known: Collection[str]) -> None:
    for name in wanted:
        if name not in known:
            raise UnknownNameError(f'There is no {kind} "{name}".{choices_for(str(name), known)}')


def by_name(blocks: Iterable[object]) -> dict[str, Plot]:
    """The plots among the report's blocks, named after their ids: `fig-stock-recruit` is "stock_recruit"."""
    plots = [each for each in blocks if isinstance(each, Plot) and each.panels]
    return {plot.id.removeprefix("fig-").replace("-", "_"): plot for plot in plots}


class Explorable:
    """A subclass writes `summary`, `_make_tables`, `_rows` and `_make_plots`. Its first table and plot are defaults."""

    def summary(self) -> Summary:
        """The main findings, which print as text and show in Jupyter as a table."""
        raise NotImplementedError

    def _make_tables(self) -> Mapping[str, pd.DataFrame]:
        raise NotImplementedError

    def _rows(self, name: str, equal: Mapping[str, object]) -> pd.DataFrame:
        """A copy of those rows of a table that have these values."""
        raise NotImplementedError

    def _make_plots(self) -> Mapping[str, Plot]:
        raise NotImplementedError

    def _alarm(self) -> str:
        """Why none of the numbers may be used. Each table then comes with a warning, and each figure is stamped."""
        return ""

    def _why_lacking(self, name: str) -> str:
        """Why there is no table or plot of a name that others have; empty if there is nothing to say."""
        return ""

    def _warn(self) -> None:
        if alarm := self._alarm():
            warnings.warn(alarm, NotConvergedWarning, stacklevel=_steps_to_the_user())

    @cached_property
    def _tables(self) -> Mapping[str, pd.DataFrame]:
        return self._make_tables()

    @cached_property
    def _plots(self) -> Mapping[str, Plot]:
        return self._make_plots()

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._tables)

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return list(self._plots)

    def _chosen(self, kind: str, name: str | None, known: list[str]) -> str:
        if not known:
            raise UnknownNameError(f"There is nothing here to make a {kind} of.\n{self!r}")
        if name is None:
            return known[0]
        if name not in known:
            choices = choices_for(str(name), known)
            raise UnknownNameError(f'There is no {kind} "{name}".{choices} {self._why_lacking(name)}'.rstrip())
        return name

    def table(self, name: str | None = None, /, **equal: object) -> pd.DataFrame:
        """One of `tables` as a data frame, in the reporting units. Without a name, the first.

        `equal` chooses rows by the value that a column must have. A list stands for any of its values.
        """
        chosen = self._chosen("table", name, self.tables)
        self._warn()
        return self._rows(chosen, equal)

    def plot(self, name: str | None = None) -> "Figure":
        """One of `plots` as a matplotlib figure. Without a name, the first."""
        from otolith.exploring.figures import drawn  # only now, since matplotlib is slow to import

        chosen = self._chosen("plot", name, self.plots)
        return drawn(self._plots[chosen], "NOT CONVERGED" if self._alarm() else "")

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
