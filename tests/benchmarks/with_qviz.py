"""The models of speed.py. Every statistic is on, as is history, and the results are worked out."""

import qviz
from qviz.model.model import Origin, build_model


def measure(model, until):
    simulation = qviz.Simulation(model)
    simulation.run(until=until)
    nodes = simulation.results().to_dict()["nodes"]
    return lambda node, metric: nodes[node][metric]["value"]


def mm1(until):
    value = measure(qviz.load("mm1", {"lambda": 0.8, "mu": 1}), until)
    return value("out", "arrived"), value("out", "delay")


def erlang_b(until):
    value = measure(qviz.load("erlang-b", {"lambda": 17, "holding": 1.3, "circuits": 25}), until)
    return value("out", "arrived") + value("trunk", "blocked"), value("trunk", "blocking")


def ring(size):
    """Jobs join at any station, and after each service move on to the next or, 1 in 10, leave."""
    names = [f"q{number}" for number in range(size)]
    gaps, spread = f"exponential(rate = {0.08 * size})", dict.fromkeys(names, 1 / size)
    nodes = {"in": {"type": "source", "interarrival": gaps, "to": spread}, "out": {"type": "sink"}}
    for name, following in zip(names, [*names[1:], names[0]], strict=True):
        to = {following: 0.9, "out": 0.1}
        nodes[name] = {"type": "station", "service": "exponential(mean = 1)", "to": to}
    return build_model({"nodes": nodes}, Origin("benchmark"))


def network(until):
    value = measure(ring(10), until)
    return value("out", "arrived"), value("out", "delay")
