"""What `fit` saved stands in for an export, and gives way to a newer one."""

import json
from pathlib import Path

import pandas as pd
import pytest
import yaml
from practices import EXPORT, Clinic, Practice
from support import ROOT, edit
from test_compatibility import paths

import slotwise
from slotwise import SlotwiseError

RECORD = Clinic(Practice(slots=9.6, removal=0.01, notice=((7, 7), (0, 0)))).run()
DECEMBER, MARCH = RECORD.export(), RECORD.export(EXPORT + 90)
HISTORY = DECEMBER[["referral_date", "priority"]]
FORMAT_1 = """\
# Fitted to the list up to 2026-12-31. The capacity is a year of patients seen, so it leaves out no-shows.
capacity: {capacity}
backlog: backlog.csv
removal: {removal}
out_of_turn: {out_of_turn}
"""


def plan(source, **options):
    return slotwise.plan(source, futures=20, **options)


@pytest.fixture
def saved(tmp_path):
    slotwise.fit(DECEMBER, out=tmp_path)
    return tmp_path / "settings.yaml"


@pytest.fixture(params=["with a record", "format 1"])
def config(request, saved):
    if request.param == "format 1":
        saved.write_text(FORMAT_1.format(**yaml.safe_load(saved.read_text())))
    return saved


def test_a_review_has_the_newer_list(config):
    current = plan(DECEMBER, config=config).capacity
    review = plan(MARCH, config=config, today="2027-04-01", current=current)
    assert review.to_dict()["backlog"] == RECORD.waiting(EXPORT + 90) != RECORD.waiting()
    assert any("fitted to the list up to 2026-12-31" in note for note in review.notes)


@pytest.mark.parametrize("source", [DECEMBER, HISTORY], ids=["export", "history"])
def test_a_years_slots_are_not_put_into_half_a_year(config, source):
    slots = plan(source, config=config, end="2027-06-30").summary.slots["regular"]
    assert slots == pytest.approx(9.6 * 129, rel=0.01)


@pytest.mark.parametrize("source", [DECEMBER, HISTORY], ids=["export", "history"])
def test_no_shows_are_counted_once(config, source):
    usual, missing = (plan(source, config=config, no_show=rate) for rate in (None, "10%"))
    assert missing.summary.still_waiting["regular"] == pytest.approx(usual.summary.still_waiting["regular"], rel=0.005)
    assert not any("no_show" in note for note in missing.notes)


def test_a_history_alone_has_the_saved_lead_times(saved):
    with_export, without = (plan(source, config=saved).waits.attended_mean_days for source in (DECEMBER, HISTORY))
    assert without[0] == pytest.approx(7, abs=0.2) and without.tolist() == pytest.approx(with_export.tolist(), rel=0.03)


def test_newer_slots_replace_the_saved_ones_but_not_the_users(saved):
    later = Clinic(Practice(slots=9.6, removal=0.01)).changed(EXPORT, slots=7).run().export(EXPORT + 181)
    assert plan(later, config=saved).summary.slots["regular"] == pytest.approx(7 * 261, rel=0.01)
    edit(saved, f"\ncapacity: {yaml.safe_load(saved.read_text())['capacity']}", "\ncapacity: 3000")
    assert plan(later, config=saved).summary.slots["regular"] == 3000


def test_values_of_format_1_may_be_the_users_so_they_stand_and_are_named(saved):
    saved.write_text(FORMAT_1.format(capacity=3000, removal=0.05, out_of_turn=0))
    result = plan(DECEMBER, config=saved)
    assert (result.summary.slots["regular"], result.to_dict()["settings"]["removal"]) == (3000, 0.05)
    assert any("capacity is 3000 there" in note and "removal is 0.05 there" in note for note in result.notes)


def test_a_saved_list_that_is_out_of_date_is_named(config):
    result = plan(MARCH[["referral_date", "priority"]], config=config)
    assert any("list is that of 2026-12-31, and lacks those referred since" in note for note in result.notes)


@pytest.mark.parametrize("source", [DECEMBER, HISTORY], ids=["export", "history"])
def test_the_settings_of_a_run_repeat_it(config, source):
    first = plan(source, config=config, end="2027-06-30", no_show="5%")
    pd.testing.assert_frame_equal(slotwise.plan(source, **first.to_dict()["settings"]).summary, first.summary)


def test_a_saved_list_is_not_that_of_an_earlier_day(config):
    with pytest.raises(SlotwiseError, match="list is that of 2026-12-31, which is after 2026-01-01"):
        slotwise.backtest(HISTORY, config=config, futures=20)
    assert slotwise.backtest(HISTORY, config=config, backlog="0,600", futures=20).to_dict()["backlog"] == 600


def test_a_damaged_record_is_named(saved):
    edit(saved, "up_to: '2026-12-31'", "up_to: soon")
    with pytest.raises(SlotwiseError, match="fitted"):
        plan(DECEMBER, config=saved)


def test_a_stored_fit_with_its_record_opens(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT / "tests" / "stored" / "1" / "verdict")
    stored, export = json.loads(Path("summary.json").read_text()), ROOT / "tests/faults/exports/class_waits.csv"
    assert paths(stored) <= paths(slotwise.fit(export, out=tmp_path).to_dict())
    for name in ("verdict.csv", "replay.csv"):
        assert set(pd.read_csv(name)) <= set(pd.read_csv(tmp_path / name))
    result = plan(pd.read_csv(export).iloc[:, :2], config="settings.yaml")
    assert result.to_dict()["backlog"] == stored["fit"]["waiting"]
    assert result.waits.attended_mean_days[:3].tolist() == pytest.approx([7, 21, 28], abs=2)
