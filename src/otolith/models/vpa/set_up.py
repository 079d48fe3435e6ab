"""A VPA's parameters and arrays, from its assessment."""

import math

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.inputs.series import log_trend
from otolith.modelling.centres import Centres
from otolith.modelling.parameters import Builder, Default, logged
from otolith.models.vpa.families import FamilyMember, ParameterFamily, add_family, equal_to, yearly_rules
from otolith.models.vpa.model import VpaData, catchability_block
from otolith.models.vpa.recruitment import curve_of, walk_of
from otolith.models.vpa.settings import Link, Related, Vpa
from otolith.models.vpa.unknowns import USUAL_F, terminal_rules, total_catch, unfished, unseen_of, zeros_of
from otolith.settings.common import Parameter, fixed
from otolith.tables.life_history import schedule_of

_LOG_F = Default(math.log(USUAL_F), math.log(1e-5), math.log(5))


def _terminal_f(builder: Builder, assessment: Assessment, ages: Ints) -> tuple[Ints, Floats]:
    rules = terminal_rules(assessment, ages)
    builder.block("log_terminal_f", (len(rules),))
    sources, ratios = np.arange(len(rules)), np.ones(len(rules))
    for position, rule in enumerate(rules):
        if isinstance(rule, Parameter):
            label = Label("log_terminal_f", age=int(ages[position]))
            builder.add("log_terminal_f", (position,), label, logged(rule), _LOG_F, jitter=0.7)
        elif isinstance(rule, Link):
            sources[position], ratios[position] = rule.of_age - ages[0], rule.ratio
    return sources, ratios


def _by_year(
    builder: Builder, block: str, label: Label, rules: dict[int, Related], default: Default, padding: int
) -> ParameterFamily:
    first = min(rules)
    rules = dict.fromkeys(range(first - padding, first), equal_to(first)) | rules
    members = {year: FamilyMember(label._replace(year=year), rule, default) for year, rule in rules.items()}
    return add_family(builder, block, list(rules), members)


def _catchabilities(builder: Builder, assessment: Assessment, years: Ints, padding: int) -> dict[str, ParameterFamily]:
    settings, families = assessment.settings, {}
    for row, series in enumerate(assessment.indices):
        index = settings.of(Vpa).indices.get(series.name)
        if index and index.catchability and series.fitted.any():
            rules = yearly_rules(index.catchability, settings.years, np.isin(years, series.years[series.fitted]))
            block, label = catchability_block(row), Label("log_q", "index", series.name)
            families[block] = _by_year(builder, block, label, rules, Default(math.nan, -70, 50), padding)
    return families


def _mortalities(builder: Builder, assessment: Assessment, ages: Ints) -> dict[str, ParameterFamily]:
    starts, name = np.log(assessment.life_history.natural_mortality[-2]), "log_natural_mortality"
    members = {
        age: FamilyMember(Label(name, age=age), rule, Default(starts[age - ages[0]], math.log(0.005), math.log(5)))
        for age, rule in assessment.settings.of(Vpa).natural_mortality.items()
    }
    return {name: add_family(builder, name, ages.tolist(), members, jitter=0.1)} if members else {}


def _variances(builder: Builder, assessment: Assessment) -> dict[str, ParameterFamily]:
    options = assessment.settings.of(Vpa)
    variance = options.variance
    name, start = ("log_sd_factor", 0) if variance == "scaled" else ("log_added_sd", math.log(0.3))
    members = {
        source: FamilyMember(Label(name, "index", source), index.variance_parameter, Default(start, -6, 5))
        for source, index in options.indices.items()
        if index.variance_parameter and variance in ("scaled", "estimated")
    }
    builder.block("added_sd", (len(assessment.indices),))
    for row, series in enumerate(assessment.indices):
        if variance not in ("additive", "estimated") or series.name in members:
            continue
        given = assessment.settings.indices[series.name].added_sd
        rule = Parameter(start=max(given, 0.1)) if variance == "estimated" and series.fitted.any() else fixed(given)
        # It enters squared, so its gradient vanishes at zero; a bound just above tells that apart from a minimum.
        label, default = Label("added_sd", "index", series.name), Default(0.3, 1e-4, 5)
        builder.add("added_sd", (row,), label, rule, default, scale=0.3, jitter=0.1)
    if variance == "shared":
        builder.scalar("shared_sd", Parameter(), Default(0.5, 0.01, 5), scale=0.3, jitter=0.1)
    else:
        builder.block("shared_sd")
    used = [series.name for series in assessment.indices if series.fitted.any()]
    return {name: add_family(builder, name, list(assessment.settings.indices), members, used, 0.1)} if members else {}


