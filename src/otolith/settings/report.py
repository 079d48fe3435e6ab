"""Settings for the document. None of them changes a result."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from otolith.settings.common import NumberUnit, Section, SpawningUnit, WeightUnit


def _as_text(value: Any) -> Any:
    return value.isoformat() if hasattr(value, "isoformat") else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class Stock(Section):
    """The stock."""

    name: str
    """Its name, as the title gives it."""
    species: str | None = None
    """Its scientific name."""


class Units(Section):
    """The units of the report and of `results/`."""

    biomass: WeightUnit = "mt"
    """For biomass."""
    ssb: SpawningUnit | None = None
    """For spawning stock, such as `klb` or `1e9 eggs`. By default, the unit of biomass or of fecundity."""
    catch: WeightUnit = "mt"
    """For landings, discards and yields in weight."""
    advice: WeightUnit | None = None
    """A second unit for the advice, such as `lb` where a Council works in pounds."""
    numbers: NumberUnit = "1000 fish"
    """For numbers of fish."""
    fecundity: str = "eggs"
    """The unit of the `fecundity` column, such as `g` or `1e6 eggs`, or any words."""
    basis: Literal["whole", "gutted"] = "whole"
    """Whether weights are of whole or gutted fish."""


class Term(Section):
    """One term of reference."""

    text: str
    """What was asked."""
    sections: tuple[str, ...] = ()
    """The ids of the sections that answer it, such as `sec-projections`."""


class DataTable(Section):
    """A table of data that the report prints but no model uses."""

    file: str
    """A CSV file or a sheet, in long shape. Rows after the last year are left out."""
    caption: str
    """The caption."""
    rows: tuple[str, ...] = ("year",)
    """The columns that identify a printed row."""
    across: tuple[str, ...] = Field((), max_length=2)
    """The columns whose values become the printed columns."""
    value: str = "value"
    """The column printed in the cells."""
    labels: dict[str, str] = Field(default_factory=dict)
    """Printed names for headings and codes."""


class Reproduction(Section):
    """The published assessment that this one reproduces. Its numbers are in `published/key_numbers.csv`."""

    citation: str
    """How to cite it."""
    year: int
    """Its last year of data. At any other, the comparison is left out."""
    approximation: str | None = None
    """Why this is only an approximation of it, if it is. The first page says so."""


class Author(Section):
    """The authors, in order. A bare name will do."""

    name: str = Field(min_length=1)
    """The name, as it is to be printed."""
    affiliations: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    """The author's institution, or a list of them."""

    @model_validator(mode="before")
    @classmethod
    def _bare_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Logo(Section):
    """An image for the title page."""

    file: str
    """An SVG, PNG or JPEG file in the assessment's folder."""
    alt: str = Field(min_length=1)
    """What it shows, for a reader who cannot see it."""


class Report(Section):
    """The document."""

    title: str = "Stock Assessment Report"
    """The kind of document."""
    authors: tuple[Author, ...] = ()
    prepared_by: str | None = None
    """The body that prepared it. It follows any authors."""
    number: str | None = None
    """The report's series and number, such as `SEDAR 99-SAR`."""
    citation: str | None = None
    """How to cite the report."""
    disclaimer: str | None = None
    """A disclaimer for the title page."""
    logo: Logo | None = None
    date: Annotated[str | None, BeforeValidator(_as_text)] = None
    """The date on the title page. By default, the day on which the results were computed."""
    notice: str | None = None
    """A notice for the title page and the executive summary, such as that the data are simulated."""
    advice_run: str = "base"
    """The run that the advice rests on: `base`, or the id of a second model or sensitivity in `projections.runs`."""
    outline: str = Field("sedar", pattern=r"^[\w-]+$")
    """The order of the sections: `sedar`, `noaa`, or the name of another file in `chapters/outlines/`."""
    leave_out: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    """The ids of sections, tables and figures to leave out, such as `sec-hindcast`."""
    paper: Literal["letter", "a4"] = "letter"
    """The paper size."""
    units: Units = Units()
    terms_of_reference: tuple[Term, ...] = ()
    data_tables: dict[str, DataTable] = Field(default_factory=dict)
    abbreviations: dict[str, str] = Field(default_factory=dict)
    """Abbreviations beyond the built-in ones. Those that the text uses are listed."""
    reproduces: Reproduction | None = None
