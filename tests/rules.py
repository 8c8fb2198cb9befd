"""Rules that hold a sentence against a result's tables."""

import re

N = r"(−?[\d,]+(?:\.\d+)?)"
RULES = []
REACHED = set()  # the patterns that some sentence has matched; tests/every_rule.py checks that all have


def rule(pattern):
    def register(check):
        RULES.append((re.compile(pattern.replace("#", N)), check))
        return check

    return register


def value(text):
    return float(text.replace(",", "").replace("−", "-"))


def shows(text, true):
    """To the digits shown."""
    return abs(value(text) - true) <= 0.5001 * 10.0 ** -len(text.partition(".")[2]) + 1e-6


class Tables:
    def __init__(self, result):
        self.result, self.json = result, result.to_dict()
        names = list(result.summary.index)
        self.best = next(name for name in ("optimal", "reviewed", "plan") if name in names)
        self.base = "current" if "current" in names else "regular"
        self.old, self.new = result.summary.loc[self.base], result.summary.loc[self.best]
        days = result.capacity.set_index("date")
        self.change = days[self.best] - days[self.base]
        self.added, self.removed = self.change.clip(lower=0).sum(), -self.change.clip(upper=0).sum()
        if (rows := result.sessions) is not None:
            self.added, self.removed = (rows.plan > rows[self.base]).sum(), (rows.plan < rows[self.base]).sum()
        self.size, self.gain, self.forecast = (self.json.get(part) for part in ("size", "gain", "forecast"))

    def waits(self, whose):
        if not whose:
            return self.old.attended_mean_days, self.new.attended_mean_days
        means = self.result.waits.set_index(["priority", "strategy"]).attended_mean_days[whose]
        return means[self.base], means[self.best]
