"""Seeded damage to a text file."""

_JUNK = ("x", "-1", "0", "1e99", "1e-99", "nan", "", "'", "999999", "2.5", "3*", "$", "@", "\x00", "-0.1", "7")


def corrupted(text, random):
    """With one value replaced, or one line dropped or repeated."""
    lines = text.splitlines()
    place, kind = (
        random.integers(len(lines)) if random.random() < 0.5 else random.integers(min(len(lines), 30)),
        random.random(),
    )
    if kind < 0.7:
        words = lines[place].split() or [""]
        words[random.integers(len(words))] = _JUNK[random.integers(len(_JUNK))]
        lines[place] = " ".join(words)
    else:
        lines[place : place + 1] = [lines[place]] * (2 * (kind < 0.85))
    return "\n".join(lines)
