"""Booking in turn is advised only where the file says who is urgent. The clinics here are synthetic."""

from functools import cache

import pandas as pd
import pytest
from practices import Clinic, Practice
from sentences import check_every_sentence
from six_clinics import export_of
from support import ROOT

import slotwise

IN_TURN_COUNTS = ROOT / "tests" / "faults" / "advice" / "in_turn_counts.csv"  # booked in turn, with 20% urgent


@cache
def urgent_first():
    """Every class is booked strictly in turn, so the only patients seen early are the urgent ones."""
    return Clinic(Practice(referrals=(3, 7), slots=10.02), waiting=800).run().export()


def lever_names(result):
    return set(result.levers.lever)


@pytest.mark.parametrize(
    "export",
    [
        lambda: urgent_first().drop(columns="priority"),
        lambda: urgent_first().assign(priority="Routine"),
        lambda: urgent_first().assign(
            priority=lambda rows: rows.priority.where(rows.referral_date < "2024", "Routine")
        ),
        lambda: urgent_first().assign(priority=lambda rows: ["Routine"] * (len(rows) - 1) + ["Urgent"]),
        lambda: IN_TURN_COUNTS,
    ],
    ids=["rows without classes", "one class for everyone", "no longer recorded", "one urgent row", "counts"],
)
def test_urgent_patients_short_waits_are_not_offered_as_a_gain(export, tmp_path):
    result = slotwise.plan(export(), futures=30, out=tmp_path)
    assert result.to_dict()["fit"]["out_of_turn"] > 0.15
    assert "book in turn" not in lever_names(result) and "in turn" not in repr(result).lower()
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Booking in turn was not tried" in report and "book in turn" not in report.lower()


def test_with_its_classes_the_same_clinic_is_seen_to_book_in_turn():
    assert slotwise.fit(urgent_first()).out_of_turn < 0.03


def test_each_list_of_a_hospital_is_judged_by_its_own_classes():
    known = export_of("out of turn").assign(specialty="Known")
    unknown = urgent_first().assign(specialty="Unknown", priority="Routine")
    lists = slotwise.plan(pd.concat([known, unknown]), by="specialty", futures=30)
    assert "Booking in turn would help most" in lists["Known"].headline
    assert "book in turn" not in lever_names(lists["Unknown"])


def test_asking_for_less_booking_out_of_turn_is_warned_of():
    result = slotwise.plan(urgent_first().drop(columns="priority"), futures=30, out_of_turn=0)
    assert any("does not say who is urgent" in warning for warning in result.warnings)
    check_every_sentence(result)
    with_classes = slotwise.plan(export_of("out of turn"), futures=30, out_of_turn=0)
    assert not any("who is urgent" in warning for warning in with_classes.warnings)


def test_fit_says_that_its_share_out_of_turn_may_be_urgent_patients(tmp_path):
    slotwise.fit(IN_TURN_COUNTS, out=tmp_path)
    assert "does not say who is urgent" in (tmp_path / "report.html").read_text("utf-8")


def test_so_is_lowering_the_share_that_fit_saved(tmp_path):
    slotwise.fit(IN_TURN_COUNTS, out=tmp_path)
    referrals, config = pd.read_csv(IN_TURN_COUNTS)[["month", "referrals"]], tmp_path / "settings.yaml"
    for given, is_warned_of in (({}, False), ({"out_of_turn": 0}, True)):
        result = slotwise.plan(referrals, config=config, futures=20, **given)
        assert any("who is urgent" in warning for warning in result.warnings) == is_warned_of
