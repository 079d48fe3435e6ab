"""The basis of risk: what the replicates behind a probability vary."""

from otolith.report.study import BASE, ReportResults, records


def basis_of(study: ReportResults, run: str = BASE) -> str:
    """That of a run's projections: ensemble, standard_errors or recruitment."""
    if rows := records(study.table("risk_basis", run)):
        return rows[0].basis
    if run == BASE and (rows := records(study.table("projection_basis"))):
        return rows[0].kind
    return "recruitment"


def basis_of_limits(study: ReportResults, run: str = BASE) -> str:
    """That of a run's ABC, which uses the ensemble even where the scenarios do not."""
    limits = study.table("catch_limits", run)
    if "basis" in limits and len(limits) and limits["basis"].iloc[0]:
        return limits["basis"].iloc[0]
    if run == BASE and records(study.table("projection_basis"))[0].abc_runs > 1:
        return "ensemble"
    return basis_of(study, run)


def recruitment_varies(study: ReportResults, run: str = BASE) -> bool:
    options, basis = study.settings.projections, records(study.table("projection_basis"))[0]
    if not (options and study.has_ages(run)):
        return False
    if study.has_ages(BASE):
        return bool(basis.recruitment_sd > 0 or options.recruitment_residuals)
    return options.recruitment_sd != 0


def has_risk(study: ReportResults, basis: str, run: str = BASE) -> bool:
    """Whether the replicates differ at all under a fixed catch."""
    replicates = records(study.table("projection_basis"))[0].replicates
    return replicates > 1 and (basis != "recruitment" or recruitment_varies(study, run))


def is_narrow(study: ReportResults, basis: str) -> bool:
    """Whether a basis leaves out uncertainty that the assessment has, or that any assessment must have."""
    return basis == "recruitment" or (basis == "standard_errors" and study.kept > 1)


def tag(study: ReportResults, basis: str, run: str = BASE) -> str:
    """To stand beside a number whose basis is narrow. Empty for the report's own basis."""
    if not is_narrow(study, basis):
        return ""
    if basis == "standard_errors":
        return "standard errors only"
    if recruitment_varies(study, run):
        return "recruitment only"
    options = study.settings.projections
    inexact = options and any(each.f_error for each in options.scenarios.values())
    return "error in applying F only" if inexact else "no uncertainty"


def tagged(text: str, study: ReportResults, basis: str, run: str = BASE) -> str:
    """A number or a heading, followed by its basis if that is narrow."""
    narrow = tag(study, basis, run)
    return f"{text} ({narrow})" if narrow else text


def sources(study: ReportResults, basis: str, run: str = BASE) -> str:
    """What is uncertain, to follow "allows for"."""
    recruitment = ", and for future recruitment" if recruitment_varies(study, run) else ""
    if basis == "ensemble":
        return f"the uncertainty in the stock and benchmarks, from the {study.ensemble_name}{recruitment}"
    if basis == "standard_errors":
        return f"the uncertainty in the stock and benchmarks, from their standard errors{recruitment}"
    return "future recruitment alone" if recruitment else "no uncertainty"


def statement(study: ReportResults, basis: str, run: str = BASE, subject: str = "Risks") -> str:
    """One sentence on a basis."""
    text = f"{subject} allow for {sources(study, basis, run)}"
    if basis == "recruitment" and recruitment_varies(study, run):
        return f"{text}. They take today's stock and the benchmarks as known, so they are too confident."
    return f"{text}."
