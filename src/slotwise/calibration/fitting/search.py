"""Finding a root or a minimum of a function of one number.

Every `plan` on an export needs both. scipy.optimize takes longer to load than these searches take to run.
"""

import math
from collections.abc import Callable

GOLDEN = (5**0.5 - 1) / 2


def root_between(function: Callable[[float], float], one: float, other: float, tolerance: float) -> float:
    """Where a function crosses zero, by Ridders' method. It must have opposite signs at the two ends."""
    at_one, at_other, root = function(one), function(other), math.inf
    while True:
        middle = (one + other) / 2
        at_middle = function(middle)
        if not (spread := math.sqrt(at_middle**2 - at_one * at_other)):
            return middle
        # A plain float, whatever the function returns, as a fitted value is saved in YAML.
        before, root = root, float(middle + (middle - one) * math.copysign(1, at_one - at_other) * at_middle / spread)
        if abs(root - before) <= tolerance or not (at_root := function(root)):
            return root
        if at_middle * at_root < 0:
            one, at_one, other, at_other = middle, at_middle, root, at_root
        elif at_one * at_root < 0:
            other, at_other = root, at_root
        else:
            one, at_one = root, at_root


def minimum_between(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a function with one dip is least, by golden-section search."""
    left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
    at_left, at_right = function(left), function(right)
    while right - left > tolerance / 2:
        if at_left <= at_right:
            high, right, at_right = right, left, at_left
            left = high - GOLDEN * (high - low)
            at_left = function(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + GOLDEN * (high - low)
            at_right = function(right)
    return left if at_left <= at_right else right
