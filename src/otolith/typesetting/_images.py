"""The size of an image on the page."""

import re
from pathlib import Path

from otolith.typesetting._nodes import Node
from otolith.typesetting._table_layout import PORTRAIT_WIDTH

_TALLEST = 580.0  # points, which leaves room for a caption
_LOGO_HEIGHT = 60.0
_SMALLEST_TYPE = 7.0
POINTS = {"": 0.75, "px": 0.75, "pt": 1.0, "in": 72.0, "cm": 72 / 2.54, "mm": 72 / 25.4}


def natural_size(file: Path) -> tuple[float, float]:
    """Width and height in points."""
    if file.suffix.lower() != ".svg":
        from PIL import Image

        with Image.open(file) as image:
            return image.width * POINTS["px"], image.height * POINTS["px"]
    with file.open("rb") as stream:
        opening = re.search(r"<svg\b[^>]*", stream.read(20_000).decode("utf-8", "replace"))
    tag = opening[0] if opening else ""
    width, height = (re.search(rf"""\s{side}=["']([\d.]+)(px|pt|in|cm|mm|)["']""", tag) for side in ("width", "height"))
    if width and height:
        return float(width[1]) * POINTS[width[2]], float(height[1]) * POINTS[height[2]]
    box = re.search(r"""viewBox=["']\s*\S+?[\s,]+\S+?[\s,]+([\d.]+)[\s,]+([\d.]+)""", tag)
    return PORTRAIT_WIDTH, PORTRAIT_WIDTH * (float(box[2]) / float(box[1]) if box else 1)


def printed_size(chart: Node) -> tuple[float, float]:
    width, height = natural_size(chart["file"])
    wanted = PORTRAIT_WIDTH * chart["share"] if chart.get("share") else width
    wanted = min(wanted, chart.get("room", PORTRAIT_WIDTH))
    scale = min(wanted / width, _TALLEST / height) * chart.get("scale", 1)
    return width * scale, height * scale


def logo_size(file: Path) -> tuple[float, float]:
    width, height = natural_size(file)
    scale = min(_LOGO_HEIGHT / height, PORTRAIT_WIDTH / width)
    return width * scale, height * scale


def least_scale(chart: Node) -> float:
    """How far a figure may shrink to fit a page and still be read. Only matplotlib's SVG tells the size of its type."""
    if chart["file"].suffix.lower() != ".svg":
        return 1
    sizes = set(re.findall(rb"scale\((0\.\d+) -\1\)", chart["file"].read_bytes()))
    smallest = 100 * min(map(float, sizes), default=0) * printed_size(chart)[0] / natural_size(chart["file"])[0]
    return _SMALLEST_TYPE / max(smallest, _SMALLEST_TYPE)
