"""Alt text for math whose author gave none."""

import re

_READINGS = (
    (r"\\(?:math|text|operatorname)[a-z]*|\\(?:left|right)\b|\\[,;:! ]", " "),
    (r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r" \1 over \2 "),
    (r"\\leq?\b", " is at most "),
    (r"\\geq?\b", " is at least "),
    (r"\\cdot\b", " times "),
    (r"\\sqrt", " square root of "),
    (r"\^\{?2\b\}?", " squared "),
    (r"\^", " to the power "),
    (r"_", " sub "),
    (r"/", " over "),
    (r"[\\{}&]", " "),
)


def spoken(tex: str) -> str:
    for pattern, reading in _READINGS:
        tex = re.sub(pattern, reading, tex)
    return " ".join(tex.split()) or "formula"
