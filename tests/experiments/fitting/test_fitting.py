import numpy as np
import pytest
from scipy import signal, stats

import qviz
from qviz.experiments.fitting.correlation import FALSE_ALARMS, correlation_of
from qviz.experiments.fitting.fits import DataSeries, series_of
from qviz.experiments.fitting.fitted_models import new_model, without_trace
from qviz.model.distributions.reading import read_distribution
from qviz.model.errors import ModelError
from qviz.model.fields import Context
from qviz.model.loading import load_text
from qviz.model.model import Origin
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.trace_file import TraceFile
from qviz.model.values.units import TIME
from tests.helpers import outside_data


def drawn(text, count=5_000):
    distribution = read_distribution(text, TIME, {})
    return DataSeries("gaps", distribution.sample(np.random.default_rng(1), count), TIME)


def by_family(series):
    return {fit.family: fit for fit in series.fits}


def best_of(trace):
    return {key: series.fits[0] for key, series in series_of(trace).items()}


@pytest.mark.parametrize(
    "text",
    [
        "exponential(mean = 3 us)",
        "gamma(2.5, 4 ms)",
        "hyperexponential(2, 6)",
        "weibull(0.6, scale = 3 h)",
        "lognormal(5, 7)",
        "normal(2, 1.5)",
        "uniform(1000.001, 1000.002)",
        "pareto(2.5, 1)",
    ],
)
def test_the_generating_family_ranks_first(text):
    series = drawn(text)
    best = series.fits[0]
    assert best.family == text.partition("(")[0]
    assert read_distribution(best.text, TIME, {}) == best.distribution
    assert series.verdict(best).startswith("A close fit")
    levels = np.linspace(0.01, 0.99, 99)
    points = read_distribution(text, TIME, {}).quantile(levels)
    tolerance = stats.kstwo.isf(1e-5, len(series.values))
    assert best.distribution.cdf(points) == pytest.approx(levels, abs=tolerance)


@pytest.mark.parametrize(
    ("family", "reference", "text"),
    [
        ("exponential", stats.expon, "gamma(3, 2)"),
        ("gamma", stats.gamma, "gamma(3, 2)"),
        ("weibull", stats.weibull_min, "gamma(3, 2)"),
        ("lognormal", stats.lognorm, "gamma(3, 2)"),
        ("pareto", stats.pareto, "pareto(3, 2)"),
    ],
)
def test_estimates_and_distances_are_those_of_scipy(family, reference, text):
    series = drawn(text, 1_000)
    fit, theirs = by_family(series)[family], reference(*reference.fit(series.values, floc=0))
    four_digits = 1e-3
    assert fit.distribution.mean == pytest.approx(theirs.mean(), rel=four_digits)
    assert fit.distribution.variance == pytest.approx(theirs.var(), rel=3 * four_digits)
    distance = stats.kstest(series.values, theirs.cdf).statistic
    assert fit.distance == pytest.approx(distance, abs=four_digits)


def test_erlang_has_the_likeliest_whole_shape():
    series = drawn("gamma(3.4, 2)", 1_000)
    likeliest = max(
        range(1, 9), key=lambda k: stats.gamma.logpdf(series.values, k, 0, series.mean / k).sum()
    )
    assert by_family(series)["erlang"].distribution.shape == likeliest


def test_equal_gaps_are_a_constant_despite_subtraction():
    gaps = series_of(Arrivals(tuple(n / 10 for n in range(5_000))))["interarrival"]
    assert [(fit.family, fit.distribution.mean) for fit in gaps.fits] == [("constant", 0.1)]
    assert not gaps.cautions(gaps.fits[0])


def test_a_few_recurring_values_are_listed():
    series = DataSeries("gaps", np.array([0.0, 2, 2, 5] * 10), TIME)
    assert series.fits[0].text == "choice([0 s, 2 s, 5 s], [10, 20, 10])"
    assert all(series.is_poor(fit) for fit in series.fits[1:])


def test_rounding_does_not_change_the_family():
    series = DataSeries("gaps", np.round(drawn("exponential(mean = 30)").values), TIME)
    assert series.fits[0].family == "exponential"


def test_many_zeros_make_every_fit_poor():
    values = drawn("exponential(mean = 1)").values * (np.arange(5_000) % 5 > 1)
    series = DataSeries("gaps", values, TIME)
    assert min(fit.distance for fit in series.fits) >= 0.4
    assert series.verdict(series.fits[0]).startswith("Even the best fit is poor")
    assert any("2,000 of the 5,000" in caution for caution in series.cautions(series.fits[0]))


