import numpy as np
import pytest
from scipy import stats

from qviz import ModelError
from qviz.model.distributions.reading import read_distribution
from qviz.model.values.units import TIME
from qviz.theory.formulas.quadrature import points

PEERS = {
    "exponential(rate = 4)": stats.expon(scale=0.25),
    "exponential(mean = 4)": stats.expon(scale=4),
    "uniform(1, 3)": stats.uniform(1, 2),
    "erlang(3, 6)": stats.erlang(3, scale=2),
    "gamma(0.5, mean = 2)": stats.gamma(0.5, scale=4),
    "weibull(2, scale = 3)": stats.weibull_min(2, scale=3),
    "weibull(0.5, mean = 4)": stats.weibull_min(0.5, scale=2),
    "lognormal(exp(0.5), sqrt(exp(2) - exp(1)))": stats.lognorm(1),
    "normal(1, 2)": stats.truncnorm(-0.5, np.inf, 1, 2),
    "pareto(5, 2.5)": stats.pareto(5, scale=2),
    "bernoulli(0.3)": stats.bernoulli(0.3),
    "geometric(0.2)": stats.geom(0.2),
    "binomial(10, 0.3)": stats.binom(10, 0.3),
    "poisson(3)": stats.poisson(3),
    "choice([1, 5], [3, 1])": stats.rv_discrete(values=([1, 5], [0.75, 0.25])),
}


def read(text):
    return read_distribution(text, TIME, {})


@pytest.mark.parametrize("text", PEERS)
def test_moments_and_samples_match_scipy(text):
    ours, peer = read(text), PEERS[text]
    assert (ours.mean, ours.variance) == pytest.approx((peer.mean(), peer.var()))
    values, weights = points(ours)
    assert (values @ weights, values**2 @ weights) == pytest.approx((peer.mean(), peer.moment(2)))
    count = 50_000
    sample = ours.sample(np.random.default_rng(1), count)
    grid = peer.ppf(np.linspace(0.02, 0.98, 25))
    gap = np.abs((sample[:, None] <= grid).mean(axis=0) - peer.cdf(grid)).max()
    assert gap < np.sqrt(np.log(2 / 1e-5) / (2 * count))  # the Dvoretzky-Kiefer-Wolfowitz band


def test_hyperexponential_has_the_asked_mean_and_variation():
    ours = read("hyperexponential(2, 4)")
    sample = ours.sample(np.random.default_rng(1), 200_000)
    for power, expected in ((1, 2), (2, 20)):
        assert (sample**power).mean() == pytest.approx(expected, abs=4.5 * stats.sem(sample**power))


def test_special_cases_are_known_for_what_they_are():
    for text in ("erlang(1, 2)", "gamma(1, 2)", "hyperexponential(2, 1)", "weibull(1, mean = 2)"):
        assert read(text) == read(" exponential(rate = 0.5) ")
    for text in ("constant(2)", "uniform(2, 2)", "normal(2, 0)", "choice([2, 7], [1, 0])", "2 s"):
        assert read(text) == read(2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("exponential(2)", "keyword is required"),
        ("exponential(mean = 1, rate = 1)", "exactly one"),
        ("exponential(rate = -1)", "rate must be above 0, not -1"),
        ("exponential(rate = 2 s)", "a rate.*is needed"),
        ("exponential(men = 1)", "no argument 'men'"),
        ("exponental(mean = 1)", "Did you mean 'exponential'"),
        ("exp(mean = 1)", "Did you mean 'exponential'"),
        ("1 / uniform(0, 1)", "nothing else can be done"),
        ("uniform(2, 1)", "at least low"),
        ("erlang(1.5, 1)", "whole number"),
        ("pareto(1, 1)", "above 1"),
        ("bernoulli(1.2)", "probability"),
        ("choice([1, 2], [1])", "2 values but 1 weights"),
        ("choice([], [])", "at least one"),
        ("inf", "finite"),
        (-1, "0 or more"),
    ],
)
def test_bad_distributions(text, cause):
    with pytest.raises(ModelError, match=cause):
        read(text)
