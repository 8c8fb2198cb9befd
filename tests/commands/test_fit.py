"""`fit`, and the other commands on an export. Exports come from the tests' own receptionist, and are synthetic."""

import datetime as dt
import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from receptionist import refer, run

import slotwise
from slotwise import SlotwiseError

START, END = dt.date(2022, 1, 1), dt.date(2026, 12, 31)
BANDS = {"0-18 weeks": (0, 126), "18-52 weeks": (127, 364), "over 52 weeks": (365, 9999)}
QUICK = {"futures": 40}


@cache
def export(removal=0.04, out_of_turn=0.4, slots=17):
    patients = refer((3, 17), START, END)
    run(patients, lambda day: slots * (day.weekday() < 5), START, END, removal=removal, out_of_turn=out_of_turn)
    rows = [(p.referred, ["urgent", "routine"][p.priority], p.seen, p.removed) for p in patients]
    frame = pd.DataFrame(rows, columns=["referral_date", "priority", "seen_date", "removed_date"])
    return frame.astype({name: "M8[s]" for name in frame if "date" in name})


def waiting(rows, day):
    return rows[(rows.referral_date <= day) & ~(rows.seen_date <= day) & ~(rows.removed_date <= day)]


def table(rows, every="ME"):
    found = []
    ends = pd.date_range(START, END, freq=every)
    for before, end in zip(ends, ends[1:], strict=False):
        waited = (end - waiting(rows, end).referral_date).dt.days
        flows = (rows[name].between(before, end, inclusive="right").sum() for name in ("referral_date", "seen_date"))
        found.append(
            (
                before + pd.Timedelta(days=1),
                *flows,
                len(waited),
                *(waited.between(*band).sum() for band in BANDS.values()),
            )
        )
    return pd.DataFrame(found, columns=["month" if every == "ME" else "week", "referrals", "seen", "waiting", *BANDS])


@pytest.mark.parametrize(
    ("removal", "out_of_turn", "slots"), [(0.04, 0.4, 17), (0.01, 0, 19), (0.15, 0.7, 14), (0, 0.2, 19)]
)
def test_the_rates_and_the_list_are_recovered(removal, out_of_turn, slots):
    rows = export(removal, out_of_turn, slots)
    result = slotwise.fit(rows)
    assert result.removal == pytest.approx(removal, rel=0.2) and result.out_of_turn == pytest.approx(
        out_of_turn, abs=0.05
    )
    found = result.backlog.set_index(["referral_date", "priority"])["count"]
    assert found.to_dict() == waiting(rows, pd.Timestamp(END)).groupby(["referral_date", "priority"]).size().to_dict()
    fit = result.to_dict()["fit"]
    assert fit["grade"] == "good" and fit["list_error"] < 0.03 and fit["within_error"] < 0.03
    assert fit["slots"] == (rows.seen_date.dt.year == 2026).sum() and not result.flows.unexplained.any()


@pytest.mark.parametrize("every", ["ME", "W"])
def test_a_table_by_period_gives_the_same(every):
    periods = table(export().query("priority == 'routine'"), every)
    result = slotwise.fit(periods)
    assert result.removal == pytest.approx(0.04, rel=0.2) and result.out_of_turn == pytest.approx(0.4, abs=0.05)
    waited = (pd.Timestamp(result.to_dict()["fit"]["date"]) - result.backlog.referral_date).dt.days
    assert [result.backlog["count"][waited.between(*band)].sum() for band in BANDS.values()] == periods.iloc[-1][
        list(BANDS)
    ].tolist()
    assert result.replay.waiting.tolist() == periods.waiting[-len(result.replay) :].tolist()


def test_the_replay_sees_no_list_after_the_cut_and_a_poor_fit_widens_the_ranges():
    true = table(export())
    later = true.month >= "2026-01-01"
    padded = true.assign(**{name: (true[name] * (1 + 0.08 * later.cumsum())).round() for name in ("waiting", *BANDS)})
    good, poor = (slotwise.fit(periods) for periods in (true, padded))
    assert good.replay.modelled_waiting.equals(poor.replay.modelled_waiting) and poor.removal < 0
    assert "past poorly" in repr(poor) and "is good enough" in repr(good)
    error = (poor.replay.modelled_waiting / poor.replay.waiting - 1).abs().mean()
    assert poor.to_dict()["fit"]["list_error"] == pytest.approx(error, abs=1e-4)
    ends = [slotwise.plan(periods, backlog=1500, **QUICK).summary.loc["plan"] for periods in (true, padded)]
    sure, unsure = (end.still_waiting_high - end.still_waiting_low for end in ends)
    assert unsure > 2 * sure


def test_a_negative_removal_grows_the_list_by_that_share():
    history = pd.DataFrame({"month": pd.period_range("2026-01", periods=12, freq="M").astype(str), "count": 100})
    options = {"capacity": 1200, "backlog": 5000, "flex": 0, "year_noise": 0, "month_noise": 0, **QUICK}
    totals = slotwise.plan(history, removal="-2%", **options).summary.loc["plan"]
    assert totals.still_waiting == pytest.approx(5000 * 1.02**12, rel=0.005) and totals.left_unseen < 0
    steady = slotwise.size(history, removal="-2%", list_target=9000, **options).to_dict()["size"]["steady"]
    assert steady == pytest.approx(1200 + 5000 * 12 * np.log(1.02), rel=0.005)


@pytest.fixture(scope="module")
def planned():
    return slotwise.plan(export(), **QUICK)


