"""Figures of the refits: peels, hindcasts, profiles, indices left out, sensitivities and other models."""

from collections.abc import Iterator

from otolith.report.exhibits import block, fitted_block
from otolith.report.figures.common import compared, source_colour
from otolith.report.figures.marks import Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot, columns_for, on_one_axis
from otolith.report.figures.status import phase_panel, status_point
from otolith.report.figures.style import GREY, INK, RED, colour, dashes, marker
from otolith.report.names import component_group, name_of
from otolith.report.study import BASE, ReportResults, by, groups, label_of, records
from otolith.report.tables.catch_at_age import derived_in
from otolith.report.values import diagnostics, refits
from otolith.report.wording import quoted

_RATIOS = ("relative_ssb", "relative_f")
_LEFT_OFF = " Runs that did not converge or have no benchmarks are not drawn."


@fitted_block
def retrospective_figure(study: ReportResults) -> Iterator[Plot]:
    peels = records(study.table("peels"))
    if not (years := [row.last_year for row in peels if row.converged]):
        return
    panels = []
    for quantity in ("ssb", "f", "recruits", _RATIOS[0]) if study.aged else ("ssb", "f", *_RATIOS):
        lines = {
            f"To {year}": by(study.table("peel_trajectories", last_year=year, quantity=quantity)) for year in years
        }
        if any(map(len, lines.values())):
            recent = slice(max(study.years.last - 15, study.years.first), None)
            cut = {name: line.loc[recent.start : year] for (name, line), year in zip(lines.items(), years, strict=True)}
            panels.append(compared(study, quantity, cut, ends=True, years=slice(recent.start, study.years.last)))
    caption = "Retrospective analysis, in recent years. Each refit ends at a dot, in its last year of data."
    if len(years) < len(peels):
        caption += _LEFT_OFF
    yield Plot("fig-retrospective", caption, diagnostics.rho(study), panels, height=1.75)


@fitted_block
def hindcast_figure(study: ReportResults) -> Iterator[Plot]:
    panels = []
    for name, asked in groups(study.table("hindcast"), "source"):
        if (rows := asked.dropna(subset="predicted")).empty:
            continue
        observed = by(study.table("data_series", kind="index", source=name)).dropna().loc[rows["year"].min() - 5 :]
        marks = [
            Line(observed, "Observed", INK, width=0.8, marker="o"),
            Points(by(rows, "predicted"), "", source_colour(study, "index", name), "D", 4.5),
            Points(by(rows, "naive"), "Naive prediction", GREY, "x", 4.5),
        ]
        years = (observed.index.min() - 0.5, observed.index.max() + 0.5)
        panels.append(Panel("Index", marks, title=study.source("index", name), x_limits=years))
    caption = "Hindcasts of the indices. Diamonds are the model's predictions, one year ahead. The naive "
    caption += "prediction repeats the observation before."
    width = 1 if len(panels) > 1 else 0.7
    yield from Plot(
        "fig-hindcast", caption, diagnostics.hindcasts(study), on_one_axis(panels), columns_for(panels), 1.75, width
    ).paged()


@fitted_block
def profile_figure(study: ReportResults) -> Iterator[Plot]:
    panels, shades = [], dict[str, int]()
    for name, points in groups(study.table("profiles", converged=True), "profile"):
        label, points = label_of(name, study.settings.diagnostics.profiles.get(name)), points.set_index("at")  # noqa: PLW2901
        terms = study.table("profile_components", profile=name)
        terms = terms[terms["at"].isin(points.index)]
        kinds = [component_group(row.component, row.source) for row in records(terms)]
        summed = terms.assign(kind=kinds).pivot_table("value", "at", "kind", "sum", sort=False).sort_index()
        marks: list[Mark] = [Line(points["objective"] - points["objective"].min(), "Total", INK, width=1.8, marker="o")]
        for kind in map(str, summed):
            at = shades.setdefault(kind, len(shades))
            marks.append(Line(summed[kind] - summed[kind].min(), kind, colour(at), dashes(at), 1.1))
        status = [
            Line(points[each].astype(float), name_of(study, each), shade, style, marker=shape)
            for each, shade, style, shape in (("msst_status", colour(6), "-", "s"), ("f_status", colour(8), "--", "^"))
        ]
        panels.append(Panel("Change in objective", marks, label))
        panels.append(Panel("Status ratio", [*status, Level(1, "Limit", RED)], label))
    caption = (
        "Likelihood profiles, and status along them. Each component is shown above its own lowest value. Refits that "
        "did not converge are left out."
    )
    yield from Plot("fig-profiles", caption, refits.profiles(study), panels).paged()


