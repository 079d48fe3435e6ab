"""The results depend on the inputs and the seed, and on nothing about how they were run."""

import json
import subprocess
from contextlib import ExitStack

import pytest
from support.command import assert_same_tables, command, finish, running, stages_run, wait_for
from support.stock import write_stock

import otolith
from otolith.workflow.plan import COMPUTING

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workflow")]


def test_two_runs_of_two_jobs_on_one_folder_do_the_work_once_and_give_the_bytes_of_one_job(fresh, finished):
    with running(*fresh.arguments("--jobs", 2)) as first, running(*fresh.arguments("--jobs", 2)) as second:
        said = finish(first) + finish(second)
    assert "Another run is using" in said
    assert stages_run(said) == list(COMPUTING)
    assert_same_tables(fresh.out, finished.out)


def test_an_earlier_year_equals_deleting_the_later_rows(copied, tmp_path):
    cut = dict.fromkeys(("landings", "indices", "age_comps", "sample_sizes"), lambda table: table.query("year <= 2005"))
    folder = write_stock(tmp_path / "cut", **cut)
    command(*copied.arguments("--year", 2005))
    command("run", folder, "--out", tmp_path / "cut" / "out", "--jobs", 1, "--set", "years.last=2005")
    assert otolith.Results(copied.out / "results").table("trajectories", quantity="f")["year"].max() == 2005
    assert_same_tables(copied.out, tmp_path / "cut" / "out")


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler and two workers on loopback, each in a folder of its own: the address, and the workers."""
    pytest.importorskip("distributed")
    file, local = tmp_path / "scheduler.json", ("--host", "127.0.0.1", "--no-dashboard")
    local += ("--dashboard-address", "127.0.0.1:0")
    options = {"output": subprocess.DEVNULL}
    with ExitStack() as stack:
        arguments = (*local, "--port", 0, "--scheduler-file", file)
        scheduler = stack.enter_context(running(*arguments, module="distributed.cli.dask_scheduler", **options))
        wait_for(lambda: file.exists() and file.read_bytes().strip().endswith(b"}"), scheduler)
        address, workers = json.loads(file.read_bytes())["address"], []
        for name in ("one", "two"):
            (tmp_path / name).mkdir()
            arguments = (address, *local, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path / name)
            worker = running(*arguments, module="distributed.cli.dask_worker", cwd=tmp_path / name, **options)
            workers.append(stack.enter_context(worker))
        yield address, workers


def test_dask_gives_the_same_results_though_a_worker_is_killed(cluster, fresh, finished):
    from distributed import Client

    address, workers = cluster
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        with running(*fresh.arguments("--scheduler", address)) as process:
            wait_for(
                lambda: all(client.processing().values()) and any(fresh.out.rglob("refits/diagnostics/*")), process
            )
            workers[0].kill()
            finish(process)
        assert len(client.nthreads()) == 1
    assert_same_tables(fresh.out, finished.out)
