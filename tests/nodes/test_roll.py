from hypothesis import given
from hypothesis import strategies as st

from qviz.kernel.kernel import Kernel
from qviz.nodes.roll import Roll


@given(st.randoms(use_true_random=True), st.floats(0.3, 0.7))
def test_a_roll_behaves_as_a_list_and_stays_small(dice, joining):
    kernel, roll, plain = Kernel(1), Roll(), []
    for _ in range(600):
        if not plain or dice.random() < joining:
            plain.append(kernel.new_job("a", 0, 0.0))
            roll.append(plain[-1])
        else:
            assert (roll.first(), roll.last()) == (plain[0], plain[-1])
            roll.remove(plain.pop(dice.choice([0, -1, dice.randrange(len(plain))])))
        assert (list(roll), list(reversed(roll)), len(roll)) == (plain, plain[::-1], len(plain))
        assert len(roll.places) <= 2 * len(plain) + 64
