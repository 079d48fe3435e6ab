"""The title page."""

import datetime
from pathlib import PureWindowsPath

from otolith.report.study import BASE, ReportResults
from otolith.report.wording import listing, span
from otolith.results.folder import INPUTS
from otolith.settings.model import model_sections
from otolith.settings.report import Report
from otolith.typesetting.document import FrontMatter, Markdown, escape

MODELS = {model: section.title for model, section in model_sections().items()}
_MONTHS = "January February March April May June July August September October November December"


def _date(text: str) -> str:
    try:
        day = datetime.date.fromisoformat(text)
    except ValueError:
        return text
    return f"{day.day} {_MONTHS.split()[day.month - 1]} {day.year}"  # strftime would follow the locale


def _statement(study: ReportResults) -> str:
    tool = f"Otolith {study.results.manifest['versions']['otolith']}"
    if study.given and (given := study.settings.given):
        return (
            f"The estimates are given: they come from {given.source}, and {tool} fitted no model to obtain "
            "them. It carried the population forward from those estimates and recomputed the advice."
            + " Its own fit of the model is shown beside them."
            * (study.fitted is not study)
        )
    return f"The estimates come from a {MODELS[study.settings.model]}, fitted to the data by {tool}."


def _prepared_by(report: Report) -> list[str]:
    """The authors, their affiliations and the body. Affiliations are numbered unless all authors share them."""
    places = list(dict.fromkeys(place for author in report.authors for place in author.affiliations))
    shared = all(set(author.affiliations) == set(places) for author in report.authors)

    def mark(*own: str) -> str:
        numbers = (str(number) for number, place in enumerate(places, 1) if place in own)
        return "" if shared or not own else f"^{','.join(numbers)}^"

    names = listing(escape(author.name) + mark(*author.affiliations) for author in report.authors)
    lines = [names, *(f"{mark(place)} *{escape(place.strip())}*".strip() for place in places if place.strip())]
    return [*map(Markdown, filter(None, lines)), *(report.prepared_by or "").splitlines()]


def placeholder_warning(study: ReportResults) -> str:
    files = listing(study.results.manifest.get("placeholders", ()))
    return f"The numbers in {files} are made-up placeholders, so nothing in this report describes a real stock."


def front_matter(study: ReportResults) -> FrontMatter:
    settings, manifest = study.settings, study.results.manifest
    report, stock, notices, warnings = settings.report, settings.stock, [], []
    if report.reproduces:
        other = report.reproduces.year != study.years.last
        ending = f" Its data ended in {report.reproduces.year}; here they end in {study.years.last}." * other
        why = report.reproduces.approximation
        notices.append(
            f"This report {'approximates' if why else 'reproduces'} a published assessment and is not management "
            f"advice. Source: {report.reproduces.citation}{ending}"
        )
        notices += [f"It is only an approximation. {why}"] if why else []
    notices += [report.notice] if report.notice else []
    if manifest["draft"]:
        notices.append("This draft uses few restarts and replicates, so its numbers may change. Do not cite it.")
    notices += [report.disclaimer] if report.disclaimer else []
    notices += [f"Cite as: {report.citation}"] if report.citation and not manifest["draft"] else []
    warnings += [placeholder_warning(study)] if manifest.get("placeholders") else []
    if not study.converged:
        warnings.append(
            "The base model did not converge. This report determines no stock status, and none of its estimates "
            f"should be used for management. {study.fits[BASE].message}"
        )
    species = f" for *{escape(stock.species)}*" if stock.species else ""
    return FrontMatter(
        title=stock.name,
        subtitle=Markdown(f"{escape(report.title)}{species}"),
        data_years=span([study.first_data_year, study.years.last]),
        date=_date(report.date or manifest["date"]),
        prepared_by=_prepared_by(report),
        statement=_statement(study) + " Weights are of gutted fish." * (report.units.basis == "gutted"),
        notices=notices,
        warnings=warnings,
        draft=manifest["draft"],
        paper=report.paper,
        logo=study.results.folder / INPUTS / PureWindowsPath(report.logo.file).as_posix() if report.logo else None,
        logo_alt=report.logo.alt if report.logo else "",
        number=report.number or "",
        authors=[author.name for author in report.authors],
        labels={"data_years": "Data", "statement": "Estimates"},
    )
