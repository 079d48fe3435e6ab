"""A killed run never leaves a result that a later run mistakes for good."""

import psutil
import pytest
from support.command import (
    alive,
    assert_same_tables,
    command,
    contents,
    descendants,
    kill,
    needs_signals,
    running,
    stages_run,
    wait_for,
)

from otolith import Results

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workflow")]


def refits(place, stage):
    """When each of a stage's remembered refits was written."""
    return {file.name: file.stat().st_mtime_ns for file in place.out.glob(f".cache/kept/full/refits/{stage}/*.json")}


@needs_signals
def test_a_killed_run_publishes_nothing_leaves_no_process_and_is_completed_by_the_next(fresh, finished):
    with running(*fresh.arguments("--jobs", 2)) as process:
        wait_for(lambda: refits(fresh, "diagnostics"), process)
        orphans = descendants(process)
        process.kill()
    try:
        assert not (fresh.out / "results").exists()
        said = command(*fresh.arguments())
        wait_for(lambda: not any(map(alive, orphans)), seconds=60)
    finally:
        kill(orphans)
    assert "fit" not in stages_run(said)
    assert_same_tables(fresh.out, finished.out)


@needs_signals
def test_a_killed_ensemble_resumes_without_redoing_finished_replicates(copied, finished):
    arguments, earlier = copied.arguments("--set", "ensemble.replicates=79"), refits(copied, "ensemble")
    with running(*arguments) as process:
        wait_for(lambda: len(refits(copied, "ensemble").keys() - earlier.keys()) >= 2, process)
        kill([psutil.Process(process.pid), *descendants(process)])
    done = refits(copied, "ensemble").items() - earlier.items()
    assert contents(copied.out / "results") == contents(finished.out / "results")
    assert "ensemble" in stages_run(command(*arguments))
    assert done < refits(copied, "ensemble").items()
    resumed, whole = (Results(each.out / "results").table("ensemble_runs") for each in (copied, finished))
    assert resumed["replicate"].tolist() == list(range(79))
    assert resumed["objective"][:16].tolist() == pytest.approx(whole["objective"].tolist(), abs=1e-4)
