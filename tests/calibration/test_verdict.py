"""The verdict, on synthetic clinics whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from practices import EXPORT, Clinic, Practice
from verdicts import judged

import slotwise

STEADY = Clinic(Practice(referrals=(3, 17), slots=19.4, removal=0.01), waiting=1200)
LAST_SPRING = EXPORT - 300
CHANGES = {
    "referrals": {"referrals": (4.5, 25.5)},
    "slots": {"slots": 11},
    "removals": {"removal": 0.15},
    "order": {"rates": (1, 1)},
}


@pytest.fixture(scope="module")
def record():
    return STEADY.run()


def test_a_steady_clinic_is_good_and_the_checks_hold_its_real_figures(record):
    result = slotwise.fit(record.export())
    assert result.grade == "good" and result.verdict.start.nunique() == 4
    year = result.verdict[result.verdict.start == "2026-01-01"].set_index("measure")
    assert year.real["wait"].tolist() == pytest.approx(record.waits(EXPORT - 364, EXPORT), abs=1e-3)
    sizes = np.array([record.waiting(EXPORT - (pd.Timestamp("2026-12-31") - date).days) for date in result.replay.date])
    unchanged, forecast = record.waiting(EXPORT - 365), result.replay.forecast_waiting
    assert year.unchanged_error["size"] == pytest.approx(np.abs(unchanged - sizes).sum() / sizes.sum(), abs=1e-4)
    assert year.error["size"] == pytest.approx(np.abs(forecast - sizes).sum() / sizes.sum(), abs=2e-4)


def test_the_forecast_graded_is_the_one_that_a_user_got_then(record):
    then = slotwise.plan(record.export(EXPORT - 365), flex=0, list_target="1", futures=400)
    given = then.list_by_month.query("strategy == 'regular'").value
    assert slotwise.fit(record.export()).replay.forecast_waiting.tolist() == pytest.approx(given.tolist(), rel=0.02)


@pytest.mark.parametrize("cause", CHANGES)
def test_a_change_of_practice_fails_it_and_is_diagnosed(record, cause):
    export = STEADY.changed(LAST_SPRING, **CHANGES[cause]).run().export()
    result, steady = slotwise.fit(export), slotwise.fit(record.export())
    fit = result.to_dict()["fit"]
    assert (result.grade, fit["cause"]) == ("poor", cause)
    assert fit["worst"]["error"] > 1.5 * fit["worst"]["allowed"]
    # Nothing after a forecast's date reaches it.
    assert result.replay.forecast_waiting.equals(steady.replay.forecast_waiting)


def test_a_closure_that_kept_urgent_patients_waiting_is_a_miss_in_slots():
    export = STEADY.changed(EXPORT - 80, slots=0).changed(EXPORT - 30, slots=19.4).run().export()
    fit = slotwise.fit(export).to_dict()["fit"]
    assert (fit["grade"], fit["worst"]["priority"], fit["cause"]) == ("poor", "Urgent", "slots")


def test_one_class_can_fail_it_while_the_list_is_right():
    result = slotwise.fit(STEADY.changed(LAST_SPRING, notice=((10, 10), (0, 0))).run().export())
    assert result.grade == "poor" and "Urgent patients" in repr(result)
    assert set(result.verdict.query("measure == 'size'").grade) == {"good"}


def test_the_share_is_that_under_the_targets_wait(record):
    result = slotwise.fit(record.export(), list_target="92%@6w")
    assert result.to_dict()["fit"]["wait_days"] == 42
    assert (result.verdict.query("measure == 'share'").real < 0.7).all()


def test_only_a_long_exclusion_spoils_a_test(record):
    tests = [
        slotwise.fit(record.export(), exclude=days).verdict.start.nunique()
        for days in ("2026-11-05", "2026-11-01..2026-11-30")
    ]
    assert tests[0] == 4 > tests[1]


@pytest.mark.parametrize("months", [3, 9, 15])
def test_a_short_record_is_untested(months):
    export = Clinic(Practice(slots=14), waiting=0).run().export(referred_from=EXPORT - 30 * months)
    assert slotwise.fit(export).grade == "untested"
    assert "untested" in slotwise.plan(export, futures=20)._report.findings.warnings[0]


def test_a_poor_verdict_says_what_holds_and_widens_the_ranges(command, monkeypatch):
    STEADY.changed(LAST_SPRING, **CHANGES["referrals"]).run().export().to_csv("export.csv", index=False)
    for line in (["plan"], ["size", "--list-target", "92%@18w"]):
        text = " ".join(command(*line, "export.csv", "--futures", 20)[1].split())
        assert text.index("past poorly, so the ranges are widened") < text.index("You may still rely on")
        assert "and on the forecast of the mean wait of Urgent patients. The rest" in text

    def width():
        end = slotwise.plan("export.csv", capacity=5000, year_noise=0, month_noise=0, futures=200).summary.loc[
            "regular"
        ]
        return end.still_waiting_high - end.still_waiting_low

    widened = width()
    monkeypatch.setattr(
        "slotwise.calibration.fitting.verdict.Verdict.widened", lambda self, uncertainty, real: uncertainty
    )
    assert widened > 1.2 * width()


def test_a_good_verdict_foretells_close_waits():
    """A few of the clinics of benchmarks/verdicts.py."""
    clinics = pd.DataFrame(map(judged, range(40)))
    good = clinics[clinics.grade == "good"]
    assert good.is_close.mean() >= 0.9 and good.is_close.mean() > clinics[clinics.grade == "poor"].is_close.mean()
    assert (clinics[clinics.is_plain & clinics.is_larger].grade == "good").mean() >= 0.8
