"""Models on which short runs mislead, and a count of how often a shown interval misses theory."""

from collections import Counter

from qviz.model.metrics import is_percentile
from qviz.simulation.simulation import without_history
from tests.helpers import SINK, exp, model, poisson, source, station


def queue(rate, service, **keys):
    return {"in": poisson(rate), "q": station(service, to="out", **keys), "out": SINK}


def on_off_number(peak, period):
    """N for one exponential server of mean 1, fed in exponential bursts: from the chain itself."""
    import numpy as np

    switch = np.array([[-1, 1], [1, -1]]) / period
    up, down, ratio = np.diag([peak, 0.0]), np.eye(2), np.zeros((2, 2))
    for _ in range(200_000):
        ratio, before = (up + ratio @ ratio @ down) @ np.linalg.inv(up + down - switch), ratio
        if abs(ratio - before).max() < 1e-15:
            break
    return float(np.array([0.5, 0.5]) @ ratio @ np.linalg.inv(np.eye(2) - ratio) @ np.ones(2))


def cases():
    """By title: the model, its arrivals a second, and true values that qviz has no formula for."""
    rush = {
        "parameters": {"rate": 3},
        "changes": [{"at": 200, "set": {"rate": 0.8}}],
    }
    rare = queue(0.5, {"in": exp(1), "rare": exp(300)}) | {"rare": poisson(0.0002)}
    bursts = {"in": source(interarrival=exp(1.25), on=exp(500), off=exp(500))}
    return {
        "M/M/1, ρ = 0.8": (model(queue(0.8, exp(1))), 0.8, {}),
        "M/M/1, ρ = 0.95": (model(queue(0.95, exp(1))), 0.95, {}),
        "Lognormal service, sd 5": (model(queue(0.5, "lognormal(1, 5)")), 0.5, {}),
        "One long job in 10,000": (model(queue(0.5, "choice([0.9, 1000], [9999, 1])")), 0.5, {}),
        "Pareto service, shape 2.2": (model(queue(0.5, "pareto(2.2, 1)")), 0.5, {}),
        "A rare class of long jobs": (model(rare), 0.5, {}),
        "Slow on/off bursts": (
            model(queue(1, exp(1)) | bursts),
            0.4,
            {"q.in_system": on_off_number(0.8, 500)},
        ),
        "A backlog of 400 at a change": (model(queue("rate", exp(1)), **rush), 0.8, {}),
        "M/M/1/10, ρ = 0.9": (model(queue(0.9, exp(1), capacity=10)), 0.9, {}),
        "Erlang B, 25 circuits": (model(queue(17, exp(1.3), servers=25, capacity=25)), 17, {}),
    }


def coverage(case, seeds, lengths):
    """For each length in arrivals and each metric, how many seeds are settled, miss or disagree."""
    system, rate, known = case
    counts = {arrivals: {} for arrivals in lengths}
    start = max((change.at for change in system.changes), default=0)
    for seed in seeds:
        simulation = without_history(system, seed)
        for arrivals in lengths:
            simulation.run(until=start + arrivals / rate)
            for place, row in simulation.results().all_rows():
                where, interval = f"{place}.{row.metric}", row.estimate.settled_interval
                exact = row.prediction and row.prediction.kind == "exact" and row.prediction.value
                if not is_percentile(row.metric) and (truth := known.get(where, exact)):
                    counts[arrivals].setdefault(where, Counter()).update(
                        settled=row.estimate.settled,
                        misses=bool(interval and not interval[0] <= truth <= interval[1]),
                        disagrees=row.verdict == "disagrees",
                    )
    return counts
