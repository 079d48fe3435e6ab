"""The one look of all figures."""

import re
import textwrap
from typing import Any

INK, NAVY, GREY, PALE, RED, GREEN = "#1b2329", "#0b6489", "#6b7780", "#c9d2d8", "#b3401a", "#00795a"
# Okabe and Ito's palette for colour blindness, continued with Paul Tol's muted one.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255")
PALETTE += ("#44aa99", "#ddcc77", "#555555", "#aa4499", "#117733", "#88ccee", "#661100")  # type: ignore[assignment]
DASHES = ("-", "--", "-.", ":")
_MARKERS = "osv^P<>X"
WIDTH = 6.5  # inches

SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "grid.color": "#e6ebee",
    "grid.linewidth": 0.5,
    "figure.constrained_layout.w_pad": 0.06,
    "hatch.linewidth": 0.7,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.6,
    "legend.labelspacing": 0.35,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "mathtext.default": "regular",
    "svg.fonttype": "path",
    "svg.hashsalt": "otolith",
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("labelsize", 7.5), ("major.size", 2.5))},
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


def colour(position: int) -> str:
    return PALETTE[position % len(PALETTE)]


def dashes(position: int) -> str:
    return DASHES[position % len(DASHES)]


def marker(position: int) -> str:
    return _MARKERS[position % len(_MARKERS)]


def lettering(markdown: str, width: int = 200) -> str:
    """Markdown as matplotlib's text, in lines of about this many characters."""

    def converted(found: re.Match[str]) -> str:
        if found[1]:
            return r"\$" if found[1] == "$" else found[1]
        return "$_{" + found[2].replace("%", r"\%") + "}$"

    text = re.sub(r"\\(.)|~([\w.%–]+)~", converted, markdown)
    text = re.sub(r"\([^()]{,12}\)$", lambda unit: unit[0].replace(" ", "\N{NO-BREAK SPACE}"), text)
    lines = textwrap.wrap(text, width + 5 * text.count("$_{"), break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines)
