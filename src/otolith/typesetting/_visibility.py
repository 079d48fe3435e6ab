"""Quarto's conditional content: `.content-hidden` and `.content-visible`, by format and in a draft."""

from collections.abc import Collection
from typing import Any

from otolith.errors import suggest
from otolith.typesetting._report_settings import ReportSettings

CLASSES = ("content-hidden", "content-visible")
FORMAT_KEYS = ("when-format", "unless-format")
_PROFILE_KEYS, _META_KEYS = ("when-profile", "unless-profile"), ("when-meta", "unless-meta")
KEYS = (*FORMAT_KEYS, *_PROFILE_KEYS, *_META_KEYS)
# Quarto's names for our formats. Its own "pdf" is LaTeX's, but an author who types it means our only PDF.
FORMATS = {"html": "html", "html:js": "html", "pdf": "pdf", "typst": "pdf", "docx": "docx"}


def is_shown(attributes: list[Any], output_format: str, profiles: Collection[str], settings: ReportSettings) -> bool:
    """As in Quarto, a condition holds if all of its keys do, and a repeated key means either of its values."""
    _, classes, pairs = attributes

    def is_active(what: str, value: str) -> bool:
        if what == "format":
            return FORMATS.get(value) == output_format
        return value in profiles if what == "profile" else settings.value(value) is True

    holds = True
    for key in KEYS:
        how, what = key.split("-")
        if matches := [is_active(what, value) for name, value in pairs if name == key]:
            holds &= any(matches) if how == "when" else not any(matches)
    if "content-hidden" in classes:
        return not holds
    return holds


def is_always_hidden(attributes: list[Any]) -> bool:
    _, classes, pairs = attributes
    return "content-hidden" in classes and not any(key.startswith(("when", "unless")) for key, _ in pairs)


def depends_on_format(attributes: list[Any]) -> bool:
    return any(key in FORMAT_KEYS for key, _ in attributes[2])


def fault_of(key: str, value: str, classes: list[str], settings: ReportSettings, profiles: Collection[str]) -> str:
    """Why this attribute cannot decide what is shown; empty if it can, or if it has another job."""
    if key in ("when", "unless") and "content-hidden" in classes:
        opposite = "unless" if key == "when" else "when"
        return f'".content-hidden" does not take "{key}". Write {opposite}="{value}" in place of both.'
    if key in KEYS and sum(name in classes for name in CLASSES) != 1:
        return f'"{key}" needs one of ".content-visible" and ".content-hidden" beside it.'
    if key in FORMAT_KEYS and value not in FORMATS:
        return f'the report has no format "{value}".{suggest(value, ("html", "pdf", "docx"))}'
    if key in _PROFILE_KEYS and value not in profiles:
        return f'the profile "{value}" is neither "draft" nor a folder of data/.{suggest(value, profiles)}'
    if key in _META_KEYS and not isinstance(settings.value(value), bool):
        return f'"{key}" needs "{value}" to be true or false in _quarto.yml. Set it there.'
    return ""
