"""How an ensemble or bootstrap was made."""

import pandas as pd

from otolith.report.exhibits import Wording, words
from otolith.report.names import lower, name_of, setting_name
from otolith.report.rounding import exact
from otolith.report.study import ReportResults
from otolith.report.values.phrases import run_in_sentence
from otolith.report.wording import listing, number_word, share_of
from otolith.settings.analyses import Draw
from otolith.typesetting.document import escape


def dropping_reason(study: ReportResults, reason: str) -> str:
    rule, _, name = reason.partition(":")
    rules = {
        "kept": "Kept",
        "not_converged": "Dropped: did not converge",
        "no_benchmarks": "Dropped: no benchmarks",
        "on_bound": "Dropped: {} on a bound",
        "out_of_range": "Dropped: {} outside its accepted range",
        "in_tail": "Dropped: {} in a trimmed tail",
    }
    return rules.get(rule, f"Dropped: {escape(rule)}").replace("{}", lower(name_of(study, name)) if name else "")


def _has_cvs(study: ReportResults, table: str) -> bool:
    return bool(study.table("data_series", kind="index" if table == "indices" else table)["cv"].notna().any())


def _resampled(study: ReportResults) -> list[str]:
    options = study.settings.ensemble
    if options.method == "residuals" and options.residuals.normal:
        return ["each index was rebuilt from its predictions, with lognormal errors of its variance in the fit"]
    if options.method == "residuals":
        pool = "all indices together" if options.residuals.pooled else "that index"
        inflated = (
            r" and inflated by $\sqrt{n / (n - p)}$ for $n$ values and $p$ parameters" * options.residuals.inflated
        )
        return [f"each index was rebuilt from its predictions, with normalized residuals drawn from {pool}{inflated}"]
    present = {kind for kind in ("landings", "discards", "index") if len(study.table("data_series", kind=kind))}
    series = [name for name in options.resample if {"indices": "index"}.get(name, name) in present]
    series = [name for name in series if name == "indices" or not study.exact_catches]
    as_fitted = options.errors == "fitted" or not study.settings.of_model.fits_catches
    fitted = [name for name in series if as_fitted and (name == "indices" or study.aged)]
    stated = [name for name in series if name not in fitted and _has_cvs(study, name)]
    parts = [f"the {listing(stated)} were given lognormal errors with their own CVs"] if stated else []
    if fitted:
        parts.append(f"the {listing(fitted)} were given errors with the variance that they have in the fit")
    if "compositions" in options.resample and len(study.table("composition_samples")):
        counted = study.table("data_samples").get("n_fish", pd.Series()).notna().any()
        size = (
            "number of fish sampled"
            if counted and options.composition_sample_size == "n_fish"
            else "sample size fitted"
        )
        parts.append(f"each composition was resampled with the {size}")
    return parts


def _one_draw(key: str, draw: Draw) -> str:
    details = []
    if draw.distribution != "uniform":
        centre, spread = ("median", "log-scale SD") if draw.distribution == "lognormal" else ("mean", "SD")
        details += [f"{centre} {exact(round(draw.mean or 0, 6))}", f"{spread} {exact(round(draw.sd or 0, 6))}"]
    for name, bound in (("lowest", draw.lower), ("highest", draw.upper)):
        if bound is not None:
            details.append(f"{name} {exact(round(bound, 6))}")
    return f"{lower(setting_name(key, draw))} was drawn from a {draw.distribution} distribution ({', '.join(details)})"


def ensemble_method(study: ReportResults) -> str:
    """What was done in each refit, in sentences."""
    options = study.settings.ensemble
    parts = _resampled(study)
    if len(options.draws) == 1 and len(study.table("ensemble_counts")):
        parts.append(_one_draw(*next(iter(options.draws.items()))))
    elif options.draws:
        parts.append(f"{'some settings' if study.label else 'the quantities of @tbl-draws'} were drawn at random")
    text = f"In each run, {listing(parts) or 'nothing was varied'}."
    if options.redraw_priors and study.settings.of_model.redraws_priors:
        text += " The centers of the priors and normal penalties were drawn too"
        text += ", which carries the uncertainty in mean recruitment." if study.aged else "."
    if options.hold:
        held = listing(name_of(study, each) for each in options.hold.values())
        if ", " in held:
            held += ","
        text += f" {held} stayed as in {run_in_sentence(study)}, so the intervals leave out that uncertainty."
    if options.bias_corrected:
        text += " Percentiles are bias-corrected for the share of runs below the estimate."
    return text


@words
def ensemble(study: ReportResults) -> Wording:
    options, counts = study.settings.ensemble, study.table("ensemble_counts")
    yield "ensemble_run", len(counts) > 0
    yield "ensemble_dropped", study.kept < (counts["count"].sum() if len(counts) else 0)
    yield "several_draws", len(options.draws) > 1
    yield "ensemble", study.kept > 1
    yield "bootstrap", len(counts) > 0 and options.method == "residuals"
    yield "small_ensemble", 1 < study.kept < 500
    yield "ensemble.kept", number_word(study.kept) if study.kept else "none"
    size = int(counts["count"].sum()) if len(counts) else 0
    yield "ensemble.size", f"{size:,}"
    yield "ensemble.share_kept", share_of(study.kept, size, "run")
    yield "ensemble_screened", any(":" in reason for reason in counts.get("reason", ()))
    yield "ensemble.described", ensemble_method(study)
    yield "ensemble.gradient", exact(options.keep.gradient)
