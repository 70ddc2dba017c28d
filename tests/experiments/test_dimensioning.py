import pytest

import qviz
from qviz.experiments.dimensioning import solve
from qviz.model.errors import ModelError


@pytest.mark.parametrize("start", [0.1, 0.8, 1.5, 7])
@pytest.mark.parametrize(
    ("target", "extreme", "value"),
    [
        ("queue.utilization > 0.9", "lowest", 0.9),
        ("queue.utilization > 30 %", "lowest", 0.3),
        ("queue.utilization < 0.95", "highest", 0.95),
        ("queue.sojourn < 5", "highest", 0.8),
        ("queue.sojourn > 50", "lowest", 0.98),
    ],
)
def test_the_answer_does_not_depend_on_where_the_search_starts(start, target, extreme, value):
    answer = solve(qviz.load("M/M/1", {"lambda": start, "mu": 1}), "lambda", target)
    assert (answer.extreme, answer.trial.value) == (extreme, pytest.approx(value))


@pytest.mark.parametrize("start", [1, 2, 9])
@pytest.mark.parametrize(
    ("target", "value"),
    [("wait < 1 h", 2), ("wait < 10 s", 3), ("utilization > 0.22", 4), ("utilization > 0.4", 2)],
)
def test_operators_beside_instability(start, target, value):
    assert solve(qviz.load("mmm", {"m": start}), "m", f"operators.{target}").trial.value == value


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("port.blocking < ", "needs a limit, such as 1 %"),
        ("port.blocking < 5", "Did you mean 5 %"),
        ("port.sojourn < 5 %", "not a share"),
        ("port.blocking < 10 %", "the nearest it comes is 33.33 %"),
    ],
)
def test_targets_that_cannot_be_met(target, cause):
    with pytest.raises(ModelError, match=cause):
        solve(qviz.load("mm1k", {"rho": 1.5}), "K", target)


def test_a_simulated_answer_at_the_edge_of_stability_is_doubted():
    """No run of 200 events lasts long enough to miss the target."""
    answer = solve(qviz.load("gg1").with_plan(events=200), "gap", "queue.sojourn < 1 d")
    assert "edge of stability" in answer.warnings[-1]


def test_never_seeing_a_rare_event_does_not_meet_a_target():
    system = qviz.load("handoff").with_plan(events=3000)
    answer = solve(system, "channels", "city.dropping < 1e-6")
    assert (answer.trial.metric, "may be the lowest" in answer.sentence) == (0, True)
    assert "does not show that the target is met" in answer.warnings[0]


def test_an_answer_is_not_rounded_onto_an_unstable_value():
    answer = solve(qviz.load("link"), "rho", "port.blocking < 0.1")
    assert 0.999 < answer.trial.value < 1
    assert "all the way to 1, but not there" in answer.sentence


def test_an_answer_is_shown_in_the_unit_of_its_rounded_value():
    assert solve(qviz.load("mm1k"), "C", "port.sojourn < 1 ms").sentence.endswith("gives 1 ms.")
