"""Least squares, Huber's robust regression and simple exponential smoothing.

statsmodels has all three, and the tests hold these against it. It is not used here because loading it, with the parts
of SciPy that it needs, takes longer than all the fitting of a run.
"""

import numpy as np

from slotwise.common.arrays import Floats

HUBER_T = 1.345  # 95% as efficient as least squares, if the errors are normal
MAD_OF_A_NORMAL = 0.6744897501960817
TOLERANCE, MOST_STEPS = 1e-5, 50
EXACT = 1e-9
SMOOTHING_STEP = 0.001


def least_squares(values: Floats, design: Floats) -> Floats:
    """The coefficients of the design's columns that fit the values best."""
    return np.linalg.lstsq(design, values)[0].astype(float)


def huber_regression(values: Floats, design: Floats) -> Floats:
    """The coefficients by iteratively reweighted least squares, in which outliers count for less."""
    coefficients = least_squares(values, design)
    for _ in range(MOST_STEPS - 1):
        errors = np.abs(values - design @ coefficients)
        if np.median(errors) < EXACT:  # which leaves no scale to weigh outliers by
            break
        limit = HUBER_T * np.median(errors) / MAD_OF_A_NORMAL
        roots = np.sqrt(limit / np.maximum(errors, limit))
        before, coefficients = coefficients, least_squares(roots * values, roots[:, None] * design)
        if np.abs(coefficients - before).max() <= TOLERANCE:
            break
    return coefficients


def smoothed(values: Floats, first_level: float, bounds: tuple[float, float]) -> Floats:
    """The level after each value. Of the smoothing constants within `bounds`, it uses that which forecasts best."""
    constants = np.arange(bounds[0], bounds[1] + SMOOTHING_STEP / 2, SMOOTHING_STEP)
    levels = np.full((len(values) + 1, len(constants)), float(first_level))
    for month, value in enumerate(values):
        levels[month + 1] = levels[month] + constants * (value - levels[month])
    squared_errors = np.square(values[:, None] - levels[:-1]).sum(axis=0)
    return levels[1:, np.argmin(squared_errors)]
