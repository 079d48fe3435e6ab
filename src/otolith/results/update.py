"""An update as tidy tables: what changed, the bridge, and the previous assessment's numbers."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from otolith.inputs import Assessment, variant
from otolith.inputs.changes import Change, data_changes, setting_changes
from otolith.results.frames import Tables
from otolith.results.quantities import unit_of
from otolith.settings.windows import Dated, left_behind
from otolith.text_files import read_text

_SERIES = ("ssb", "biomass", "f", "recruits", "landings", "relative_ssb", "ssb_over_msst", "relative_f")
_HEADLINES = ("converged", "f_msy", "mfmt", "msy", "ssb_msy", "msst", "f_status", "stock_status", "msst_status")
# What holds no typed figure: values and other shortcodes, attributes, citations and references, links, and list marks.
_NOT_PROSE = re.compile(r"\{\{<.*?>\}\}|\{[^{}]*\}|@[\w:.-]+|\]\([^)]*\)|<!--.*?-->|^\s*\d+[.)]\s")
_NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)*(?!\w)")


def _summary(changes: pd.DataFrame) -> Iterator[dict[str, object]]:
    for (table, source), cells in changes.groupby(["table", "source"], sort=False):
        new, removed, revised = (cells[cells["change"] == change] for change in ("new", "removed", "revised"))
        ranked = revised.dropna(subset="relative").sort_values("relative", key=abs, kind="stable")
        largest = ranked.iloc[-1].to_dict() if len(ranked) else {}
        yield {
            "table": table,
            "source": source,
            "new_rows": len(new.drop_duplicates(["year", "place"])),
            "first_new_year": new["year"].min(),
            "last_new_year": new["year"].max(),
            "removed_rows": len(removed.drop_duplicates(["year", "place"])),
            "revised_values": len(revised),
            "first_revised_year": revised["year"].min(),
            "last_revised_year": revised["year"].max(),
            "mean_revision": revised["relative"].abs().mean(),
            "largest_revision": largest.get("relative", np.nan),
            "largest_revision_year": largest.get("year", np.nan),
            "largest_revision_column": largest.get("column", ""),
        }


def change_tables(previous: Assessment, current: Assessment) -> Tables:
    """What changed. Revisions are relative: (new - old) / old. `changes_data` lists the revised and removed cells.

    Args:
        previous, current: The two assessments.
    Example:
        >>> summary = change_tables(stage.previous()[0], stage.assessment)["changes_summary"]
    """
    changes = pd.DataFrame(data_changes(previous, current), columns=list(Change._fields))
    changes["relative"] = changes["new"] / changes["old"].where(changes["old"] != 0) - 1
    return {
        "changes_summary": pd.DataFrame(_summary(changes)),
        "changes_data": changes[changes["change"] != "new"],
        "changes_settings": pd.DataFrame(
            setting_changes(previous, current), columns=["setting", "old_value", "new_value"]
        ),
    }


def stored_benchmarks(previous: Assessment, key_numbers: pd.DataFrame) -> pd.DataFrame:
    """The benchmarks and status that the previous assessment gave, in tonnes."""
    rows = key_numbers[(key_numbers["run"] == "base") & key_numbers["quantity"].isin(_HEADLINES)]
    sizes = [unit_of(quantity, previous.settings)[1] for quantity in rows["quantity"]]
    return rows[["quantity", "year"]].assign(value=rows["value"] * sizes)


def previous_tables(previous: Assessment, key_numbers: pd.DataFrame, converted: bool) -> Tables:
    """The previous assessment's own trajectories and deterministic projections, from its key numbers.

    They are `converted` if they are in its reporting units, and not in tonnes and fish.
    """
    settings, rows = previous.settings, key_numbers[key_numbers["quantity"].isin(_SERIES)].dropna(subset="year")
    sizes = [unit_of(quantity, settings)[1] if converted else 1 for quantity in rows["quantity"]]
    rows = rows[["run", "quantity", "year"]].assign(value=rows["value"] * sizes)
    labels = {
        name: each.label or name
        for name, each in (settings.projections.scenarios.items() if settings.projections else ())
    }
    projected = rows[rows["run"].isin(list(labels))].rename(columns={"run": "scenario"})
    return {
        "previous_trajectories": rows[rows["run"] == "base"]
        .drop(columns="run")
        .assign(origin="stored" if converted else "refitted"),
        "previous_projections": projected.assign(label=projected["scenario"].map(labels)),
    }


def _stopped_sources(assessment: Assessment) -> Iterator[dict[str, object]]:
    """Each source whose data end before the last year. A fleet whose end the settings declare is not one."""
    settings = assessment.settings
    ends = {
        ("", series.kind, series.name): series.years[~np.isnan(series.values)]
        for series in (*assessment.catches, *assessment.indices)
    }
    ends |= {(each.measure, each.kind, each.name): each.years for each in assessment.compositions}
    for (by, kind, name), years in ends.items():
        last = settings.years.last if kind == "index" else settings.years.span(settings.fleets[name].years).stop - 1
        if len(years) and years[-1] < last == settings.years.last:
            what = f"{by} compositions" if by else {"index": "index values"}.get(kind, kind)
            warning = f'The {what} of "{name}" stop in {years[-1]}, before {last}.'
            yield {
                "check": "stops_early",
                "by": by,
                "kind": kind,
                "source": name,
                "last_year": years[-1],
                "warning": warning,
            }


def _typed_figures(text_folder: Path, previous_year: int) -> Iterator[dict[str, object]]:
    """Numbers typed in the authors' text. A year before the previous assessment's last is history, and stays true."""
    for file in sorted(text_folder.glob("*.md")):
        for line, text in enumerate(read_text(file, f"text/{file.name}").splitlines(), 1):
            figures = _NUMBER.findall(_NOT_PROSE.sub(" ", text))
            if doubtful := [
                each
                for each in figures
                if not (len(each) == 4 and each.isdigit() and 1800 <= int(each) < previous_year)
            ]:
                listed = ", ".join(dict.fromkeys(doubtful))
                warning = f"text/{file.name}, line {line}: the update may have outdated {listed}."
                yield {
                    "check": "typed_figure",
                    "name": f"text/{file.name}",
                    "line": str(line),
                    "figures": listed,
                    "warning": warning,
                }


def _old_years(assessment: Assessment, previous_year: int) -> Iterator[dict[str, object]]:
    """Years and windows that did not move with the data: the base run's, and those that another run sets."""
    settings, last = assessment.settings, assessment.settings.years.last
    of_base = left_behind(settings, previous_year)
    found = list(of_base)
    for group in ("second_models", "sensitivities"):
        for name, run in getattr(settings, group).items():
            changed = variant(assessment, run.changes).settings
            own = (each for each in left_behind(changed, previous_year) if each not in of_base)
            found += [each._replace(path=f"{group}.{name}.set.{each.path}") for each in own]
            if previous_year == changed.years.last < last:
                found.append(Dated(f"{group}.{name}.set.years.last", (previous_year,)))
    for path, years in found:
        named = " to ".join(map(str, years))
        remedy = "If it should move with them, write it with last, such as last-2."
        if ".years.last" in f".{path}":
            remedy = "Change it if it should move with them."
        warning = f"{path} still names {named}, though the data now end in {last}. {remedy}"
        yield {"check": "old_years", "name": path, "figures": named, "warning": warning}


def update_warnings(assessment: Assessment, previous_year: int) -> Sequence[dict[str, object]]:
    """What an update may have left behind. Settings cannot have fallen behind if it adds no year."""
    old_years = _old_years(assessment, previous_year) if assessment.settings.years.last > previous_year else ()
    return [*old_years, *_stopped_sources(assessment), *_typed_figures(assessment.folder / "text", previous_year)]
