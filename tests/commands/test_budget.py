"""`--budget`: what is bought, what it costs, and what it does."""

import itertools

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from many_lists import monthly, small_hospital

import slotwise
from slotwise.commands.lists.extra_slots import ExtraSlotTrials

WAYS = ("pro_rata", "most_in_time", "worst_first")


def shared(budget, table=None, **options):
    return slotwise.plan(
        small_hospital() if table is None else table, by="specialty", budget=budget, **{"futures": 20} | options
    )


def asked(result):
    return result.budget[result.budget.budget == result.to_dict()["budget"]["amount"]].set_index(["way", "list"])


@settings(max_examples=5)
@given(st.floats(0, 200_000), st.lists(st.integers(1, 30_000), min_size=3, max_size=3), st.integers(0, 400))
def test_no_budget_and_no_limit_is_exceeded(budget, pence, most):
    prices = pd.DataFrame(
        {"list": ["ENT", "Eyes", "Skin"], "cost": [one / 100 for one in pence], "most": [most, None, None]}
    )
    result = shared(budget, prices=prices, flex=0)
    bought, costs = result.budget, prices.set_index("list").cost
    spent = (bought.extra_slots * bought["list"].map(costs)).groupby([bought.budget, bought.way]).sum()
    assert (spent <= spent.index.get_level_values("budget") + 1e-6).all()
    assert bought.extra_slots[bought["list"] == "ENT"].max() <= most
    for way in WAYS:
        assert result.table.set_index("list")[f"extra_{way}"].to_dict() == asked(result).extra_slots[way].to_dict()


def test_on_a_small_case_the_shares_are_those_of_exhaustive_search(monkeypatch):
    """Every sharing is simulated, on the futures that the choice was made on."""
    outlooks, curve = [], ExtraSlotTrials.curve
    monkeypatch.setattr(ExtraSlotTrials, "curve", lambda self, *more: outlooks.append(self) or curve(self, *more))
    table = pd.concat([monthly("A", 8, 8, 60), monthly("B", 3, 3, 12, seed=3), monthly("C", 5, 4, 5)])
    result = shared(9, table, prices=pd.DataFrame({"list": ["A", "B", "C"], "cost": [1, 1.5, 3]}))
    played = [[one.with_extra(one.to_choose_on(), extra) for extra in range(10)] for one in outlooks]
    sharings = [slots for slots in itertools.product(range(10), repeat=3) if slots @ pd.Series([1, 1.5, 3]) <= 9]

    def standings(slots):
        return [own[extra] for own, extra in zip(played, slots, strict=True)]

    fewest_late = min(sharings, key=lambda slots: sum(one.late for one in standings(slots)))
    fairest = max(sharings, key=lambda slots: sorted(one.margin for one in standings(slots)))
    chosen = asked(result).extra_slots
    assert (tuple(chosen["most_in_time"]), tuple(chosen["worst_first"])) == (fewest_late, fairest)
    assert fewest_late != fairest


@pytest.mark.parametrize("kind", ["list_target", "target"])
def test_a_share_does_what_a_run_with_those_slots_shows(kind):
    options = {kind: "92%@18w", "flex": 0, "futures": 50}
    result = shared(600, **options)
    share, usual = asked(result).loc["pro_rata", "Eyes"], result["Eyes"].capacity
    extra = usual.regular * share.extra_slots / usual.regular.sum()
    changes = pd.DataFrame({"date": usual.date, "slots": extra.cumsum().round().diff().fillna(round(extra[0]))})
    alone = slotwise.plan(small_hospital(), where="specialty=Eyes", changes=changes[changes.slots > 0], **options)
    within = alone.list_targets.worst if kind == "list_target" else alone.targets.within
    assert share.within_after == pytest.approx(within[0], abs=0.01) and share.within_after > share.within_before + 0.1
    assert share.waiting_after == pytest.approx(alone.summary.still_waiting["regular"], abs=3)


def test_each_way_does_best_by_its_own_measure_and_a_list_on_target_gets_only_its_pro_rata():
    result = shared(900, futures=100, prices=pd.DataFrame({"list": ["ENT", "Eyes", "Skin"], "cost": [2, 1, 1]}))
    found, sizes = asked(result), result.table.set_index("list").waiting
    assert found.gain.groupby("way").sum().idxmax() == "most_in_time"
    assert found.within_after.groupby("way").min().idxmax() == "worst_first"
    assert (found.extra_slots["pro_rata"] - 900 * sizes / (sizes.sum() + sizes["ENT"])).abs().max() < 1
    assert found.extra_slots["worst_first", "Skin"] == 0 < found.extra_slots["pro_rata", "Skin"]
    assert result.budget.groupby(["way", "budget"]).gain.sum().groupby("way").is_monotonic_increasing.all()


