import numpy as np
import pytest
from scipy import stats

from qviz.experiments.fitting.sampling import bins_for, kolmogorov_distance, typed_distribution
from qviz.model.distributions.families import FAMILIES

PEERS = {
    "exponential(rate = 75)": stats.expon(scale=1 / 75),
    "uniform(2, 8)": stats.uniform(2, 6),
    "erlang(3, 6)": stats.gamma(3, scale=2),
    "gamma(0.5, 1)": stats.gamma(0.5, scale=2),
    "weibull(2, scale = 3)": stats.weibull_min(2, scale=3),
    "lognormal(2, 2)": stats.lognorm(np.log(2) ** 0.5, scale=2**0.5),
    "normal(1, 2)": stats.truncnorm(-0.5, np.inf, 1, 2),
    "pareto(3, 3)": stats.pareto(3, scale=2),
    "triangular(1, 2, 6)": stats.triang(0.2, 1, 5),
    "triangular(0, 0, 3)": stats.triang(0, 0, 3),
    "triangular(1, 4, 4)": stats.triang(1, 1, 3),
    "pert(1, 2, 6)": stats.beta(1.8, 4.2, 1, 5),
    "exponential(mean = 2) + 1": stats.expon(1, 2),
    "weibull(2, scale = 3) * 2 + 1": stats.weibull_min(2, 1, 6),
    "poisson(4) + 1": stats.poisson(4, 1),
    "bernoulli(0.3)": stats.bernoulli(0.3),
    "geometric(0.25)": stats.geom(0.25),
    "binomial(20, 0.3)": stats.binom(20, 0.3),
    "poisson(4)": stats.poisson(4),
    "choice([9, 2, 5, 2], [1, 1, 4, 2])": stats.rv_discrete(
        values=([2, 5, 9], [3 / 8, 4 / 8, 1 / 8])
    ),
}
ALL = [*PEERS, "hyperexponential(2, 9)", "constant(3)", "uniform(1, 2) + erlang(2, 3)"]
SHARES = np.array([1e-6, 0.01, 0.2, 0.51, 0.93, 0.9999])


def law(text):
    return typed_distribution(text)[0]


def test_every_family_is_covered():
    assert {text.split("(")[0] for text in ALL} == set(FAMILIES)


@pytest.mark.parametrize("text", PEERS)
def test_formulas_match_scipy(text):
    ours, peer = law(text), PEERS[text]
    xs = np.concatenate([peer.ppf(SHARES), peer.ppf(SHARES) + 0.25, [-1]])
    assert ours.quantile(SHARES) == pytest.approx(peer.ppf(SHARES), rel=1e-8)
    assert ours.cdf(xs) == pytest.approx(peer.cdf(xs), abs=1e-12)
    assert ours.density(xs) == pytest.approx((peer.pmf if ours.discrete else peer.pdf)(xs))
    t = float(peer.ppf(0.51))
    beyond = peer.expect(lambda x: (x - t) * (x > t), **({} if ours.discrete else {"lb": t}))
    assert ours.mean_remaining(t) == pytest.approx(beyond / peer.sf(t), rel=1e-6)


@pytest.mark.parametrize("scv", [1.001, 9, 1e6])
def test_the_hyperexponential_is_inverted(scv):
    ours = law(f"hyperexponential(2, {scv})")
    assert ours.cdf(ours.quantile(SHARES)) == pytest.approx(SHARES, abs=1e-12)
    assert ours.mean_remaining(0) == pytest.approx(2)


@pytest.mark.parametrize("text", ALL)
def test_the_simulator_draws_from_the_law(text):
    ours, count = law(text), 20_000
    values = ours.sample(np.random.default_rng(1), count)
    assert kolmogorov_distance(ours, values) < np.sqrt(np.log(2 / 1e-5) / (2 * count))
    bins = bins_for(ours)
    scale = count * (1 if bins.atoms else bins.width)
    low, high = stats.binom.interval(1 - 1e-6, count, bins.expected(ours) * scale / count)
    seen = np.round(bins.heights(values) * scale)
    assert ((low <= seen) & (seen <= high)).all()
    assert seen.sum() > 0.95 * count


def test_the_gap_is_kolmogorovs():
    values = np.random.default_rng(1).uniform(2, 8, 50)
    expected = stats.kstest(values, PEERS["uniform(2, 8)"].cdf).statistic
    assert kolmogorov_distance(law("uniform(2, 8)"), values) == pytest.approx(expected)
    assert kolmogorov_distance(law("bernoulli(0.3)"), np.array([0.0, 1, 1, 1])) == pytest.approx(
        0.45
    )


def test_a_uniform_on_a_step_takes_the_lower_value():
    assert law("choice([1, 2, 3], [1, 2, 7])").quantile([0.1, 0.3, 0.31]).tolist() == [1, 2, 3]
    assert law("geometric(0.5)").quantile([0.5, 0.75, 0.76]).tolist() == [1, 2, 3]
