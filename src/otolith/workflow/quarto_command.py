"""The command that started Quarto. Quarto tells its steps nothing of options such as `-P`, so they are read here."""

from contextlib import suppress
from pathlib import Path

import psutil  # type: ignore[import-untyped]

from otolith.errors import InputProblem

_SCRIPTS = ("quarto.js", "quarto.ts")  # what Deno runs, in an installed Quarto and in one run from source

# These leave the report as it is, or ask for what it already has.
_ACCEPTED = (
    *("--to", "-t", "--profile", "--output-dir", "--site-url", "--clean", "--no-clean"),
    *("--quiet", "-q", "--debug", "--log", "--log-level", "--log-format"),
    *("--execute", "--no-execute", "--execute-dir", "--execute-debug", "--use-freezer"),
    *("--execute-daemon", "--no-execute-daemon", "--execute-daemon-restart"),
    *("--cache", "--no-cache", "--cache-refresh"),
    *("--toc", "--number-sections", "--standalone", "--embed-resources", "--self-contained"),
    *("--render", "--port", "--host", "--timeout", "--browser-path"),
    *("--no-render", "--no-serve", "--no-navigate", "--no-browse", "--no-browser", "--no-watch-inputs"),
)
_REMEDIES = {
    ("-P", "--execute-param", "--execute-params"): (
        "Set the last year in the environment variable OTOLITH_YEAR, and the assessment with --profile NAME."
    ),
    ("-M", "--metadata", "--metadata-file", "-V", "--variable"): (
        "Set it in _quarto.yml, and the last year in OTOLITH_YEAR."
    ),
    ("-o", "--output"): "Choose the folder with: otolith render --out DIR.",
}


def quarto_arguments() -> list[str] | None:
    """What follows `quarto` in the command that this process descends from; None if that cannot be found."""
    with suppress(psutil.Error):
        for parent in psutil.Process().parents():
            words = parent.cmdline()
            for position, word in enumerate(words):
                if Path(word).name in _SCRIPTS:
                    return words[position + 1 :]
    return None


def _options(arguments: list[str]) -> list[tuple[str, str]]:
    """Each option, with the word that may be its value. `--to html`, `--to=html` and `-thtml` are alike."""
    options = []
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if word.startswith("--"):
            name, _, value = word.partition("=")
            options.append((name, value or following))
        elif word.startswith("-") and len(word) > 1:
            options.append((word[:2], word[2:] or following))
    return options


def formats_asked(arguments: list[str]) -> list[str]:
    """The formats that the command names, beyond those that the report's own settings list."""
    values = [value for name, value in _options(arguments) if name in ("--to", "-t", "--render")]
    return [name for value in values for name in value.split(",") if name not in ("all", "default", "none")]


def option_problems(arguments: list[str]) -> list[InputProblem]:
    if not {"render", "preview"} & {*arguments}:
        return []  # `quarto publish` passes none of its options on to the render
    problems = []
    for name, _ in _options(arguments):
        if name not in _ACCEPTED:
            remedy = next((remedy for names, remedy in _REMEDIES.items() if name in names), "Leave it out.")
            problems.append(InputProblem(name, f"this option of Quarto does not act on the report. {remedy}"))
    return problems


def cell_option_problems(arguments: list[str]) -> list[InputProblem]:
    """The options that a report with code cannot take."""
    cause = "the report's cells always run afresh, in the project's folder. Leave this option out."
    refused = ("--no-execute", "--cache", "--cache-refresh", "--execute-dir", "--execute-daemon")
    return [InputProblem(name, cause) for name, _ in _options(arguments) if name in refused]