@fitted_block
def left_out_figure(study: ReportResults) -> Iterator[Plot]:
    runs = records(study.table("left_out"))
    if good := [row.source for row in runs if not refits.fault_of(row)]:
        panels, labels = [], [f"Without {quoted(study.source('index', name))}" for name in good]
        for quantity in _RATIOS:
            lines = [by(study.table("left_out_trajectories", source=name, quantity=quantity)) for name in good]
            panels.append(compared(study, quantity, dict(zip(labels, lines, strict=True))))
        caption = "Status when each index is left out in turn." + _LEFT_OFF * (len(good) < len(runs))
        yield Plot("fig-left-out", caption, refits.left_out(study), panels, height=2.3)


def _runs_compared(
    study: ReportResults, runs: list[str], quantities: tuple[str, ...], reference: str = BASE
) -> list[Panel]:
    return [
        compared(study.of(reference), quantity, {study.run_label(run): study.series(quantity, run) for run in runs})
        for quantity in quantities
    ]


def _absolute(study: ReportResults, runs: list[str]) -> tuple[str, ...]:
    """The quantities beyond status in which these runs can be compared with the base run."""
    alike = all(study.has_ages(run) and study.unit("ssb", run) == study.unit("ssb") for run in (BASE, *runs))
    return ("ssb", "recruits") * alike


@block
def sensitivity_figure(study: ReportResults) -> Iterator[Plot]:
    if not (good := [run for run in study.sensitivities if not study.fault(run)]):
        return
    note, finding = _LEFT_OFF * (len(good) < len(study.sensitivities)), refits.sensitivities(study)
    references = refits.by_reference(study)
    for number, (reference, runs) in enumerate(references.items(), 1):
        drawn = [run for run in runs if run in good]
        absolute = _absolute(study, drawn)
        panels = _runs_compared(study, drawn, (*_RATIOS, *absolute), reference)
        of = f", beside {study.of(reference).name}" * (reference != BASE)
        caption = f"Status{', spawning stock and recruitment' * bool(absolute)} in the sensitivity runs{of}.{note}"
        height = 1.7 if absolute else 2.4
        yield Plot("fig-sensitivities" + f"-{number}" * (number > 1), caption, finding, panels, height=height)
    good += [run for run in references if run != BASE and not study.fault(run)]
    points: list[Mark] = [
        Points(status_point(study, run), study.run_label(run), colour(at), marker(at), 5) for at, run in enumerate(good)
    ]
    yield Plot(
        "fig-sensitivity-status",
        f"Current status in the sensitivity runs. The thresholds are those of the base run.{note}",
        finding,
        [phase_panel(study, [Points(status_point(study), "Base run", INK, "D", 5.5), *points])],
        height=2.6,
    )


@block
def model_figures(study: ReportResults) -> Iterator[Plot]:
    if good := [run for run in study.second_models if not study.fault(run)]:
        by_biomass = study.aged and not all(map(study.has_ages, good))
        alike = bool(absolute := _absolute(study, good))
        ages = {each.first for run in (BASE, *good) if (each := study.results.run_settings[run].ages)}
        yield Plot(
            "fig-models",
            f"Status{', spawning stock and recruitment' * alike} through time in each model. Each status is relative "
            "to the model's own benchmarks, and the MSST is the base run's."
            + " The models count recruits at different ages." * (alike and len(ages) > 1)
            + " A production model's stock is total biomass." * by_biomass
            + "".join(f" {note}" for run in good if (note := derived_in(study, run)))
            + _LEFT_OFF * (len(good) < len(study.second_models)),
            refits.second_models(study),
            _runs_compared(study, good, (*_RATIOS, *absolute)),
            height=1.7 if alike else 2.3,
        )
