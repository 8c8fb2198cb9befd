"""`--by`: each list as it would be alone, and all of them together."""

import json
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from many_lists import appointments, monthly, small_hospital, with_total

import slotwise
from slotwise.commands.lists.total import joined
from slotwise.reading.tables import table as tables
from slotwise.report.lists.folders import folders_of

QUICK = {"futures": 20}
OPTIONS = {"fit": {}, "plan": QUICK, "backtest": QUICK, "size": QUICK | {"list_target": "92%@18w"}}


@pytest.fixture(scope="module")
def visits():
    return appointments()


@pytest.fixture(scope="module")
def planned():
    return slotwise.plan(with_total(small_hospital()), by="specialty", **QUICK)


def rows(result):
    return result.table.set_index("list")


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("kind", ["counts", "appointments"])
def test_each_list_is_its_run_alone(name, kind, visits):
    run, table = getattr(slotwise, name), visits if kind == "appointments" else with_total(small_hospital())
    result = run(table, by="specialty", **OPTIONS[name])
    assert set(result) == set(table.specialty) - {"Total"} and not result.refused
    for specialty, row in rows(result).iterrows():
        alone = run(table, where=f"specialty={specialty}", **OPTIONS[name]).to_dict()
        assert result[specialty].to_dict() == alone
        assert (row.grade, row.waiting) == (alone["fit"]["grade"], alone.get("backlog", alone["fit"]["waiting"]))
        if name == "size":
            assert row.slots_needed == alone["size"]["recommended"]
        if name in ("plan", "backtest"):
            regular = alone["strategies"]["regular"]
            assert (row.referrals, row.slots) == (alone["demand"], regular["slots"])
            assert row.waiting_at_end == pytest.approx(regular["still_waiting"], abs=0.06)


@settings(max_examples=3)
@given(seed=st.integers(1, 1000))
def test_neither_the_order_of_rows_nor_the_cores_change_an_answer(seed):
    table, found = small_hospital(seed), []
    for cores, written in ((1, table), (2, table.sample(frac=1, random_state=seed))):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("OMP_NUM_THREADS", str(cores))
            found.append(slotwise.plan(written, by="specialty", budget=300, **QUICK))
    assert found[0].to_dict() == found[1].to_dict() and found[0].budget.equals(found[1].budget)
    assert found[1]["ENT"].to_dict() == slotwise.plan(table, where="specialty=ENT", **QUICK).to_dict()


def test_the_order_of_appointments_changes_no_answer(visits):
    found = [slotwise.plan(one, by="specialty", **QUICK) for one in (visits, visits.sample(frac=1, random_state=0))]
    assert found[0].table.equals(found[1].table)


def test_each_file_is_opened_once(write, monkeypatch):
    table, opened, read_sheets = small_hospital(), [], tables.read_sheets
    waiting = write("specialty,referral_date\nENT,2026-06-01\nEyes,2026-07-01\nSkin,2026-08-03\n", "waiting.csv")
    monkeypatch.setattr(
        tables, "read_sheets", lambda source, *more: opened.append(source) or read_sheets(source, *more)
    )
    result = slotwise.plan(write(table.to_csv(index=False)), by="specialty", backlog=waiting, **QUICK)
    assert sorted(Path(source).name for source in opened) == ["referrals.csv", "waiting.csv"]
    assert result.table.waiting.tolist() == [1, 1, 1]


def test_the_ranking_and_the_total_agree_with_the_file_and_the_lists_own_reports(planned):
    table, total, last = rows(planned), planned.to_dict()["total"], small_hospital().groupby("specialty").last()
    assert list(planned) == list(table.index) == ["ENT", "Eyes", "Skin"] and table["rank"].tolist() == [1, 2, 3]
    assert table.over_target_at_end.is_monotonic_decreasing and table.over_target_at_end["Skin"] < 20
    assert table.waiting.to_dict() == last.waiting.to_dict() and total["waiting"] == last.waiting.sum()
    assert total["waiting_at_end"] == pytest.approx(table.waiting_at_end.sum(), abs=0.2)
    under_four_months = last.loc[:, "0-1 months":"3-4 months"].sum(axis=1) / last.waiting
    assert (table.within_at_start - under_four_months).between(-0.001, 0.05).all()
    own = slotwise.plan(small_hospital(), where="specialty=Eyes", list_target="92%@18w", **QUICK).list_targets
    assert table.within_at_end["Eyes"] == pytest.approx(own.worst[own.strategy == "regular"].item(), abs=1e-4)


