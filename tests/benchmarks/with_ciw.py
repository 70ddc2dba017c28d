"""The models of speed.py in Ciw, which keeps a record of every visit."""

import ciw
from ciw.dists import Exponential


def finished(until, **network):
    """The records of each job that has left."""
    ciw.seed(1)
    simulation = ciw.Simulation(ciw.create_network(**network))
    simulation.simulate_until_max_time(until)
    return [job.data_records for job in simulation.nodes[-1].all_individuals]


def mean_stay(jobs):
    return len(jobs), sum(job[-1].exit_date - job[0].arrival_date for job in jobs) / len(jobs)


def mm1(until):
    jobs = finished(
        until,
        arrival_distributions=[Exponential(0.8)],
        service_distributions=[Exponential(1)],
        number_of_servers=[1],
    )
    return mean_stay(jobs)


def erlang_b(until):
    jobs = finished(
        until,
        arrival_distributions=[Exponential(17)],
        service_distributions=[Exponential(1 / 1.3)],
        number_of_servers=[25],
        queue_capacities=[0],
    )
    return len(jobs), sum(job[0].record_type == "rejection" for job in jobs) / len(jobs)


def network(until):
    jobs = finished(
        until,
        arrival_distributions=[Exponential(0.08) for _ in range(10)],
        service_distributions=[Exponential(1) for _ in range(10)],
        number_of_servers=[1] * 10,
        routing=[[0.9 * (to == (at + 1) % 10) for to in range(10)] for at in range(10)],
    )
    return mean_stay(jobs)
