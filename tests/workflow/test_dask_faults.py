"""A cluster that cannot give the right numbers ends the run with a message. Each is this test's own, on loopback."""

import os

import pytest

from otolith import OtolithError
from otolith.estimation import workers

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.long, pytest.mark.xdist_group("dask faults")]


@pytest.fixture
def client(tmp_path):
    options = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "local_directory": tmp_path,
    }
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, scheduler_kwargs={"allowed_failures": 0}, **options
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_worker_with_another_otolith_is_refused(client):
    other_code = (
        "from otolith.estimation import workers as w; w.source_digest = lambda: 'other'; w._installed.cache_clear()"
    )
    address = client.scheduler.address
    with workers.Workers(scheduler=address) as early:
        assert early.map(abs, [-1], "") == [1]
        client.run(exec, other_code, {})
        with pytest.raises(OtolithError, match=r"A Dask worker has Otolith .*code other.* but this run has"):
            early.map(abs, [-1], "")
    with workers.Workers(scheduler=address) as late, pytest.raises(OtolithError, match=r"worker at .*code other"):
        late.map(abs, [-1], "")


def test_a_task_that_kills_its_workers_is_reported(client):
    with workers.Workers(scheduler=client.scheduler.address) as pool, pytest.raises(OtolithError, match="memory"):
        pool.map(os._exit, [1], "")