@pytest.mark.parametrize(
    ("times", "cause"), [((1.0, 2.0), "at least 10 gaps"), ((0.0,) * 20, "same instant")]
)
def test_what_cannot_be_fitted_is_refused(times, cause):
    with pytest.raises(ModelError, match=cause):
        series_of(Arrivals(times))


@pytest.mark.parametrize(
    ("text", "count"), [("pareto(1.1, 1)", 500), ("poisson(0.4)", 500), ("uniform(0, 1)", 30)]
)
def test_false_alarms_are_as_rare_as_stated(text, count):
    trials = 2_000
    samples = drawn(text, trials * count).values.reshape(trials, count)
    alarms = sum(correlation_of(sample).found for sample in samples)
    assert alarms <= stats.binom.isf(1e-5, trials, FALSE_ALARMS)


def test_correlation_is_found_and_is_that_of_the_ranks():
    values = np.exp(signal.lfilter([1], [1, -0.3], np.random.default_rng(1).normal(size=2_000)))
    correlation = correlation_of(values)
    assert correlation.found
    spearman = stats.spearmanr(values[1:], values[:-1]).statistic
    assert correlation.strongest == (1, pytest.approx(spearman, abs=6 / len(values)))


def test_ssq1_has_poisson_arrivals():
    series = series_of(TraceFile().read(str(outside_data("ssq1.dat")), Context({})))
    gaps = series["interarrival"]
    assert gaps.fits[0].family == "exponential"
    assert not gaps.cautions(gaps.fits[0])
    assert series["service"].mean == pytest.approx(25.718844 - 18.593993)


def test_the_azure_trace_is_correlated_and_fits_nothing():
    table = {"file": str(outside_data("azure_llm_code_first5000.csv")), "time": "TIMESTAMP"}
    gaps = series_of(TraceFile().read(table, Context({})))["interarrival"]
    assert all(gaps.is_poor(fit) for fit in gaps.fits)
    assert "correlated" in gaps.cautions(gaps.fits[0])[0]


STATIONS = """
[nodes.first] # brings its own
type = "station"
discipline = "wfq"
weights = { a = 2, b = 3 }
to = "second"

[nodes.second]
type = "station"
service = { a = 0.1, b = 0.2 }
to = "line"

[nodes.line]
type = "trunk"
circuits = 2
"""


@pytest.mark.parametrize(
    "trace",
    [
        'trace = { file = "t.csv", service = 2, class = 3 }',
        'trace.file = "t.csv"\ntrace.service = 2\ntrace.class = 3',
        '[nodes.in.trace]\nfile = "t.csv"\nservice = 2\nclass = 3',
    ],
)
def test_a_trace_is_replaced_in_the_models_own_text(tmp_path, trace):
    (tmp_path / "t.csv").write_text("".join(f"{2 * n},1,{'abb'[n % 3]}\n" for n in range(31)))
    path = tmp_path / "m.toml"
    path.write_text(f'# Mine\n[nodes.in]\ntype = "source"\nto = "first"\n{trace}\n{STATIONS}')
    model = qviz.load(path)
    text, remarks = without_trace(model, "in", best_of(model.nodes["in"].trace))
    fitted = load_text(text, Origin("fitted"))
    assert text.startswith("# Mine\n")
    assert "# brings its own" in text
    assert list(fitted.nodes) == list(model.nodes)
    source, first, second, line = fitted.nodes.values()
    assert (source.interarrival.mean, source.job_class) == (2, "b")
    assert (first.service.mean, second.service["b"].mean, line.holding.mean) == (1, 0.2, 1)
    assert fitted.run.until == 60
    assert any("classes are lost" in remark for remark in remarks)


@pytest.mark.parametrize(
    ("columns", "load"),
    [({"services": (5.0,) * 20}, 2.5 / 4), ({"sizes": (8e3,) * 20}, 0.8), ({}, 0.8)],
)
def test_a_new_model_keeps_up(columns, load):
    fits = best_of(Arrivals(tuple(2.0 * n for n in range(20)), **columns))
    model = load_text(new_model('a "b".csv', fits).text, Origin("fitted"))
    station = model.nodes["queue"]
    service = station.service.mean if station.service else 8e3 / station.rate
    assert service / 2 / station.servers == pytest.approx(load)
    assert model.title == 'Fitted to a "b".csv'
