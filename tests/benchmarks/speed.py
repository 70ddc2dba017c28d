"""Jobs a second on three models, beside SimPy, Ciw and, if it is installed, Cimba.

python tests/benchmarks/speed.py

Each contender returns the jobs that it finished with, and one statistic to set beside theory.
"""

import time
from importlib.util import find_spec

import with_ciw
import with_qviz
import with_simpy

from qviz.kernel import COMPILED

ROUNDS = 5
MODELS = {  # the title, the statistic, and the simulated seconds of SimPy's run
    "mm1": ("M/M/1 at ρ = 0.8", "time in system, 5 in theory", 60_000),
    "erlang_b": ("Erlang B, 22.1 erlangs on 25 circuits", "blocking, 0.0855 in theory", 4_000),
    "network": ("a ring of ten stations at ρ = 0.8", "time in system, 50 in theory", 8_000),
}


def contenders(model):
    """Each with how much longer than SimPy's its run is, so that all are long enough to time."""
    yield "qviz", getattr(with_qviz, model), 20 if COMPILED else 2
    yield "SimPy", getattr(with_simpy, model), 1
    if model == "mm1":
        yield "SimPy, Resource", with_simpy.mm1_by_resource, 1
    yield "Ciw", getattr(with_ciw, model), 0.5
    if find_spec("cimba"):
        import with_cimba

        yield "Cimba", getattr(with_cimba, model), 20


def main():
    print(f"qviz is {'compiled' if COMPILED else 'interpreted'}")
    for model, (title, statistic, seconds) in MODELS.items():
        best, values = {}, {}
        for _ in range(ROUNDS):
            for name, run, longer in contenders(model):
                start = time.process_time()
                jobs, values[name] = run(seconds * longer)
                best[name] = max(best.get(name, 0), jobs / (time.process_time() - start))
        print(f"\n{title} ({statistic})")
        for name, speed in best.items():
            ratio = best["qviz"] / speed
            print(f"  {name:16}{speed:11,.0f} jobs/s   qviz is {ratio:5.2f}×   {values[name]:.3g}")


if __name__ == "__main__":
    main()
