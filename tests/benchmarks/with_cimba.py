"""The models of speed.py on Cimba's C engine. Each keeps one statistic.

Cimba compiles a model when it first runs, which the best of several rounds leaves out.
"""

import cimba as cb
from cimba.inputs import dist


class Queue(cb.Model):
    gap: cb.Input[float] = dist.exponential(mean=1 / 0.8)
    service: cb.Input[float] = dist.exponential(mean=1)
    line: cb.Store[float]
    jobs: cb.Output[float]
    total: cb.Output[float]

    @cb.on_start
    def begin(self):
        self.jobs = 0.0
        self.total = 0.0

    @cb.process
    def arrivals(self):
        while True:
            cb.hold(self.gap.next())
            self.line.put(cb.now())

    @cb.process
    def server(self):
        while True:
            born = self.line.get()
            cb.hold(self.service.next())
            self.jobs += 1
            self.total += cb.now() - born


class Trunk(cb.Model):
    gap: cb.Input[float] = dist.exponential(mean=1 / 17)
    holding: cb.Input[float] = dist.exponential(mean=1.3)
    busy: int = 0
    jobs: cb.Output[float]
    total: cb.Output[float]

    @cb.on_start
    def begin(self):
        self.jobs = 0.0
        self.total = 0.0

    @cb.event
    def hang_up(self):
        self.busy -= 1
        self.jobs += 1

    @cb.process
    def arrivals(self):
        while True:
            cb.hold(self.gap.next())
            if self.busy < 25:
                self.busy += 1
                cb.schedule(self.hang_up, self.holding.next())
            else:
                self.jobs += 1
                self.total += 1


class Stop(Queue):
    gap: cb.Input[float] = dist.exponential(mean=1 / 0.08)
    following: cb.Ref["Stop"]

    @cb.process
    def server(self):
        while True:
            born = self.line.get()
            cb.hold(self.service.next())
            if cb.random.uniform(0.0, 1.0) < 0.9:
                self.following.line.put(born)
            else:
                self.jobs += 1
                self.total += cb.now() - born


class Ring(cb.Model):
    stops: list[Stop]


def measure(model, parts, until):
    window = cb.Window(duration=until)
    results = cb.Experiment(model, replications=1, window=window, seed=1).run(workers=1)
    jobs = sum(results[part].jobs.values.sum() for part in parts)
    return jobs, sum(results[part].total.values.sum() for part in parts) / jobs


def mm1(until):
    queue = Queue()
    return measure(queue, [queue], until)


def erlang_b(until):
    trunk = Trunk()
    return measure(trunk, [trunk], until)


def network(until):
    ring, stops = Ring(), [Stop() for _ in range(10)]
    for number, stop in enumerate(stops):
        stop.following = stops[(number + 1) % 10]
    ring.stops = stops
    return measure(ring, stops, until)