def test_money_that_would_gain_nothing_is_not_spent(tmp_path):
    result = shared(10**6, out=tmp_path)
    spent = asked(result).cost.groupby("way").sum()
    assert spent["pro_rata"] == 10**6 and spent.drop("pro_rata").max() < 2000
    assert asked(result).within_after["worst_first"].min() > 0.99
    assert (tmp_path / "report.html").read_text().count("is not spent") == 2


def test_the_follow_ups_of_extra_first_visits_are_counted_and_paid_for():
    """Half come back once, after 13 weeks: for three quarters of the year's visits, that is within it."""
    returns = {"returns": "50%,0%", "return_after": "13w"}
    share = asked(shared(950, lists={"ENT": returns})).loc["pro_rata"]
    slots = share.extra_slots["ENT"]
    assert share.follow_ups["ENT"] == pytest.approx(slots * 0.5 * 0.75, rel=0.03)
    assert share.later_follow_ups["ENT"] == pytest.approx(slots * 0.5 * 0.25, rel=0.06)
    assert share.cost["ENT"] == pytest.approx(slots * (1 + 0.5 * 0.75 * 0.5), rel=0.01)
    assert share.cost["Eyes"] == share.extra_slots["Eyes"] and share.cost.sum() <= 950

    share = asked(shared(950, lists={"ENT": returns | {"follow_up_slots": "shared"}})).loc["pro_rata", "ENT"]
    first_visits = share.waiting_before - share.waiting_after
    assert share.cost == share.extra_slots == pytest.approx(first_visits + share.follow_ups, rel=0.05)


def test_a_share_that_rests_on_a_poor_verdict_is_marked(tmp_path):
    surge = monthly("Surge", 100, 100, 600, swings=[1] * 20 + [2] * 10)
    result = shared(200, pd.concat([surge, monthly("Eyes", 200, 200, 1100)]), out=tmp_path)
    share, page = asked(result).loc["pro_rata", "Surge"], (tmp_path / "report.html").read_text()
    assert share.grade == "poor" and "Surge *" in page and "Eyes *" not in page
    assert f"with a poor verdict, marked * in the table of who gains: {share.cost / 200:.0%} under pro rata" in page


@pytest.mark.parametrize(
    ("prices", "fault"),
    [
        ("list,cost\nENT,1\nEye,2\nSkin,1\n", "no cost for 'Eyes'. These are not among the lists: 'Eye'"),
        ("list,cost\nENT,0\nEyes,2\nSkin,1\n", "row 2: cost is '0', but must be more than 0"),
        ("list,cost\nENT,1\nEyes,2\nSkin,1\nent,3\n", "row 5: list is 'ent', but must be given once only"),
        ("list,cost,most\nENT,1,2.5\nEyes,2,\nSkin,1,\n", "row 2: most is '2.5', but must be a whole number"),
        ("list,slots\nENT,1\n", "needs the columns list, cost"),
    ],
)
def test_faults_in_the_prices_are_named(write, prices, fault):
    with pytest.raises(slotwise.SlotwiseError, match=fault):
        shared(100, prices=write(prices, "prices.csv"))


def test_prices_as_a_spreadsheet_saves_them(write):
    prices = write("Specialty;Price;Most\r\nent;£1.200,50;\r\nEYES;80,25;3\r\nSkin;100;0\r\nTotal;;\r\n", "prices.csv")
    found = asked(shared(5000, prices=prices)).loc["pro_rata"]
    assert found.cost.to_dict() == {"ENT": 3 * 1200.5, "Eyes": 3 * 80.25, "Skin": 0}


def test_a_budget_needs_lists():
    with pytest.raises(slotwise.SlotwiseError, match="`budget` needs `by`"):
        slotwise.plan(small_hospital(), budget=5)


def test_it_says_why_worst_first_passes_over_the_worst_list(tmp_path):
    table = pd.concat([monthly("Deep", 100, 100, 2000), monthly("Eyes", 200, 200, 1100)])
    result = shared(200, table, target="92%@18w", out_of_turn=0, out_of_turn_noise=0, out=tmp_path)
    assert asked(result).extra_slots["worst_first"].to_dict() == {"Deep": 0, "Eyes": 200}
    assert "Worst first passes over Deep" in (tmp_path / "report.html").read_text()


def test_a_share_that_rests_on_no_test_is_marked():
    result = shared(100, pd.concat([monthly("New", 100, 90, 600, months=8), monthly("Eyes", 200, 200, 1100)]))
    part = asked(result).cost["pro_rata", "New"] / 100
    assert any(
        f"an untested model, marked † in the table of who gains: {part:.0%} under pro rata" in note
        for note in result.notes
    )
