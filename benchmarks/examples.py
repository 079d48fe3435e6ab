"""Times every example's first full render from an empty compilation cache, and a run asked for in a review meeting.

python benchmarks/examples.py [NAME ...] [--keep DIR]
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from measuring import Scores, measured
from render import stages

EXAMPLES = sorted(file.parent.name for file in (Path(__file__).parents[1] / "data").glob("*/assessment.yml"))
# The number of bootstraps of 1000 refits in the ensemble stage, and the seconds allowed for each.
BOOTSTRAPS = {"king-mackerel-atlantic-2008": (1, 120), "king-mackerel-gulf-2008": (1, 120), "red-porgy-2002": (3, 15)}
IN_A_MEETING = {
    "One more sensitivity": "sensitivities.lower_m={set: {biology.natural_mortality: 0.21}}",
    "One more scenario": "projections.scenarios.at_oy={f: oy}",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=EXAMPLES)
    parser.add_argument("--keep", type=Path, help="a folder to copy the reports and results to")
    options, scores = parser.parse_args(), Scores()
    for name in options.names:
        with tempfile.TemporaryDirectory() as temporary:
            out, cache = Path(temporary) / "out", str(Path(temporary) / "cache")
            render = ["render", name, "--jobs", 2, "--out", out]
            usage = measured(*render, OTOLITH_CACHE=cache)
            scores.at_most(name, usage.seconds, 300, "s")
            scores.memory(" ", usage)
            if name in BOOTSTRAPS:
                count, limit = BOOTSTRAPS[name]
                scores.at_most(
                    "  1000 bootstrap refits", float(stages(usage.said)["ensemble"].split()[0]) / count, limit, "s"
                )
            if options.keep:
                shutil.copytree(out, options.keep / name, ignore=shutil.ignore_patterns(".cache"), dirs_exist_ok=True)
            for request, change in IN_A_MEETING.items() if name == "red-porgy-2006" else ():
                render += ["--set", change]
                usage = measured(*render, OTOLITH_CACHE=cache)
                scores.at_most(f"  {request}", usage.seconds, 45, "s")
                scores.note("    stages rerun", ", ".join(stages(usage.said)))
    scores.finish()


if __name__ == "__main__":
    main()
