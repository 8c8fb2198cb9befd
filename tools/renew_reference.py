"""Make the tables in results/ the reference against which reruns are checked: `make reference`.

Do this only when a change is meant to alter the study's results, and say why in its commit.
"""

import json
import shutil

import yaml

from slotwise.study.bundle import BUNDLE, REFERENCE
from slotwise.study.config.study import load_study
from slotwise.study.report.reference import SETTINGS, TABLES

if __name__ == "__main__":
    study = load_study(yaml.safe_load((BUNDLE / "config" / "config.yaml").read_text(encoding="utf-8")))
    for name in TABLES:
        shutil.copy(BUNDLE / study.config.results / "tables" / f"{name}.csv", REFERENCE)
    settings = json.dumps(study.reference_settings, indent=2, sort_keys=True)
    (REFERENCE / SETTINGS).write_text(f"{settings}\n", encoding="utf-8")
