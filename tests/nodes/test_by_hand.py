"""Short runs whose every step can be worked on paper."""

import pytest

import qviz
from tests.helpers import SINK, listed, model, simulate, source, station, times_of


def values(nodes, name="q"):
    return {metric: entry.get("value") for metric, entry in nodes[name].items()}


def test_fifo():
    assert times_of("served", listed([[0, 5], [1, 3], [2, 1]])) == [5, 8, 9]


def test_listed_jobs_need_not_be_in_order():
    assert times_of("served", listed([[2, 1], [0, 5], [1, "3000 ms"]])) == [5, 8, 9]


def test_zero_waits_count():
    q = values(simulate(listed([[0, 2], [1, 2]])))
    assert (q["wait"], q["sojourn"], q["wait_probability"], q["max_sojourn"]) == (0.5, 2.5, 0.5, 3)
    assert (q["in_system"], q["in_queue"], q["throughput"]) == (1.25, 0.25, 0.5)


def test_unfinished_service_counts_in_time_averages():
    q = values(simulate(listed([[2, 100]]), until=10))
    assert (q["utilization"], q["idle"], q["sojourn"]) == (0.8, 0.2, None)


def test_warm_up_resets_statistics_not_state():
    q = values(simulate(listed([[0, 2]] * 3, {"run": {"warmup": 3, "until": 6}})))
    assert q["in_system"] == pytest.approx(4 / 3)
    assert (q["arrived"], q["departed"], q["max_in_system"]) == (0, 2, 2)


def changing(name, first, then, at):
    return {"parameters": {name: first}, "changes": [{"at": at, "set": {name: then}}]}


def test_new_servers_start_at_once():
    system = listed([[0, 10]] * 5, changing("m", 1, 3, at=2), servers="m")
    assert times_of("served", system) == [10, 12, 12, 20, 22]


def test_removed_servers_finish_their_jobs():
    system = listed([[0, 10]] * 5, changing("m", 3, 1, at=2), servers="m")
    assert times_of("served", system) == [10, 10, 10, 20, 30]


def test_a_smaller_capacity_throws_nobody_out():
    system = listed([[0, 1]] * 4 + [[1.5, 1], [3.5, 1]], changing("K", 4, 2, at=0.5), capacity="K")
    assert times_of("served", system) == [1, 2, 3, 4, 5]
    assert times_of("blocked", system) == [1.5]


def test_new_service_times_reach_those_who_wait():
    system = listed([0, 0, 0], changing("S", 10, 1, at=2), service="S")
    assert times_of("served", system) == [10, 11, 12]


def test_a_new_arrival_rate_acts_on_the_gap_under_way():
    nodes = {"in": source(interarrival="gap", limit=3), "q": station(0)}
    system = model(nodes, **changing("gap", 100, 2, at=50))
    assert times_of("served", system) == [51, 53, 55]


def test_start_and_limit():
    system = model({"in": source(interarrival=2, start=5, limit=3), "q": station(1)})
    assert times_of("started", system) == [7, 9, 11]


@pytest.mark.parametrize(
    ("gap", "holding", "circuits"),
    [(0.1, 0.3, 3), ("1/3", 1, 3), ("1/7", "3/7", 3), ("7 us", "35 us", 5)],
)
def test_times_tie_as_on_paper(gap, holding, circuits):
    trunk = {"type": "trunk", "circuits": circuits, "holding": holding}
    q = simulate(model({"in": source(interarrival=gap), "q": trunk}), events=60_000)["q"]
    assert (q["blocked"]["value"], q["wait"]["value"]) == (0, 0)
    assert (q["blocking"]["theory"], q["blocking"]["verdict"]) == (0, "agrees")


def test_every_place_is_freed_before_a_job_handed_on_is_admitted():
    """Job 1 leaves `a` at 5, by an event scheduled before the one that frees `q` at 5."""
    system = model(
        {
            "early": source("a", jobs=[[0, 5]]),
            "late": source("q", jobs=[[1, 4]]),
            "a": station(to="q"),
            "q": station(capacity=1),
        }
    )
    assert times_of("served", system) == [10, 5]


def test_capacity_counts_jobs_in_service():
    q = values(simulate(listed([[0, 5]] * 5, servers=2, capacity=3)))
    assert (q["arrived"], q["blocked"], q["departed"], q["blocking"]) == (5, 2, 3, 0.4)


def test_service_is_size_over_rate():
    nodes = {"in": source(jobs=[0, 1], size="100 B"), "q": station(rate="200 bit/s", to="out")}
    assert values(simulate(model(nodes | {"out": SINK})), "out")["max_delay"] == 7


def test_trunks_that_overflow_to_each_other_lose_what_neither_can_take():
    def trunk(other):
        return {"type": "trunk", "circuits": 1, "overflow": other}

    nodes = simulate(model({"in": source(jobs=[[0, 5]] * 3), "q": trunk("r"), "r": trunk("q")}))
    assert [(values(nodes, n)["departed"], values(nodes, n)["blocked"]) for n in "qr"] == [
        (1, 2),
        (1, 1),
    ]


def test_stalled_time_names_the_node():
    simulation = qviz.Simulation(listed([[1, 0]], to="q"))
    with pytest.raises(qviz.RunStopped, match=r"stalled at 1 s.*'q'"):
        simulation.run(until=10)
    assert "stalled" in simulation.results().to_dict()["warnings"][0]
    with pytest.raises(qviz.RunStopped):
        simulation.step()


def test_a_queue_that_would_fill_the_memory_stops(monkeypatch):
    monkeypatch.setattr("qviz.kernel.kernel.MAX_JOBS_PRESENT", 1000)
    with pytest.raises(qviz.RunStopped, match="1,000 jobs are present, most of them at 'queue'"):
        simulate(qviz.load("M/M/1", {"lambda": 2}), until=1e6)


def test_new_service_times_reach_those_who_wait_under_gps():
    system = listed([0, 0, 0], changing("S", 10, 1, at=1), service="S", discipline="gps")
    assert times_of("served", system) == [10, 11, 12]


def test_a_new_rate_acts_within_a_burst():
    nodes = {"in": source(interarrival="gap", on=60, off=10, limit=2), "q": station(0)}
    assert times_of("served", model(nodes, **changing("gap", 100, 2, at=50))) == [51, 53]


def test_a_new_copy_of_a_list_starts_from_now():
    nodes = {"in": source(jobs=[1, 2, 20], copies="c"), "q": station(0)}
    assert times_of("served", model(nodes, **changing("c", 1, 2, at=10))) == [1, 2, 20, 20]


def test_preemption_after_servers_are_removed():
    nodes = {"low": source(jobs=[[0, 10]] * 2, priority=1), "high": source(jobs=[[2, 1]])}
    system = model(
        nodes | {"q": station(servers="m", discipline="preemptive")}, **changing("m", 2, 1, at=1)
    )
    assert times_of("served", system)[2] == 3


def test_shortest_queue_counts_held_jobs_and_looks_through_routers():
    nodes = {
        "in": source(jobs=[0, 0]),
        "q": station(1, servers=2, to="r"),
        "r": {"type": "router", "to": ["via", "b"], "policy": "shortest-queue"},
        "via": {"type": "router", "to": ["a"]},
    }
    system = model(nodes | dict.fromkeys("ab", station(5, capacity=1, when_full="hold")))
    assert times_of("served", system, "a") == times_of("served", system, "b") == [6]
