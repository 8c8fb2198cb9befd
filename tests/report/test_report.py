"""Each kind of report, opened in headless Chromium."""

import re
import warnings

import pandas as pd
import pytest
from matplotlib import font_manager
from support import snakemake, study_folder

import slotwise
from slotwise.report import printed
from slotwise.study.synthetic.example import synthetic_referrals

HOSTILE = "</script><b>x"
KINDS = ["solve", "plan", "backtest", "size", "study"]
MIX = {"紧急": 0.3, HOSTILE: 0.7}
# Every chart label that leaves its chart or covers another.
COLLISIONS = """() => [...document.querySelectorAll('.plot')].filter(plot => plot.offsetParent).flatMap(plot => {
    const frame = plot.querySelector('svg').getBoundingClientRect();
    const boxes = [...plot.querySelectorAll('svg text')].filter(t => t.textContent.trim())
        .map(t => [t.textContent, t.getBoundingClientRect()]);
    const covers = (a, b) => a.left < b.right - 1 && b.left < a.right - 1
        && a.top < b.bottom - 4 && b.top < a.bottom - 4;
    return boxes.filter(([, a], i) => a.left < frame.left - 1 || a.right > frame.right + 1
        || boxes.slice(i + 1).some(([, b]) => covers(a, b))).map(([text]) => text);
})"""


