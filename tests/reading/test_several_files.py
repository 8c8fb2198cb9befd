"""Several paths, a folder or a zip: stacked if they are alike, and joined if they count different things."""

import zipfile

import pandas as pd
import pytest
from answering import pasted
from counted_clinic import counted_clinic, facts_read, is_whole, patients_to_plan

import slotwise
from slotwise import SlotwiseError
from slotwise.reading.sources import files

CLINIC = counted_clinic()
SITES = pd.concat([counted_clinic(1).assign(site="North"), counted_clinic(2, size=90).assign(site="South")])


@pytest.fixture
def save(tmp_path):
    def save(**tables):
        (folder := tmp_path / "data").mkdir(exist_ok=True)
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        return [folder / f"{name}.csv" for name in tables]

    return save


def error_of(source, **options):
    with pytest.raises(SlotwiseError) as caught:
        facts_read(source, **options)
    return caught.value


def people(first, last, **more):
    days = pd.bdate_range(first, last).repeat(3)
    return pd.DataFrame({"referral_date": days.strftime("%Y-%m-%d"), "priority": "routine", **more})


def test_paths_a_folder_a_zip_and_frames_are_read_alike(save, tmp_path):
    parts = {"late": CLINIC[12:][CLINIC.columns[::-1]], "early": CLINIC[:12]}
    paths = save(**parts)
    (tmp_path / "data" / "README.txt").write_text("Downloaded in May.")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for path in paths:
            archive.write(path, f"inside/{path.name}")
    for source in (paths, tmp_path / "data", tmp_path / "all.zip", list(parts.values())):
        assert is_whole(facts_read(source), CLINIC)


def test_a_file_for_each_month_in_any_spelling(save):
    paths = save(**{f"m{n}": CLINIC[n : n + 1] for n in range(len(CLINIC))})
    CLINIC[3:4].assign(month="Apr 2023").to_csv(paths[3], sep=";", index=False, encoding="utf-16")
    assert is_whole(facts_read(paths), CLINIC)


def test_an_overlap_that_agrees_counts_once(save):
    found = facts_read(save(a=CLINIC[:15], b=CLINIC[10:]))
    assert is_whole(found, CLINIC) and "both cover 2023-11-01 to 2024-03-01" in found.notes


def test_an_overlap_that_differs_is_asked_about(save):
    paths = save(b=CLINIC[10:], a=CLINIC[:15].assign(referrals=CLINIC.referrals[:15] + 1))
    later, earlier, both = error_of(paths).questions[0].choices
    totals = [facts_read(paths, **one.settings).referrals - CLINIC.referrals.sum() for one in (later, earlier, both)]
    assert totals == [10, 15, 15 + CLINIC.referrals[10:15].sum()] and later.label == "The later file, b.csv"


def test_files_of_other_sites_are_added_and_can_be_planned_apart(save):
    named = save(north=SITES[:24], south=SITES[24:])
    assert facts_read(named).referrals == SITES.referrals.sum()
    unnamed = save(north=SITES[:24].drop(columns="site"), south=SITES[24:].drop(columns="site"))
    assert "by='file'" in str(error_of(unnamed))
    lists = slotwise.plan(unnamed, by="file", futures=20).to_dict()["lists"]
    assert sorted(one["waiting"] for one in lists) == sorted(SITES.waiting.iloc[[23, 47]])


def test_patients_who_are_in_two_files_count_once(save):
    whole, early, late = (
        people(*days)
        for days in [("2025-01-06", "2025-03-28"), ("2025-01-06", "2025-02-14"), ("2025-02-03", "2025-03-28")]
    )
    assert facts_read(save(a=early, b=late)).referrals == len(whole)
    assert error_of(save(a=early, b=late[1:])).questions[0].setting == "repeats"
    with_ids = [
        one.assign(referral_id=[f"{name}{n}" for n in range(len(one))]) for name, one in (("a", early), ("b", late))
    ]
    assert facts_read(with_ids).referrals == len(early) + len(late)


