import pytest

import qviz
from qviz.model.snapshots import MOST_SERVERS, MOST_WAITING
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import start_run


def crowded(**keys):
    station = {"type": "station", "service": "exponential(mean = 1 s)", "initial": 5000, **keys}
    return start_run(qviz.load({"nodes": {"q": station}}))


@pytest.mark.parametrize("discipline", ["fifo", "lifo", "random", "srpt", "priority"])
def test_a_snapshot_counts_every_job_but_lists_only_a_few(discipline):
    snapshot = crowded(servers=200, discipline=discipline).snapshot("q")
    assert (snapshot.present, snapshot.busy, snapshot.waiting.length) == (5000, 200, 4800)
    assert (len(snapshot.waiting.first), len(snapshot.serving)) == (MOST_WAITING, MOST_SERVERS)
    assert snapshot.numbered_servers


def test_jobs_that_share_a_server_are_listed_without_one():
    snapshot = crowded(discipline="ps").snapshot("q")
    assert (snapshot.sharing.length, len(snapshot.sharing.first)) == (5000, MOST_WAITING)
    assert (snapshot.waiting.length, snapshot.numbered_servers) == (0, False)


def test_a_snapshot_stays_as_it_was_while_the_run_goes_on():
    run = crowded()
    before = run.snapshot("q")
    run.advance(Goal(50.0))
    assert run.snapshot("q") != before
    assert before == crowded().snapshot("q")
