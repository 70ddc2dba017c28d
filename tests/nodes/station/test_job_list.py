from hypothesis import given
from hypothesis import strategies as st

from qviz.kernel.kernel import Kernel
from qviz.nodes.station.job_list import JobList


@given(st.randoms(use_true_random=True), st.floats(0.3, 0.7))
def test_a_roll_behaves_as_a_list_and_stays_small(rng, joining):
    kernel, roll, plain = Kernel(1), JobList(), []
    for _ in range(600):
        if not plain or rng.random() < joining:
            plain.append(kernel.new_job("a", 0, 0.0))
            roll.append(plain[-1])
        elif (way := rng.randrange(3)) == 0:
            assert roll.take_first() is plain.pop(0)
        elif way == 1:
            assert roll.take_last() is plain.pop()
        else:
            roll.remove(plain.pop(rng.randrange(len(plain))))
        assert (list(roll), list(reversed(roll)), len(roll)) == (plain, plain[::-1], len(plain))
        assert len(roll.slots) <= 2 * len(plain) + 64