def test_the_first_screen_says_what_the_tables_do(planned, tmp_path):
    planned.write(tmp_path)
    page, table, total = (tmp_path / "report.html").read_text(), rows(planned), planned.to_dict()["total"]
    low, mean, high = (f"{total[f'waiting_at_end{end}']:,.0f}" for end in ("_low", "", "_high"))
    assert f"{(table.within_at_end < 0.92).sum()} of 3 lists would miss the target with no change. ENT has" in page
    assert f"{total['waiting']:,} were waiting on 31 Dec 2026." in page
    assert f"expect {mean} on 31 Dec 2027, with an 80% range of {low} to {high}." in page
    assert f"above all in ENT ({table.over_target_at_end['ENT']:,.0f})" in page


def test_the_totals_range_is_wider_where_the_lists_have_moved_together():
    def range_as_a_share_of_the_ranges_added(seeds):
        swings = [np.random.default_rng(seed).lognormal(0, 0.15, 48) for seed in seeds]
        lists = [monthly(f"L{i}", 300 + i, 300, 3000, 48, swings=own) for i, own in enumerate(swings)]
        result = slotwise.plan(pd.concat(lists), by="specialty", futures=50, flex=0)
        total, table = result.to_dict()["total"], result.table
        added = (table.waiting_at_end_high - table.waiting_at_end_low).sum()
        return (total["waiting_at_end_high"] - total["waiting_at_end_low"]) / added

    assert range_as_a_share_of_the_ranges_added([0] * 6) > 0.9
    assert 1 / np.sqrt(6) <= range_as_a_share_of_the_ranges_added(range(6)) < 0.65


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_ranges_are_joined_as_those_of_correlated_sums_are(correlation):
    rng, spreads = np.random.default_rng(0), np.array([10, 30, 50.0])
    shared, own = rng.normal(size=(100_000, 1)), rng.normal(size=(100_000, 3))
    lists = 500 + spreads * (np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own)
    found = joined(lists.mean(axis=0), *np.quantile(lists, [0.1, 0.9], axis=0), correlation)
    assert [found.low, found.high] == pytest.approx(np.quantile(lists.sum(axis=1), [0.1, 0.9]), abs=1.5)


@pytest.mark.parametrize("name", ["Total", "GRAND TOTAL", "Total (all specialties)", "All specialties", "C_999"])
def test_a_total_is_no_list(name):
    result = slotwise.fit(with_total(small_hospital(), name), by="specialty")
    assert set(result.table["list"]) == {"ENT", "Eyes", "Skin"}
    assert f"Left out as totals of other lists: '{name}'." in result.notes


def test_a_list_that_only_sounds_like_a_total_is_kept():
    result = slotwise.fit(small_hospital().replace({"Skin": "Total hip replacement"}), by="specialty")
    assert "Total hip replacement" in result and any("count twice" in note for note in result.notes)


@pytest.mark.parametrize("is_exact", [True, False])
def test_a_subtotal_is_left_out_or_else_warned_of(is_exact):
    table = pd.concat([small_hospital(), monthly("Heart", 90, 90, 300)])
    division = with_total(table[table.specialty.isin(["ENT", "Eyes"])], "Head and neck").tail(30)
    division["referrals"] += 0 if is_exact else 7
    result = slotwise.fit(pd.concat([with_total(table), division]), by="specialty")
    assert ("Head and neck" not in result) == is_exact and len(result) == 5 - is_exact
    assert any("together they exceed: 'Total'" in note for note in result.notes) != is_exact


def test_rows_of_patients_called_total_are_no_list(visits):
    assert set(slotwise.fit(pd.concat([visits, visits.assign(specialty="Total")]), by="specialty")) == {"ENT", "Skin"}


