"""Referrals, removals and the number seen are forecast together. The lists here are synthetic."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from practices import Clinic, Practice
from published_lists import BANDS, by_quarter, table, unsteady
from support import ROOT

import slotwise

ONE_OFF_DIP = ROOT / "tests" / "faults" / "advice" / "one_off_dip.csv"  # 370 seen a month, but 115 for three months


def plan(export, **options):
    return slotwise.plan(export, **{"futures": 60, "flex": 0} | options)


def months_of(result):
    return result.trajectory.query("scenario == 'no_change'")


@cache
def steady():
    return table(np.full(36, 400), 376)


def test_a_dip_that_both_flows_shared_once_is_no_shortage():
    result = plan(ONE_OFF_DIP)
    assert months_of(result).slots.sum() == pytest.approx(4440, rel=0.005)
    assert months_of(result).referrals.sum() == pytest.approx(4800, rel=0.025)
    assert months_of(result).waiting.to_numpy() == pytest.approx(1452, rel=0.07)
    assert "2025-05-01..2025-07-31" in " ".join(result.notes)


def test_a_dip_that_comes_every_year_is_part_of_the_clinic():
    season = np.where(np.arange(36) % 12 == 7, 0.4, 1)
    result = slotwise.fit(table(400 * season, 376 * season).drop(columns=BANDS))
    assert result.to_dict()["fit"]["seen"] == pytest.approx(376 * 11.4, rel=0.02)


def test_referrals_that_fell_with_the_number_seen_are_forecast_to_stay_down():
    fall = np.array([*[1] * 8, 0.7, 0.6, 0.5, 0.5, 0.5])
    export = table(400 * fall, 376 * fall)
    months = months_of(plan(export))
    assert months.referrals.mean() < 260 and months.seen.mean() == pytest.approx(210, rel=0.05)
    assert months.waiting.to_numpy() == pytest.approx(export.waiting.iloc[-1], rel=0.15)


def test_a_list_that_has_grown_for_four_years_on_fixed_slots_goes_on_growing():
    export = table(np.full(48, 400), 370, removal=0, settling=0).drop(columns=BANDS)
    result = plan(export)
    months = months_of(result)
    assert months.slots.sum() == 370 * 12 and "With slots as they are" in result.headline
    assert months.waiting.iloc[-1] - export.waiting.iloc[-1] == pytest.approx(30 * 12, rel=0.3)


def test_so_does_one_whose_number_seen_is_noisy():
    slots = 360 * np.random.default_rng(1).lognormal(0, 0.08, 48)
    export = table(np.full(48, 400), slots, removal=0, settling=0).drop(columns=BANDS)
    assert months_of(plan(export)).waiting.iloc[-1] - export.waiting.iloc[-1] > 0.6 * 40 * 12


@pytest.mark.parametrize("seed", range(2))
def test_growth_by_chance_is_not_carried_forward_and_no_slot_is_added(seed):
    """The list is in balance, but for two bad months last spring."""
    referrals, slots = unsteady(seed)
    slots[26:28] *= 0.7
    export = table(referrals, slots, waiting=1800, removal=0.013, seed=seed, settling=0).drop(columns=BANDS)
    months = months_of(plan(export))
    then, now, end = export.waiting.iloc[-13], export.waiting.iloc[-1], months.waiting.iloc[-1]
    assert now - then > 150 and abs(end - now) < 0.5 * (now - then)
    assert months.seen.to_numpy() == pytest.approx(months.slots, rel=0.01)
    assert months.slots.sum() <= max(export.seen[-12:].sum(), export.seen[-3:].sum() * 4)


def test_slots_that_are_given_do_not_follow_the_referrals():
    export = table(*unsteady(0)).drop(columns=BANDS)
    seen = plan(export, capacity=4000).to_dict()["strategies"]["regular"]
    assert (seen["seen_in_horizon_low"], seen["seen_in_horizon_high"]) == (4000, 4000)


def test_removals_that_come_soon_after_referral_leave_slots_their_effect():
    referrals = 700 * np.random.default_rng(2).lognormal(0, 0.15, 36)
    export = table(referrals, 0.55 * referrals.mean(), waiting=900, removal=0.03, early=0.4)
    result = plan(export.drop(columns=BANDS))
    fitted, ends = result.to_dict()["fit"], result.levers.groupby("lever").first()
    assert fitted["early_removal"] == pytest.approx(0.4, abs=0.04) and fitted["removal"] < 0.06
    gained = ends.still_waiting["no change"] - ends.still_waiting["add 5% more slots"]
    assert 0.65 < gained / (ends.slots["add 5% more slots"] - ends.slots["no change"]) <= 1
    given = plan(export.drop(columns=BANDS), removal=0).trajectory.query("scenario == 'plan'")
    assert not given.removed.any()


def test_a_removal_rate_that_is_given_is_certain():
    export = Clinic(Practice(referrals=(1, 3), slots=3, removal=0.02), waiting=400).run().export()
    assert not plan(export, removal="0%").waits.filter(like="left_unseen").to_numpy().any()


def test_a_quarterly_table_is_fitted_as_a_monthly_one_is():
    monthly, quarterly = (slotwise.fit(export).to_dict()["fit"] for export in (steady(), by_quarter(steady())))
    assert (quarterly["seen"], quarterly["waiting"]) == (376 * 12, steady().waiting.iloc[-1])
    assert quarterly["removal"] == pytest.approx(monthly["removal"], abs=0.003)


@pytest.mark.parametrize("layout", [lambda rows: rows, by_quarter], ids=["months", "quarters"])
def test_a_list_and_those_seen_are_enough(layout):
    export = layout(steady()).drop(columns=["referrals", "removed", *BANDS])
    result = plan(export)
    months, net = months_of(result), (steady().referrals - steady().removed)[-24:].mean()
    assert months.referrals.mean() == pytest.approx(net, rel=0.03) and months.removed.abs().max() < 1
    assert "net additions" in " ".join(result.notes)


def test_with_its_removals_a_table_gives_its_referrals_back():
    flows = slotwise.fit(steady().drop(columns=["referrals", *BANDS])).flows
    assert flows.referrals.round().tolist() == steady().referrals[1:].tolist()


def test_a_poor_verdict_advises_in_one_line_and_checks_only_what_the_file_has():
    export = table(np.repeat([400, 400, 520], 12), 376)
    result = plan(export, list_target="60%@18w")
    assert result.to_dict()["fit"]["grade"] == "poor" and "would help most" in result.headline
    assert "the ranges are widened. Look again in three months" in " ".join(repr(result).split())
    assert {check["measure"] for check in result.to_dict()["fit"]["checks"]} == {"size", "share"}


def test_flows_that_cannot_be_true_get_no_advice_alone_or_among_other_lists():
    sound = table(np.full(24, 400), 360).drop(columns="removed")
    unsound = sound.assign(seen=3 * sound.seen)  # as if follow-ups were counted among those seen
    lists = plan(pd.concat([sound.assign(unit="Sound"), unsound.assign(unit="Unsound")]), by="unit", budget=200)
    assert "cannot all be true" in lists["Unsound"].headline and "would help" not in lists["Unsound"].headline
    shares = lists.budget.groupby("list").extra_slots.sum()
    assert shares["Unsound"] == 0 < shares["Sound"]


def test_a_list_that_doubles_in_a_month_is_asked_about():
    export = steady().drop(columns=["removed", *BANDS])
    export.loc[32:, "waiting"] += 1200
    assert any("in Sep 2025, which its flows do not explain" in warning for warning in plan(export).warnings)
