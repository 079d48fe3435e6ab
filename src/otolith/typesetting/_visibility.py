"""Quarto's conditional content: `.content-hidden` and `.content-visible`, by format and in a draft."""

from typing import Any

from otolith.errors import suggest

CLASSES = ("content-hidden", "content-visible")
FORMAT_KEYS = ("when-format", "unless-format")
KEYS = (*FORMAT_KEYS, "when-profile", "unless-profile")
# Quarto's names for our formats. Its own "pdf" is LaTeX's, but an author who types it means our only PDF.
_FORMATS = {"html": "html", "html:js": "html", "pdf": "pdf", "typst": "pdf", "docx": "docx"}


def is_shown(attributes: list[Any], output_format: str, draft: bool) -> bool:
    """As in Quarto, a condition holds if all of its keys do, and a repeated key means either of its values."""
    _, classes, pairs = attributes
    active = {
        "format": [name for name, ours in _FORMATS.items() if ours == output_format],
        "profile": ["draft"] if draft else [],
    }
    holds = True
    for key in KEYS:
        how, what = key.split("-")
        if matches := [value in active[what] for name, value in pairs if name == key]:
            holds &= any(matches) if how == "when" else not any(matches)
    if "content-hidden" in classes:
        return not holds
    return holds


def is_always_hidden(attributes: list[Any]) -> bool:
    _, classes, pairs = attributes
    return "content-hidden" in classes and not any(key.startswith(("when", "unless")) for key, _ in pairs)


def depends_on_format(attributes: list[Any]) -> bool:
    return any(key in FORMAT_KEYS for key, _ in attributes[2])


def fault_of(key: str, value: str, classes: list[str], example_condition: str) -> str:
    """Why this attribute cannot decide what is shown; empty if it can, or if it has another job."""
    if key in ("when-meta", "unless-meta"):
        return f'"{key}" is not read. Use a condition of the report, as in when="{example_condition}".'
    if key in ("when", "unless") and "content-hidden" in classes:
        opposite = "unless" if key == "when" else "when"
        return f'".content-hidden" does not take "{key}". Write {opposite}="{value}" in place of both.'
    if key in KEYS and sum(name in classes for name in CLASSES) != 1:
        return f'"{key}" needs one of ".content-visible" and ".content-hidden" beside it.'
    if key in FORMAT_KEYS and value not in _FORMATS:
        return f'the report has no format "{value}".{suggest(value, ("html", "pdf", "docx"))}'
    if key in KEYS and key not in FORMAT_KEYS and value != "draft":
        return f'"{key}" takes only "draft". Put words for one report in its text folder.'
    return ""