def test_a_list_coded_all_is_kept(visits):
    for table in (visits, small_hospital()):
        assert "ALL" in slotwise.fit(table.replace({"specialty": {"Skin": "ALL"}}), by="specialty")


def test_the_day_of_the_export_brings_in_a_small_list_but_not_a_closed_one():
    def referred(name, every, last):
        return pd.DataFrame(
            {"specialty": name, "referral_date": pd.date_range(end=last, periods=730 // every, freq=f"{every}D")}
        )

    table = pd.concat(
        [referred("Big", 1, "2026-12-31")] * 3
        + [referred("Small", 20, "2026-10-30"), referred("Shut", 1, "2026-06-30")]
    )
    options = QUICK | {"by": "specialty", "lists": {name: {"capacity": 400} for name in table.specialty.unique()}}
    for as_of, counted in ((None, {"Big"}), ("2026-12-31", {"Big", "Small"})):
        assert set(rows(slotwise.plan(table, as_of=as_of, **options))["rank"].dropna().index) == counted


def test_a_list_that_the_waiting_list_lacks_is_told_how_to_say_that_nobody_waits(write):
    waiting = write("specialty,referral_date\nENT,2026-06-01\nEyes,2026-07-01\n", "waiting.csv")
    options = QUICK | {"by": "specialty", "backlog": waiting}
    assert "lists: {'Skin': {backlog: 0}}" in slotwise.plan(small_hospital(), **options).refused["Skin"]
    assert rows(slotwise.plan(small_hospital(), lists={"Skin": {"backlog": 0}}, **options)).waiting["Skin"] == 0


def test_it_warns_of_a_waiting_list_that_is_later_than_a_lists_rows_and_of_a_limit_on_size(write):
    waiting = write("specialty,referral_date\nENT,2026-06-01\nEyes,2027-01-11\nSkin,2026-08-03\n", "waiting.csv")
    result = slotwise.plan(
        small_hospital(), by="specialty", backlog=waiting, lists={"ENT": {"list_target": 9}}, **QUICK
    )
    assert any("not all of it was used: Eyes." in note for note in result.notes)
    assert any("which the ranking and the budget ignore: ENT." in note for note in result.notes)


def test_a_list_that_is_named_twice_in_the_config_is_refused(write):
    config = write("by: specialty\nlists:\n  ENT: {capacity: 1500}\n  ENT: {flex: 20%}\n", "hospital.yaml")
    with pytest.raises(slotwise.SlotwiseError, match="two sets of settings for 'ENT'"):
        slotwise.plan(small_hospital(), config=config)


def test_the_slots_needed_are_not_flattered_by_a_limit_on_them(tmp_path):
    own = {"ENT": {"max_capacity": 1000, "capacity": 900}}
    result = slotwise.size(small_hospital(), by="specialty", lists=own, out=tmp_path, **OPTIONS["size"])
    table, page = rows(result), (tmp_path / "report.html").read_text()
    assert f"need at least {table.slots_needed.sum():,} slots" in page and not table.targets_reachable["ENT"]
    assert f"With the {1000 + table.slots_needed.drop('ENT').sum():,} slots that can be had" in page
    assert "size does not use the lists' own --capacity." in result.notes


def test_one_list_can_be_run_from_the_config_of_all():
    own = {"ENT": {"capacity": 1500}, "Skin": {"capacity": 700}}
    result = slotwise.plan(small_hospital(), by="specialty", lists=own, where="specialty=ENT", **QUICK)
    assert rows(result).slots.to_dict() == {"ENT": 1500} and any("rows read: 'Skin'" in note for note in result.notes)


def test_two_columns_a_filter_spellings_and_blanks():
    table = pd.concat([small_hospital(seed).assign(site=site) for seed, site in enumerate(["North", "South", ""])])
    table = table.reset_index(drop=True)
    table.loc[:4, "specialty"] = "E.N.T"
    result = slotwise.fit(table, by="site,specialty", where=["specialty=ENT", "specialty=Skin"])
    assert set(result) == {f"{site} / {name}" for site in ("North", "South", "(blank)") for name in ("ENT", "Skin")}
    assert result.table.referrals_in_file.sum() == table.referrals[table.specialty != "Eyes"].sum()
    assert any("'ENT', 'E.N.T' were taken for one list" in note for note in result.notes)


def test_lists_that_cannot_be_answered_or_have_closed_are_named_and_the_others_go_on(command, write):
    odd = [monthly("New", 30, 30, 10, months=1), monthly("Closed", 50, 50, 300, end="2025-03"), monthly("Nil", 0, 5, 0)]
    file = write(pd.concat([small_hospital(), *odd]).to_csv(index=False))
    status, text = command("plan", file, "--by", "specialty", "--futures", 20, "--budget", 100, "--out", "out")
    table = pd.read_csv("out/lists.csv").set_index("list")
    assert status == 0 and "2 lists could not be answered, and no total counts them: New, Nil." in text
    assert table.reason.notna().to_dict() == {name: name in ("New", "Nil") for name in table.index}
    assert table.reason["New"].endswith("The list has 1 row, dated 2026-12-01 to 2026-12-01.")
    assert "left out of the totals and any budget: Closed" in text and table.extra_pro_rata["Closed"] == 0
    assert json.loads(Path("out/summary.json").read_text())["total"]["waiting"] == table.waiting[:3].sum()


def test_a_list_whose_referrals_are_blank_is_told_so():
    table = small_hospital().astype({"referrals": float})
    table.loc[table.specialty == "Skin", "referrals"] = None
    assert "column 'referrals' is empty in the rows read" in slotwise.fit(table, by="specialty").refused["Skin"]


def test_a_reason_in_the_files_quotes_no_row(write, tmp_path):
    people = "ENT,2026-06-01\nENT,2026-06-02\nENT,Jane Doe\nEyes,2026-07-01\nSkin,2026-08-03\nHeart,2026-08-03\n"
    waiting = write(f"specialty,referral_date\n{people}", "waiting.csv")
    result = slotwise.plan(small_hospital(), by="specialty", backlog=waiting, **QUICK)
    assert "Jane Doe" in result.refused["ENT"] and "See row 4." in rows(result).reason["ENT"]
    assert not any(b"Jane" in path.read_bytes() for path in result.write(tmp_path / "out"))
    assert any("lists without referrals, who are left out: 'Heart'" in note for note in result.notes)


def test_unreadable_rows_are_asked_about_together():
    table = small_hospital()
    table.loc[[3, 70], "month"] = "soon"
    with pytest.raises(slotwise.SlotwiseError, match="2 rows cannot be used") as asked:
        slotwise.fit(table, by="specialty")
    assert len(asked.value.questions) == 1


def test_if_no_list_can_be_answered_the_run_fails(command, write):
    file = write(small_hospital()[["specialty", "month", "referrals"]].to_csv(index=False))
    status, text = command("fit", file, "--by", "specialty")
    assert status == 2 and "No list can be answered" in text and "'ENT', 'Eyes', 'Skin'" in text
    assert "has no column 'service'" in command("fit", file, "--by", "service")[1]
    assert not Path("slotwise-fit").exists()


def test_a_question_is_asked_once_even_if_one_list_alone_raises_it(visits):
    table = visits.replace({"status": {"DNA": "Lapsed"}})
    table.loc[(table.specialty == "Skin") & (table.status == "Cancelled"), "status"] = "Bumped"
    with pytest.raises(slotwise.SlotwiseError) as asked:
        slotwise.fit(table, by="specialty")
    assert sorted(question.about[1] for question in asked.value.questions) == ["Bumped", "Lapsed"]
    answered = slotwise.fit(table, by="specialty", means=["Lapsed=missed", "Bumped=cancelled"])
    assert answered.table.equals(slotwise.fit(visits, by="specialty").table)


@pytest.mark.parametrize(
    "given", [{"capacity": 900}, {"backlog": 30}, {"extra": 5}, {"list_target": "300"}, {"follow_up_slots": 50}]
)
def test_one_lists_setting_is_never_given_to_all(given):
    with pytest.raises(slotwise.SlotwiseError, match=f"`{next(iter(given))}` would give every list the same"):
        slotwise.plan(small_hospital(), by="specialty", **given)


def test_the_config_gives_each_list_its_own(write):
    write("date,slots\n2027-03-06,12\n", "changes.csv")
    config = "by: specialty\nlists:\n  ent: {capacity: 1500, no-show: 5%}\n  Skin: {changes: changes.csv}\n"
    result = slotwise.plan(small_hospital(), config=write(config, "hospital.yaml"), no_show="10%", **QUICK)
    alone = slotwise.plan(small_hospital(), where="specialty=ENT", capacity=1500, no_show="5%", **QUICK)
    assert result["ENT"].to_dict() == alone.to_dict()
    assert "2027-03-06" in set(result["Skin"].capacity.date.astype(str)) - set(result["Eyes"].capacity.date.astype(str))
    with pytest.raises(slotwise.SlotwiseError, match="settings for 'Ear', but the lists are 'ENT', 'Eyes', 'Skin'"):
        slotwise.plan(small_hospital(), by="specialty", lists={"Ear": {"capacity": 5}})


@pytest.mark.parametrize(
    ("header", "option"), [("service", ()), ("service", "where=service=ENT"), ("specialty", "where=none")]
)
def test_a_waiting_list_that_cannot_be_split_is_refused(write, header, option):
    waiting = write(f"{header},referral_date\nENT,2026-06-01\n", "waiting.csv")
    with pytest.raises(slotwise.SlotwiseError, match="cannot be split into the lists"):
        slotwise.plan(small_hospital(), by="specialty", backlog=waiting, backlog_option=option)


def test_names_stay_text_in_paths_sheets_and_pages(tmp_path):
    names = ["=1+1", "../../眼科", "<script>alert(1)</script>", "CON", "A&E", "A*E", "'" + "x" * 300 + "'"]
    table = pd.concat([monthly(name, 20 + i, 20, 60, months=8) for i, name in enumerate(names)])
    files = slotwise.fit(table, by="specialty").write(tmp_path / "out")
    assert set(files) == {path for path in tmp_path.rglob("*") if path.is_file()}
    assert all(path.is_relative_to(tmp_path / "out") and ".." not in path.parts for path in files)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    links = {unquote(part.partition('"')[0]) for part in page.split('<a href="')[1:] if part[0] != "#"}
    assert "<script>alert" not in page and len(links) == len(names)
    assert all((tmp_path / "out" / link).is_file() for link in links)
    book = openpyxl.load_workbook(tmp_path / "out" / "plan.xlsx")
    assert {cell.value for cell in book["Lists"]["A"]} >= set(names) and len(book.sheetnames) == len(names) + 3
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    assert "'=1+1" in pd.read_csv(tmp_path / "out" / "lists.csv")["list"].tolist()


@given(st.lists(st.text(max_size=50), unique=True, max_size=8))
def test_every_name_has_a_folder_of_its_own(names):
    folders = folders_of([*names, *{name.upper() for name in names} - set(names)]).values()
    assert len({folder.casefold() for folder in folders}) == len(folders)
    assert all(folder and folder.replace("-", "").replace("_", "a").isalnum() for folder in folders)


def test_the_command_writes_what_python_does_and_names_what_an_earlier_run_left(command, write, planned, tmp_path):
    file = write(with_total(small_hospital()).to_csv(index=False))
    planned.write(tmp_path / "python")
    assert command("plan", file, "--by", "specialty", "--futures", 20)[0] == 0
    for name in ("lists.csv", "lists/ent/capacity.csv"):
        assert Path("slotwise-plan", name).read_bytes() == Path("python", name).read_bytes()
    _, text = command("plan", file, "--by", "specialty", "--futures", 20, "--where", "specialty=Eyes")
    assert "left in the output folder: lists/ent/" in text


def test_reading_suggests_it(visits):
    counts = small_hospital()
    assert any("--by specialty" in note for note in slotwise.fit(counts).notes)
    assert any("--by specialty" in note for note in slotwise.fit(visits).notes)
    with pytest.raises(slotwise.SlotwiseError, match="by='specialty' makes a list of each"):
        slotwise.fit(with_total(counts, "C_999"))
