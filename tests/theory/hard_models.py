"""Seeded models near the edges of theory's assumptions, where a careless rule would overclaim.

Each family is one way in which an assumption fails. Some of its models fall on each side.
"""

import random

from tests.helpers import SINK, exp, model, poisson, source, station


def _sizes_then_a_choice(rng):
    """A station that serves by size, then something that picks jobs, then another."""
    arrivals = rng.choice([poisson(0.8, "a"), poisson(0.1, "a", batch=2)])
    picker = rng.choice(
        [
            station(exp(1), capacity=1, to="x", overflow="y"),
            station(exp(1), patience=exp(0.3), to="x"),
            {"type": "router", "to": ["x", "y"]},
            {"type": "router", "to": ["x", "y"], "policy": "random"},
        ]
    )
    servers = 2 if "batch" in arrivals else 1
    nodes = {"in": arrivals | {"size": exp(1)}, "a": station(rate=1, servers=servers, to="pick")}
    ends = {name: station(rate=1.5, to="out") for name in "xy"}
    return model(nodes | {"pick": picker} | ends | {"out": SINK})


def _closed(rng):
    """Perhaps with slots, or with a spell in which it could lose jobs."""
    cpu = rng.choice(
        [
            {"discipline": "tdm", "quantum": 1},
            {"capacity": "9 - 8 * spell"},
            {"error_rate": "spell / 50"},
            {"service": exp("1 + spell")},
        ]
    )
    nodes = {
        "think": station(exp(3), servers="inf", initial=1 if "quantum" in cpu else 9, to="cpu"),
        "cpu": station(exp(1), to="think") | cpu,
    }
    changes = [
        {"at": 10, "set": {"spell": 1}},
        {"at": 10.0 + rng.choice([2, 3]), "set": {"spell": 0}},
    ]
    return model(nodes, parameters={"spell": 0}, changes=changes)


def _heavy_tail(rng):
    service = f"pareto({rng.choice([1.02, 1.1, 1.5, 2.2])}, 1)"
    keys = rng.choice([{"capacity": 2}, {"capacity": 5}, {"discipline": "ps"}])
    return model({"in": poisson(0.8), "q": station(service, **keys)})


def _full_load(rng):
    """A load of exactly 1, with traffic that is regular or random."""
    gap = rng.choice(["{}", "{}", "exponential(mean = {})"])
    nodes = rng.choice(
        [
            {"in": source(interarrival=gap.format(0.5), on=5, off=5)},
            {"in": source(interarrival=gap.format(3), batch=3)},
            {"in": source(interarrival=gap.format(2)), "more": source(interarrival=2, start=0.3)},
            {
                "in": source("r", interarrival=gap.format(1)),
                "other": source("r", interarrival=1),
                "r": {"type": "router", "by_class": {"in": "q", "other": "out"}},
            },
        ]
    )
    return model(nodes | {"q": station(1, to="out"), "out": SINK})


def _overload(rng):
    order = rng.choice(["fifo", "lifo", "lifo", "random", "sjf", "priority", "ps", "wfq"])
    nodes = {"a": poisson(0.5), "b": poisson(1.2, priority=1)} if rng.random() < 0.6 else {}
    queue = station(exp(1), discipline=order, to="out")
    return model((nodes or {"a": poisson(2)}) | {"q": queue, "out": SINK})


def _estimated_rate(rng):
    """A load near 1, from a rate that is only Kleinrock's approximation."""
    ring = {"type": "polling", "queues": 2, "switchover": 0.01, "policy": "gated"}
    nodes = {
        "in": poisson(0.5, "a", size=exp(1)),
        "a": station(rate=1, to="b"),
        "b": station(rate=1, capacity=1, to="q"),
        "q": rng.choice([ring, station()]) | {"service": rng.choice([3.05, 3.1])},
    }
    return model(nodes)


def _overloaded_loop(rng):
    """One overloaded station may starve the next."""
    first, second = rng.choice([(1.5, 1.2), (0.7, 1.5), (1.2, 2.5)])
    order = rng.choice(["fifo", "priority"])
    nodes = {
        "hi": poisson(0.5, "a"),
        "lo": poisson(0.3, "a", priority=1),
        "a": station(exp(first), discipline=order, to="b"),
        "b": station(exp(second), to={"a": rng.choice([1, 0.05, 0.4, 1])}),
    }
    if order == "priority":
        nodes["b"]["service"] = {"hi": exp(0.01), "lo": exp(5)}
    return model(nodes)


FAMILIES = (
    *(_sizes_then_a_choice, _closed, _heavy_tail, _full_load),
    *(_overload, _estimated_rate, _overloaded_loop),
)


def hard_model(seed):
    return FAMILIES[seed % len(FAMILIES)](random.Random(seed))