@pytest.fixture(scope="module")
def reports(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    years = [synthetic_referrals(year, 2600, MIX) for year in (2024, 2025, 2026)]
    shared = {"priorities": list(MIX), "name": f"眼科 {HOSTILE}", "flex": "20%", "target": f"{HOSTILE}=90%@2w"}
    shared |= {"list_target": [f"{HOSTILE}=92%@4w", "150"]}
    shared |= {"cost_per_attendance": 100, "currency": HOSTILE}
    slotwise.solve(years[-1], capacity=2650, out=folder / "solve", **shared)
    for name in ("plan", "backtest", "size"):
        getattr(slotwise, name)(pd.concat(years), capacity=2650, futures=20, out=folder / name, **shared)
    study_folder(folder, instances=["PSY_H_H", "PSY_M_L"], classes=["urgent", "semi_urgent", HOSTILE], figures=[])
    clinics = folder / "resources" / "clinics.csv"
    clinics.write_text(clinics.read_text().replace("routine", HOSTILE))
    snakemake(folder)
    return {kind: folder / ("results" if kind == "study" else kind) / "report.html" for kind in KINDS}


@pytest.fixture
def visit(browser, reports):
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def visit(kind, width=1100):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(reports[kind].as_uri())
        return page

    yield visit
    page.close()
    assert not faults


def table(page, title):
    rows = page.locator(f"[aria-label='{title}'] tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild.textContent))"
    )
    return {row[0]: row[1:] for row in rows}


def value(text):
    return float(text.replace(",", "").rstrip("%"))


@pytest.mark.parametrize("width", [1100, 375])
@pytest.mark.parametrize("kind", KINDS)
def test_charts_are_drawn_and_names_stay_text(visit, kind, width):
    page = visit(kind, width)
    figures = page.locator("figure:visible").all()
    assert len(figures) >= 5
    for figure in figures:
        assert figure.locator(".plot svg path").count() > 3 and figure.locator("figcaption p").inner_text()
    assert (
        page.locator("b:not(.figures b)").count() == 0
        and page.locator("h3:visible", has_text=f"Waiting list: {HOSTILE}").count()
    )
    assert HOSTILE in "".join(page.locator(".plot svg text").all_text_contents())
    assert not re.search(r"\b(nan|None|undefined)\b", page.inner_text("body"))
    assert page.evaluate("document.documentElement.scrollWidth") == width and page.evaluate(COLLISIONS) == []


@pytest.mark.parametrize("kind", KINDS)
def test_charts_fit_the_printed_page(visit, kind):
    page = visit(kind)
    printing = f"() => {{ dispatchEvent(new Event('beforeprint')); return ({COLLISIONS})(); }}"
    assert page.evaluate(printing) == [] and page.locator(".plot svg").first.get_attribute("width") == "680"


@pytest.mark.parametrize("kind", KINDS[:4])
def test_headline_numbers_equal_the_tables(visit, kind):
    page = visit(kind)
    rows, words = table(page, "The strategies compared"), page.inner_text("#words")
    regular, best = rows["regular"], rows["optimal" if kind == "solve" else "plan"]
    assert page.inner_text("h1") == f"眼科 {HOSTILE}" and f"from {regular[1]} to {best[1]} days" in words
    slots = sum(value(row[2]) for row in table(page, "Slots by month").values())
    added = sum(int(text.split("+")[1]) for text in page.locator(".calendar .more").all_text_contents())
    assert f"Move {added:,} of the {slots:,.0f} slots" in words
    headline = page.inner_text(".headline")
    if kind == "size":
        assert f"Provide {slots:,.0f} slots" in headline
    elif kind == "plan":
        assert f"{added} slots moved" in page.inner_text(".bars")
    else:
        said = re.search(rf"Moving {added} slots .* from ([\d.]+) to ([\d.]+) days", headline).groups()
        assert list(map(value, said)) == pytest.approx([value(regular[1]), value(best[1])], abs=0.55)


def test_the_instance_picker_and_the_studys_headline(visit):
    page = visit("study")
    overview = table(page, "All instances")
    assert " to ".join(sorted((row[-1] for row in overview.values()), key=value)) in page.inner_text(".headline")
    page.select_option("select", "PSY_M_L")
    shown = page.locator(".choice:visible")
    assert shown.count() == 1 and "PSY_M_L" in shown.inner_text() and shown.locator(".plot svg").count() >= 5
    assert table(page, "PSY_M_L: the strategies compared")["optimal"][0] == overview["PSY_M_L"][-2]
    assert len(table(page, "Apparent misprints")) == 0 and "†" not in str(
        table(page, "Ours, with the paper\\'s Table 4 in brackets")
    )


def test_hover_zoom_and_keyboard(visit, reports):
    figure = visit("solve").locator("main figure").first
    plot, first = figure.locator(".plot"), pd.read_csv(reports["solve"].parent / "capacity.csv").regular[0]
    plot.hover()
    plot.get_by_text("regular slots: ").wait_for()
    plot.press("Home")
    assert re.fullmatch(f"Thu, 1 Jan 2026, .*regular slots: {first}", figure.locator(".spoken").text_content())
    for _ in range(3):
        figure.get_by_role("button", name="Zoom in").press("Enter")
    months = set(re.findall(r"[A-Z][a-z]{2}\b", " ".join(plot.locator("svg text").all_text_contents())))
    assert months == {"Jun", "Jul"}
    figure.get_by_role("button", name="Values").press("Enter")
    assert figure.locator(".values tr").count() == 262


@pytest.mark.parametrize(
    ("capacity", "sentence"), [(26_000, "Keep the regular roster"), (2000, "The clinic is short of 600 slots")]
)
def test_plain_answers_and_no_patient_rows(tmp_path, capacity, sentence):
    referrals = synthetic_referrals(2026, 2600)
    slotwise.solve(referrals, capacity=capacity, out=tmp_path)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sentence in text and not set(re.findall(r"\d{9}", text)) & set(referrals.referral_id)


def test_printed_figures_show_chinese_and_dollar_signs(tmp_path):
    if not any("CJK" in font.name for font in font_manager.fontManager.ttflist):
        pytest.skip("no Chinese font is installed")
    with warnings.catch_warnings(action="error"), printed.figure(tmp_path / "f", r"眼科 $\broken$", "") as figure:
        printed.bars(figure.subplots(), pd.DataFrame({"regular": [1]}, index=["紧急"]))
    assert (tmp_path / "f.pdf").stat().st_size and (tmp_path / "f.png").stat().st_size


def test_a_missed_target_is_never_left_out_of_the_first_screen(tmp_path):
    mix = dict.fromkeys(["P1", "P2", "P3", "P4", "P5"], 1)
    slotwise.solve(synthetic_referrals(2026, 2600, mix), capacity=2400, target="90%@2w", out=tmp_path)
    header = (tmp_path / "report.html").read_text(encoding="utf-8").split("</header>")[0]
    assert "The P5 target of 90% within 2 weeks is missed" in header
