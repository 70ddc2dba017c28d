"""Models that can be made large in one way each."""

import math

from with_qviz import ring

from qviz.model.model import Origin, build_model


def crowd(jobs, **keys):
    """That many jobs, which go round one station for ever."""
    source = {"type": "source", "interarrival": 0, "limit": jobs // 4, "to": "q"}
    nodes = dict.fromkeys("abcd", source)
    nodes["q"] = {"type": "station", "service": "exponential(mean = 1)", "to": "q", **keys}
    return build_model({"nodes": nodes}, Origin("benchmark"))


def impatient(jobs):
    """About that many wait, each with a timer. Half of them give up, and half are served."""
    source = {"type": "source", "interarrival": "exponential(mean = 0.5)", "to": "q"}
    patience = f"exponential(mean = {jobs})"
    station = {"type": "station", "service": "exponential(mean = 1)", "patience": patience}
    return build_model({"nodes": {"in": source, "q": station}}, Origin("benchmark"))


def sources(copies):
    gap = f"exponential(mean = {copies})"
    source = {"type": "source", "interarrival": gap, "copies": copies, "to": "q"}
    station = {"type": "station", "service": "exponential(mean = 0.5)"}
    return build_model({"nodes": {"in": source, "q": station}}, Origin("benchmark"))


def in_flight(jobs):
    return crowd(jobs, service=0, propagation="exponential(mean = 1)")


def displacing(servers):
    """Every server is always busy, so each arrival looks for a job to displace."""
    return crowd(servers + 40, servers=servers, discipline="srpt")


def monitored(size):
    """Nearly every event is a monitor's look, after which the run asks whether it is exhausted."""
    source = {"type": "source", "interarrival": "exponential(mean = 10)", "to": "q0"}
    station = {"type": "station", "service": 1, "monitor": "exponential(mean = 1)"}
    nodes = {f"q{number}": station | {"to": f"q{number + 1}"} for number in range(size)}
    nodes |= {"in": source | {"to": f"q{size - 1}"}, f"q{size}": {"type": "sink"}}
    return build_model({"nodes": nodes}, Origin("benchmark"))


def roster(steps):
    """Quarter-hour steps, each with an arrival rate of its own, and about 20 jobs in each."""
    times = [900 * step for step in range(steps)]
    rates = [[time, f"{80 + 30 * math.sin(time):.4f} /h"] for time in times]
    staff = [[time, 5 + step % 3] for step, time in enumerate(times)]
    parameters = {
        name: {"schedule": own, "repeat": 900 * steps}
        for name, own in (("calls", rates), ("staff", staff))
    }
    source = {"type": "source", "interarrival": "exponential(rate = calls)", "to": "q"}
    station = {"type": "station", "servers": "staff", "service": "exponential(mean = 3 min)"}
    document = {"parameters": parameters, "nodes": {"in": source, "q": station}}
    return build_model(document, Origin("benchmark"))


def pooled(stations):
    """Stations that all need one pool, which is busy for 90 % of the time."""
    station = {"type": "station", "service": "exponential(mean = 1)", "needs": {"staff": 1}}
    nodes = {f"q{number}": station for number in range(stations)}
    shares = dict.fromkeys(nodes, 1 / stations)
    nodes["in"] = {"type": "source", "interarrival": "exponential(rate = 3.6)", "to": shares}
    nodes["staff"] = {"type": "pool", "size": 4}
    return build_model({"nodes": nodes}, Origin("benchmark"))


JOBS, NODES = (100, 100_000), (10, 1000)
CASES = {  # how to make the model, its two sizes, and the events in one turn
    "busy servers": (lambda n: crowd(n, servers="inf"), JOBS, 250_000),
    "patience timers": (impatient, JOBS, 200_000),
    "jobs in flight": (in_flight, JOBS, 100_000),
    "sources": (sources, JOBS, 200_000),
    "preempted servers": (displacing, JOBS, 40_000),
    "nodes": (ring, NODES, 500_000),
    "monitored nodes": (monitored, NODES, 100_000),
    "schedule steps": (roster, (4, 35_040), 20_000),
    "stations on a pool": (pooled, (2, 100), 20_000),
    **{
        f"waiting, {name}": (lambda n, name=name: crowd(n, discipline=name), JOBS, 40_000)
        for name in ("fifo", "ps", "gps", "wfq")
    },
}
SETTLING_TURNS = 6
