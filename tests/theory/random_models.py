"""Seeded models that mix every feature, with a bias toward those that have exact theory."""

import random

from tests.helpers import SINK, model

DISCIPLINES = [
    "lifo",
    "random",
    "sjf",
    "srpt",
    "priority",
    "preemptive",
    "ps",
    "gps",
    "rr",
    "tdm",
    "fq",
    "wfq",
]


def _time(rng, mean, exponential=0.6):
    if rng.random() < exponential:
        return f"exponential(mean = {mean})"
    forms = [
        "{}",
        "erlang(3, {})",
        "uniform(0, 2 * {})",
        "hyperexponential({}, 2)",
        "choice([{0} / 2, 2 * {0}], [2, 1])",
    ]
    return rng.choice(forms).format(mean)


def _source(rng, index, rate, to):
    keys = {"type": "source", "to": to, "size": _time(rng, rng.choice([80, 100, 100]))}
    keys |= {"priority": rng.randrange(2), "class": f"c{index}"}
    style = rng.random()
    if style < 0.08:
        keys["batch"], rate = rng.choice(["2", "geometric(0.5)", "poisson(2)"]), rate / 2
    elif style < 0.14:
        keys["copies"], rate = 3, rate / 3
    elif style < 0.18:
        keys, rate = keys | {"on": _time(rng, 10), "off": _time(rng, 10)}, rate * 2
    return keys | {"interarrival": _time(rng, round(1 / rate, 3), 0.85)}


def _station(rng, classes, *, closed=False):
    keys = {
        "type": "station",
        "discipline": rng.choice(DISCIPLINES) if rng.random() < 0.5 else "fifo",
    }
    order = keys["discipline"]
    servers = 1 if order in ("gps", "tdm", "fq", "wfq") else rng.choice([1, 1, 1, 2, 3, "inf"])
    mean = round(rng.uniform(0.2, 0.55) * (3 if servers == "inf" else servers), 3)
    style = rng.random()
    if style < 0.25 and not closed:
        keys["rate"] = round(100 / mean)
    elif style < 0.4:
        keys["service"] = {
            name: _time(rng, round(mean * rng.choice([0.5, 1]), 3)) for name in classes
        }
    else:
        keys["service"] = _time(rng, mean)
    if order in ("rr", "tdm"):
        keys["quantum"] = mean
    if order == "tdm" and rng.random() < 0.7:
        keys.pop("rate", None)
        keys["service"] = mean
    options = {
        "capacity": (0.15, 4 if servers == "inf" else servers + rng.randrange(4)),
        "buffer": (0.04 * (order not in ("ps", "gps") and not closed), 250),
        "patience": (0.08 * (order not in ("ps", "gps")), _time(rng, 2, 0.8)),
        "balk": (0.06, rng.choice(["n / 6", "0.2", "1 - 1 / (n + 1)"])),
        "red": (0.04, {"min": 0, "max": 4, "probability": 0.5, "weight": rng.choice([1, 0.2])}),
        "error_rate": (0.08, 0.1),
        "bit_error_rate": (0.06 * (not closed), 0.002),
        "processing": (0.1, _time(rng, 0.3, 0.4)),
        "propagation": (0.1, _time(rng, 0.7, 0.4)),
        "monitor": (0.08, _time(rng, 3)),
    }
    rarer = 0.3 if closed else 1
    return (
        keys
        | {"servers": servers}
        | {k: v for k, (p, v) in options.items() if rng.random() < p * rarer}
    )


def _polling(rng):
    queues = rng.randint(1, 4)

    def times(mean):
        if rng.random() < 0.6:
            return _time(rng, mean)
        return [_time(rng, round(mean * rng.uniform(0.5, 1.5), 3)) for _ in range(queues)]

    policy = rng.choice(["limited", "gated", "exhaustive"])
    switchover = 0 if rng.random() < 0.2 else times(0.15)
    return {
        "type": "polling",
        "queues": queues,
        "policy": policy,
        "service": times(0.35),
        "switchover": switchover,
    }


def random_model(seed):
    rng = random.Random(seed)
    closed = rng.random() < 0.12
    names = [f"n{index}" for index in range(rng.randint(1, 4))]
    count = 0 if closed else rng.choice([1, 1, 2, 3])
    classes = [f"c{index}" for index in range(count)] or ["initial"]
    nodes = {
        f"s{i}": _source(rng, i, 1 / count, rng.choice(names[:2] if i else names[:1]))
        for i in range(count)
    }
    for index, name in enumerate(names):
        later = [*names[index + 1 :], names[0] if closed else "out"]
        kind = rng.random()
        if kind < 0.2 and len(later) > 1:
            keys = {"type": "router", "to": later[:2]}
            keys["policy"] = rng.choice(["round-robin", "round-robin", "random", "shortest-queue"])
            if rng.random() < 0.3:
                keys["by_class"] = {classes[0]: later[0]}
            if closed and index == 0:
                keys = _station(rng, classes, closed=True) | {"to": later[0]}
            nodes[name] = keys
            continue
        nodes[name] = keys = (
            _polling(rng) if kind > 0.86 and not closed else _station(rng, classes, closed=closed)
        )
        keys["to"] = later[0]
        other = rng.choice([*later[1:], *names[: index + 1]])
        if rng.random() < 0.4 and other != later[0]:
            keys["to"] = {later[0]: 0.75, other: 0.25}
        if "capacity" in keys and rng.random() < 0.3 and not closed:
            keys["overflow"] = later[-1] if len(later) < 2 else later[1]
    if closed:
        nodes[names[0]]["initial"] = min(rng.randint(1, 6), nodes[names[0]].get("capacity", 9))
    else:
        nodes["out"] = SINK
    return model(nodes, run={"warmup": 100})
