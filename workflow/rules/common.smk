import re

INSTANCE = "results/instances/{instance}"


def one_of(names):
    return "|".join(re.escape(name) for name in names) or "(?!)"


def every_instance(name):
    return expand(f"{INSTANCE}/{name}", instance=STUDY.scenarios, strategy=STUDY.config.strategies)


wildcard_constraints:
    instance=one_of(STUDY.scenarios),
    strategy=one_of(STUDY.config.strategies),