def _selection(assessment: Assessment, name: str, years: Ints, ages: Ints, catch: Floats) -> Floats:
    index = assessment.settings.indices[name]
    first, last = index.ages or (ages[0], ages[-1])
    selection = np.ones_like(catch)
    if index.vulnerability == "fixed":
        table = assessment.tables["fixed_selectivity"]
        selection = np.nan_to_num(schedule_of(table.where(table["index"] == name), "value", years, ages))
    elif index.vulnerability != "flat":
        table = assessment.tables["partial_catch"]
        rows = table.where((table["index"] == name) & (table["year"] >= years[0]) & (table["age"] >= ages[0]))
        partial = np.zeros_like(catch)
        cells = (rows["year"] - years[0], np.minimum(rows["age"], ages[-1]) - ages[0])
        np.add.at(partial, cells, np.nan_to_num(rows["number"]))
        selection = partial / catch
    return selection * ((ages >= first) & (ages <= last))


def _informed_cells(data: VpaData) -> Bools:
    """The cells that a fitted index or a penalty bears on, by [year, age]."""
    fitted = data.fitted * data.emphasis[:, None] > 0
    met = (fitted[:, :, None] & (data.selection * data.weight > 0)).any(axis=0)
    met[1:] |= data.penalised > 0
    met[:-1] |= data.penalised > 0
    if data.recruitment_walk:
        met[1:, 0] |= data.recruitment_walk.counted > 0
    if data.recruitment_curve:
        met[:, 0] |= data.recruitment_curve.counted > 0
    return met


def set_up(builder: Builder, assessment: Assessment, padding: int) -> VpaData:
    """The first year is repeated `padding` times, without observations, to match another run's arrays."""
    settings, history = assessment.settings, assessment.life_history
    options, catch = settings.of(Vpa), total_catch(assessment)
    assert settings.ages and history.weight is not None
    years = np.arange(settings.years.first, settings.years.last + 1)
    ages = np.arange(settings.ages.first, settings.ages.last + 1)
    terminal_source, terminal_ratio = _terminal_f(builder, assessment, ages)
    ratio_rules = yearly_rules(options.plus_group_ratio, settings.years)
    ratios = _by_year(builder, "log_f_ratio", Label("log_f_ratio"), ratio_rules, Default(0, -3, 2), padding)
    families = {"log_f_ratio": ratios} | _variances(builder, assessment)
    families |= _mortalities(builder, assessment, ages) | _catchabilities(builder, assessment, years, padding)
    rows = np.maximum(np.arange(-padding, len(years)), 0)
    shape = (len(assessment.indices), len(rows))
    log_observed, fitted = np.zeros(shape), np.zeros(shape)
    variance = np.zeros(shape) if options.variance == "shared" else np.ones(shape)
    selection, weight = [], []
    for row, series in enumerate(assessment.indices):
        places = series.years - years[0] + padding
        log_observed[row, places[series.fitted]] = np.log(series.values[series.fitted])
        fitted[row, places[series.fitted]] = 1
        if options.variance not in ("shared", "concentrated"):
            variance[row, places] = np.log1p(np.nan_to_num(series.cv, nan=1) ** 2)
        selection.append(_selection(assessment, series.name, years, ages, catch)[rows])
        by_weight = history.sampled_weight.get(("index", series.name), history.weight)[rows]
        weight.append(np.ones_like(by_weight) if settings.indices[series.name].measures == "numbers" else by_weight)

    penalised, penalty = np.zeros((len(rows) - 1, len(ages))), options.vulnerability_penalty
    if penalty:
        changes = min(penalty.years, len(years)) - 1
        penalised[-changes:, (ages >= penalty.ages[0]) & (ages <= penalty.ages[1])] = 1
        closed = unfished(assessment)[rows]
        penalised[closed[1:] | closed[:-1]] = 0  # an F of zero has no logarithm
    indices, centres = settings.indices.values(), Centres(assessment)
    shapes = {"vulnerability": penalised.shape, "recruitment": (len(rows) - 1,)}
    shapes |= {block: family.sd.shape for block, family in families.items()}
    recruitment_curve = curve_of(builder, assessment, rows)
    zeros = zeros_of(builder, assessment, ages, padding)
    data = VpaData(
        catch=catch[rows],
        natural_mortality=history.natural_mortality[rows],
        terminal_source=terminal_source,
        terminal_ratio=terminal_ratio,
        selection=np.array(selection),
        weight=np.array(weight),
        log_trend=np.array([log_trend(index.catchability, settings.years, years)[rows] for index in indices]),
        log_observed=log_observed,
        fitted=fitted,
        emphasis=np.array([index.weight for index in indices]),
        variance=variance,
        penalised=penalised,
        penalty_sd=penalty.sd if penalty else 1.0,
        priors=builder.priors,
        families=families,
        recruitment_walk=walk_of(assessment, rows),
        recruitment_curve=recruitment_curve,
        centres={term: centres(term, shape) for term, shape in shapes.items()},
        errors_in_a_residual=assessment.redrawn.errors_in_a_residual,
        zeros=zeros,
    )
    return data._replace(unseen=unseen_of(assessment, ages, _informed_cells(data)[padding:], padding))