def test_different_measures_are_joined_on_period_and_list(save):
    ends = pd.PeriodIndex(SITES.month, freq="M").strftime("%d/%m/%Y")
    paths = save(
        a=SITES[["month", "site", "referrals"]],
        b=SITES[["site", "month", "seen"]].rename(columns={"site": "Hospital"})[::-1],
        c=SITES[["site", "waiting", "over 18 weeks"]].assign(census_date=ends, site=SITES.site.str.upper()),
    )
    found = facts_read(paths, where="site=South")
    assert is_whole(found, SITES[24:]) and found.over_18_weeks == SITES["over 18 weeks"].iloc[-1]
    assert len(slotwise.plan(paths, by="site", futures=20).to_dict()["lists"]) == 2


def test_a_files_name_says_what_its_counts_are(save):
    names = {"referrals": "new_referrals", "seen": "patients-seen", "waiting": "waiting list"}
    tables = {name: pd.DataFrame({"month": CLINIC.month, "count": CLINIC[fact]}) for fact, name in names.items()}
    assert is_whole(facts_read(save(**tables)), CLINIC)


def test_the_waits_of_those_seen_are_not_the_lists(save):
    def in_bands(counts, long):
        return pd.DataFrame({"month": CLINIC.month, "0-18 weeks": counts - long, "over 18 weeks": long})

    waiting = in_bands(CLINIC.waiting, CLINIC["over 18 weeks"]).melt("month", var_name="band", value_name="count")
    found = facts_read(save(referrals=CLINIC[["month", "referrals"]], seen=in_bands(CLINIC.seen, 9), waiting=waiting))
    assert is_whole(found, CLINIC) and found.over_18_weeks == CLINIC["over 18 weeks"].iloc[-1]


def test_a_column_that_the_other_files_lack_is_added_up_without_its_totals(save):
    parts = {"GP": CLINIC.referrals - 50, "Other": 50, "Total": CLINIC.referrals}
    referrals = pd.concat(CLINIC[["month"]].assign(source=name, referrals=count) for name, count in parts.items())
    paths = save(a=referrals, b=CLINIC[["month", "seen", "waiting"]])
    assert is_whole(facts_read(paths), CLINIC)
    assert facts_read(paths, where="source=GP").referrals == parts["GP"].sum()


def test_a_monthly_list_is_joined_to_quarterly_flows(save):
    quarter = pd.PeriodIndex(CLINIC.month, freq="Q").astype(str).rename("quarter")
    quarters = CLINIC.groupby(quarter).agg({"referrals": "sum", "seen": "sum", "waiting": "last"})
    paths = save(a=quarters[["referrals", "seen"]].reset_index(), b=CLINIC[["month", "waiting"]])
    assert is_whole(facts_read(paths), quarters)
    paths = save(a=quarters[["referrals"]].reset_index(), b=CLINIC[["month", "seen", "waiting"]])
    assert is_whole(facts_read(paths), quarters)


def test_only_the_periods_of_every_file_are_read(save):
    found = facts_read(save(a=CLINIC[["month", "referrals"]], b=CLINIC[["month", "seen", "waiting"]][2:20]))
    assert is_whole(found, CLINIC[2:20]) and "are in every file" in found.notes


def test_unlike_files_are_refused_by_name(save):
    error = error_of(save(a=people("2025-01-06", "2025-03-28"), b=CLINIC[["month", "waiting"]]))
    assert "cannot be read together" in str(error) and "b.csv has 'month', 'waiting'" in str(error)


def test_a_bad_row_is_traced_to_its_file(save):
    late = CLINIC[12:].astype({"referrals": str})
    late.iloc[2, 1] = "many"
    text = str(error_of(save(a=CLINIC[:12], b=late)))
    assert "row 204: 'many'" in text and "207 is row 7 of b.csv" in text


def test_a_filters_value_may_be_in_only_some_files(save):
    paths = save(a=SITES[:24], b=SITES[24:])
    assert is_whole(facts_read(paths, where="site=south"), SITES[24:])
    assert "has no 'East'. It has 'North', 'South'" in str(error_of(paths, where="site=East"))


