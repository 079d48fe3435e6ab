"""Times `otolith render` from an empty compilation cache, and measures the peak memory of every process.

python benchmarks/render.py [--example NAME] [--jobs N]
"""

import argparse
import re
import statistics
import tempfile
from pathlib import Path

from measuring import Scores, measured


def stages(said: str) -> dict[str, str]:
    return dict(re.findall(r"^(\w+) +done in (.+)$", said, re.MULTILINE))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--example", default="red-porgy-2006")
    parser.add_argument("--jobs", type=int, default=2)
    options, scores = parser.parse_args(), Scores()
    scores.at_most("--help, median of 5", statistics.median(measured("--help").seconds for _ in range(5)), 0.5, "s")
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        measured("new", work / "project", "--example", options.example)
        assessment = work / "project" / "data" / options.example
        render = ("render", assessment, "--jobs", options.jobs)
        for name, kind, limit in (("First --draft", "draft", 90), ("First full render", "full", 300)):
            draft = ["--draft"] if kind == "draft" else []
            usage = measured(*render, *draft, "--out", work / kind, OTOLITH_CACHE=str(work / f"{kind} cache"))
            scores.at_most(name, usage.seconds, limit, "s")
            for stage, took in stages(usage.said).items():
                scores.note(f"  {stage}", took)
            scores.memory(name, usage)

        (assessment / "text").mkdir(exist_ok=True)
        with (assessment / "text" / "summary.md").open("a", encoding="utf-8") as prose:
            prose.write("\nThis sentence was added afterwards.\n")
        usage = measured(*render, "--out", work / "full", OTOLITH_CACHE=str(work / "full cache"))
        shown = "added afterwards" in " ".join((work / "full" / "report.html").read_text(encoding="utf-8").split())
        rerun = stages(usage.said).keys() - {"typesetting"}
        scores.at_most("After a prose edit", usage.seconds, 20, "s")
        scores.check("  stages rerun", ", ".join(sorted(rerun)) or "none", "none", not rerun)
        scores.check("  the edit is in the report", "yes" if shown else "no", "yes", shown)
    scores.finish()


if __name__ == "__main__":
    main()
