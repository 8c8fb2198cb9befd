"""The small numerical routines that spare a run from loading statsmodels and SciPy give those libraries' answers."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import chi2

from slotwise.calibration.fitting.removals import BANDS, BY_CHANCE
from slotwise.calibration.fitting.search import minimum_between, root_between
from slotwise.forecast.regression import huber_regression, smoothed

api = pytest.importorskip("statsmodels.api")


@pytest.mark.parametrize("seed", range(10))
def test_hubers_regression(seed):
    rng = np.random.default_rng(seed)
    months = np.arange(rng.integers(30, 96))
    values = 0.01 * months + 0.1 * rng.standard_t(2, len(months))
    for design in (np.column_stack([np.ones(len(months)), months]), np.eye(12)[months % 12]):
        theirs = api.RLM(values, design).fit(conv="coefs", tol=1e-5).params
        assert huber_regression(values, design) == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_exponential_smoothing(seed):
    rng = np.random.default_rng(seed)
    values = 1 + np.cumsum(rng.normal(0, 0.01 * (seed % 5), 60)) + rng.normal(0, 0.08, 60)
    model = api.tsa.ExponentialSmoothing(
        values, bounds={"smoothing_level": (0.15, 0.5)}, initialization_method="known", initial_level=1
    )
    assert smoothed(values, 1, (0.15, 0.5)) == pytest.approx(model.fit().level, abs=5e-4)


@pytest.mark.parametrize("answer", [-0.21, 0.0007, 0.033, 0.49])
def test_the_searches_agree_with_scipys(answer):
    def crossing(x):
        return np.exp(-8 * x) - np.exp(-8 * answer)

    assert root_between(crossing, 0.5, -0.25, 1e-5) == pytest.approx(brentq(crossing, -0.25, 0.5), abs=1e-5)
    assert minimum_between(lambda x: crossing(x) ** 2, -0.25, 0.5, 5e-3) == pytest.approx(answer, abs=5e-3)


def test_the_critical_values_are_chi_squareds():
    assert pytest.approx({df: chi2.isf(0.001, df) for df in range(1, len(BANDS) + 1)}, abs=1e-3) == BY_CHANCE