def test_the_limit_on_files_is_stated(save, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILES", 1)
    assert "over the limit of 1 files and 20 GB" in str(error_of(save(a=CLINIC[:12], b=CLINIC[12:])))


def test_the_command_takes_them_and_can_be_run_again_in_their_folder(command, save):
    running = CLINIC[["month"]].assign(referrals=CLINIC.referrals.cumsum())
    paths = save(a=running[:12], b=running[12:])
    assert pasted(command("solve", *paths, "--capacity", 9000)[1])[1:3] == list(map(str, paths))
    folder = save(a=CLINIC[:12], b=CLINIC[12:])[0].parent
    for _ in range(2):
        status, text = command("plan", folder, "--futures", 20, "--out", folder / "plan")
        assert status == 0 and f"Waiting    {CLINIC.waiting.iloc[-1]:,} at the start" in text


def warnings_of(source, **options):
    return " ".join(patients_to_plan(source, **options).doubts)


def test_a_filter_that_narrows_only_one_file_is_warned_of(save):
    paths = save(a=SITES[["month", "site", "referrals"]], b=CLINIC[["month", "seen", "waiting"]])
    assert "narrowed a.csv, but the other files lack that column" in warnings_of(paths, where="site=North")


def test_a_site_with_a_month_missing_is_warned_of(save):
    assert "'South' has none for 2024-12-01" in warnings_of(save(a=SITES[:24], b=SITES[24:-1]))


def test_an_overlap_under_another_label_counts_once(save):
    assert is_whole(facts_read(save(a=CLINIC[:15].assign(export="v1"), b=CLINIC[10:].assign(export="v2"))), CLINIC)


def test_a_list_that_is_named_in_two_ways_is_not_taken_to_be_empty(save):
    other = SITES[["month", "site", "seen", "waiting"]].replace("South", "Southern")
    paths = save(a=SITES[["month", "site", "referrals"]], b=other)
    assert "a.csv has 'South'; b.csv has 'Southern'" in str(error_of(paths))
    assert "no row of b.csv passes the filter" in str(error_of(paths, where="site=South"))
    assert is_whole(facts_read(paths, where="site=North"), SITES[:24])


def test_a_snapshot_on_the_first_is_the_list_of_the_month_before(save):
    firsts = (pd.PeriodIndex(CLINIC.month, freq="M") + 1).strftime("%Y-%m-01")
    listed = pd.DataFrame({"Snapshot date": firsts, "waiting": CLINIC.waiting})
    assert is_whole(facts_read(save(a=CLINIC[["month", "referrals", "seen"]], b=listed)), CLINIC)


def test_files_with_no_dates_are_dated_by_their_names(save):
    paths = save(**{f"OP_{month}": own.drop(columns="month") for month, own in CLINIC.groupby("month")})
    assert is_whole(facts_read(paths[0].parent), CLINIC)


def test_daily_referrals_are_gathered_into_the_months_of_the_rest(save):
    days = pd.DataFrame({"date": pd.date_range("2023-01-01", "2024-12-20"), "referrals": 13})
    found = facts_read(save(a=days, b=CLINIC[["month", "seen", "waiting"]]))
    assert (found.referrals, found.seen) == (13 * (len(days) - 20), CLINIC.seen[:-1].tolist())


def test_adding_two_files_adds_neither_their_totals_nor_their_measures():
    def with_totals(site):
        parts = {"GP": site.referrals - 50, "Other": 50, "Total": site.referrals}
        return pd.concat(site[["month"]].assign(source=name, referrals=count) for name, count in parts.items())

    def long(site):
        return site[["month", "referrals", "seen", "waiting"]].melt("month", var_name="measure", value_name="count")

    for shape in (with_totals, long):
        assert facts_read([shape(SITES[:24]), shape(SITES[24:])], repeats="add").referrals == SITES.referrals.sum()