def test_an_export_needs_no_other_option_and_options_override_each(planned):
    fit, summary = slotwise.fit(export()).to_dict()["fit"], planned.to_dict()
    assert (summary["backlog"], summary["settings"]["capacity"]) == (fit["waiting"], fit["slots"])
    assert all(summary["settings"][name] == fit[name] for name in ("removal", "out_of_turn"))
    assert slotwise.plan(export(), **summary["settings"]).to_dict()["strategies"] == summary["strategies"]
    own = slotwise.plan(export(), capacity=5000, backlog="0,7", removal=0, out_of_turn="10%", **QUICK).to_dict()
    assert (own["backlog"], own["settings"]["capacity"], own["settings"]["removal"]) == (7, 5000, 0)
    assert own["fit"]["taken"] == ["removal_noise", "out_of_turn_noise"]


def test_each_lever_is_what_its_own_run_gives():
    planned = slotwise.plan(export(), capacity=4400, **QUICK)
    levers = planned.levers.set_index("lever")
    shared = {"list_target": "92%@18w", "flex": 0, **QUICK}
    in_turn = slotwise.plan(export(), capacity=4400, out_of_turn=0, out_of_turn_noise=0, **shared).list_targets.worst[0]
    more = slotwise.plan(export(), capacity=levers.slots.iloc[-1], **shared).list_targets.worst[0]
    assert levers.value[["book in turn", "add 5% more slots"]].tolist() == pytest.approx([in_turn, more], abs=1e-3)
    assert levers.value.idxmax() == "book in turn"
    assert levers.still_waiting[["as planned", "move slots"]].tolist() == planned.summary.still_waiting.tolist()


def test_a_back_test_takes_the_list_and_the_rates_as_they_were_at_the_cut():
    rows, cut = export(), pd.Timestamp("2026-01-01")
    changed = rows.assign(**{name: rows[name].where(rows[name] < cut) for name in ("seen_date", "removed_date")})
    first, second = (slotwise.backtest(frame, **QUICK) for frame in (rows, changed))
    assert first.capacity.equals(second.capacity) and first.to_dict()["backlog"] == len(waiting(rows, "2025-12-31"))
    assert first.summary.still_waiting["regular"] == pytest.approx(len(waiting(rows, "2026-12-31")), rel=0.03)


def test_the_other_commands_take_the_config_as_it_is(command, tmp_path):
    pd.concat([export().assign(site="Eye"), export()[:500].assign(site="ENT")]).to_csv("export.csv", index=False)
    status, text = command("fit", "export.csv", "--where", "site=Eye", "--list-target", "92%@18w", "--out", "fit")
    assert status == 0 and "good enough to plan this clinic by" in text
    for name in ("plan", "backtest", "size", "solve"):
        status, text = command(
            name,
            "export.csv",
            "--config",
            "fit/settings.yaml",
            "--out",
            name,
            *(["--start", "2026-01-01"] if name == "solve" else ["--futures", 20]),
        )
        day = "2026-12-31" if name in ("plan", "size") else "2025-12-31"
        assert status == 0 and json.loads((tmp_path / name / "summary.json").read_text())["backlog"] == len(
            waiting(export(), day)
        )


def test_gaps_and_suppressed_counts_give_an_answer_with_its_caveat():
    periods = table(export()).astype(dict.fromkeys(["seen", "waiting", "over 52 weeks"], object))
    periods.loc[50, "seen"], periods.loc[52, "waiting"], periods["over 52 weeks"] = None, None, "<5"
    result = slotwise.fit(periods.drop(index=54))
    assert result.removal == pytest.approx(0.04, rel=0.3) and len(result.replay) == 10
    assert any("missing in 2 months" in note for note in result.notes)


@pytest.mark.parametrize(
    ("months", "columns", "sentence"),
    [
        (8, 7, "covers only 7 months"),
        (3, 7, "too short to test"),
        (30, 4, "does not say finely enough how long people have waited"),
    ],
)
def test_a_thin_record_is_said_to_be(command, months, columns, sentence):
    table(export()).iloc[-months:, :columns].to_csv("thin.csv", index=False)
    for name in (["fit"], ["plan", "--futures", 20]):
        status, text = command(*name, "thin.csv")
        assert status == 0 and sentence in text


def test_figures_that_do_not_add_up_are_named(command):
    periods = table(export())
    periods.loc[57, "waiting"] *= 2
    periods.to_csv("odd.csv", index=False)
    text = command("fit", "odd.csv")[1]
    assert "rose by more than referrals less patients seen in 1 of 58 periods: those to 30 Nov 2026" in text
    notes = " ".join(json.loads(Path("slotwise-fit/summary.json").read_text())["notes"])
    assert "bands do not add up to the list in 1 month (2026-11)" in notes and "as after a recount" in text


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (lambda: export()[["referral_date"]], {}, "does not show what became"),
        (lambda: table(export()).drop(columns="seen"), {}, "needs the number seen"),
        (lambda: table(export())[-2:], {}, "on 2 of the 3 or more dates"),
        (lambda: table(export()), {"cut": "2022-03-01"}, "must be from 2022-05-01 to 2026-12-31"),
    ],
)
def test_what_cannot_be_fitted_is_explained(rows, options, message):
    with pytest.raises(SlotwiseError, match=message):
        slotwise.fit(rows(), **options)


def test_a_table_with_no_count_of_those_seen_gives_its_list_and_no_rates():
    rows = table(export()).drop(columns="seen")
    found = slotwise.plan(rows, capacity=4000, futures=20).to_dict()
    assert found["backlog"] == rows.waiting.iloc[-1] and not found.get("fit")
    assert found["strategies"]["plan"]["left_unseen"] == 0
