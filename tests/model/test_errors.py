"""What a caller needs to know of an error is in its type and fields, not its wording."""

import pickle

import pytest

import qviz


def queue(source=None, station=None, run=None):
    door = {"type": "source", "interarrival": "exponential(mean = 1)", "to": "desk"}
    desk = {"type": "station", "service": "exponential(mean = 0.5)"}
    nodes = {"door": door | (source or {}), "desk": desk | (station or {})}
    return qviz.load({"parameters": {"x": 2}, "nodes": nodes, "run": run or {}})


@pytest.mark.parametrize(
    ("use", "whole"),
    [
        ({"station": {"servers": "x"}}, True),
        ({"station": {"service": "erlang(k = x, mean = 1)"}}, True),
        ({"source": {"batch": "x"}}, True),
        ({"source": {"batch": "binomial(n = x, p = 0.5)"}}, True),
        ({"run": {"generator": "lehmer(start = x)"}}, True),
        ({"station": {"service": "exponential(mean = x)"}}, False),
        ({"source": {"to": {"desk": "x / 2"}}}, False),
    ],
)
def test_a_parameter_is_whole_where_a_fraction_is_refused_as_such(use, whole):
    assert queue(**use).is_whole("x") is whole


@pytest.mark.parametrize("change", ["with_settings", "after"])
def test_an_error_has_its_cause_with_and_without_the_settings(change):
    with pytest.raises(qviz.ModelError) as caught:
        getattr(queue(station={"servers": "x"}), change)({"x": -1})
    assert caught.value.cause == "must be at least 0, not -1 (with x = -1)"
    assert caught.value.cause_without_settings == "must be at least 0, not -1"


def test_an_error_is_unchanged_when_sent_from_another_process():
    with pytest.raises(qviz.ModelError) as caught:
        queue(station={"servers": "x"}).with_settings({"x": 1.5})
    sent = pickle.loads(pickle.dumps(caught.value))
    assert (type(sent), vars(sent)) == (type(caught.value), vars(caught.value))
