"""The models of speed.py in the fastest idioms we know for SimPy. Each keeps one statistic."""

import random

import simpy


def run(env, rng, rate, admit, until):
    def source():
        while True:
            yield env.timeout(rng.expovariate(rate))
            admit(env.now)

    env.process(source())
    env.run(until=until)


def mm1(until):
    """One server process takes jobs from a Store."""
    env, rng, totals = simpy.Environment(), random.Random(1), [0, 0.0]
    queue = simpy.Store(env)

    def server():
        while True:
            arrived = yield queue.get()
            yield env.timeout(rng.expovariate(1.0))
            totals[0] += 1
            totals[1] += env.now - arrived

    env.process(server())
    run(env, rng, 0.8, queue.put, until)
    return totals[0], totals[1] / totals[0]


def mm1_by_resource(until):
    """A process for each job asks for a Resource, as in SimPy's tutorial."""
    env, rng, totals = simpy.Environment(), random.Random(1), [0, 0.0]
    server = simpy.Resource(env)

    def job(arrived):
        with server.request() as turn:
            yield turn
            yield env.timeout(rng.expovariate(1.0))
        totals[0] += 1
        totals[1] += env.now - arrived

    run(env, rng, 0.8, lambda now: env.process(job(now)), until)
    return totals[0], totals[1] / totals[0]


def erlang_b(until):
    """Nobody waits, so the trunk is a counter, and a call is a timeout with a callback."""
    env, rng = simpy.Environment(), random.Random(1)
    busy = served = blocked = 0

    def hang_up(_):
        nonlocal busy, served
        busy -= 1
        served += 1

    def dial(_):
        nonlocal busy, blocked
        if busy < 25:
            busy += 1
            env.timeout(rng.expovariate(1 / 1.3)).callbacks.append(hang_up)
        else:
            blocked += 1

    run(env, rng, 17, dial, until)
    return served + blocked, blocked / (served + blocked)


def network(until):
    """A server process and a Store for each station."""
    env, rng, totals = simpy.Environment(), random.Random(1), [0, 0.0]
    queues = [simpy.Store(env) for _ in range(10)]

    def server(queue, following):
        while True:
            born = yield queue.get()
            yield env.timeout(rng.expovariate(1.0))
            if rng.random() < 0.9:
                following.put(born)
            else:
                totals[0] += 1
                totals[1] += env.now - born

    for number, queue in enumerate(queues):
        env.process(server(queue, queues[(number + 1) % 10]))
    run(env, rng, 0.8, lambda now: rng.choice(queues).put(now), until)
    return totals[0], totals[1] / totals[0]
