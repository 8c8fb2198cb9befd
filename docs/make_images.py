"""Remake the pictures of the README and the tutorial: `make images`. Needs Chromium on the PATH."""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

IMAGES = Path(__file__).parent / "images"
TUTORIAL = 'plan synthetic_appointments.csv --actions actions.csv --currency £ --name "Example clinic" --out recovery'

TRACKING = [
    "size synthetic_appointments.csv --as-of 2026-06-30 --list-target 92%@18w --end 2027-06-30 --out july",
    "track synthetic_appointments.csv --plan july --out january",
]


def photograph_first_screen(browser: Browser, report: Path, name: str) -> None:
    """A report down to its verdict."""
    page = browser.new_page(viewport={"width": 1080, "height": 700})
    page.goto(report.as_uri())
    bottom = page.locator("#verdict").evaluate("line => line.getBoundingClientRect().bottom + 2")
    page.screenshot(path=IMAGES / name, full_page=True, clip={"x": 0, "y": 0, "width": 1080, "height": bottom})


def photograph_page(browser: Browser) -> None:
    """A plan of one action on the synthetic example."""
    command = [sys.executable, "-m", "slotwise", "serve", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = browser.new_page(viewport={"width": 1280, "height": 1000})
            page.set_default_timeout(120_000)
            page.goto(server.stdout.readline().split()[-1])
            page.click("#example")
            page.click("#to-plan")
            page.wait_for_selector("#view[data-stage=done] .figures")
            page.click("#plan-actions summary")
            page.click("#add-action")
            page.wait_for_selector("#view[data-stage=done] .headline:has-text('The plan')")
            page.click("#view-title")
            page.screenshot(path=IMAGES / "page.png")
        finally:
            server.terminate()


def photograph_print(browser: Browser, report: Path) -> None:
    """A report as it prints, at the width of an A4 page within its margins."""
    page = browser.new_page(viewport={"width": 688, "height": 400}, device_scale_factor=1.25)
    page.emulate_media(media="print")
    page.goto(report.as_uri())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.screenshot(path=IMAGES / "plan.png", full_page=True)


IMAGES.mkdir(exist_ok=True)
shutil.copy(IMAGES.parent.parent / "results" / "figures" / "fig3_capacity_ORT.png", IMAGES / "capacity.png")
chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("Chromium is not on the PATH.")
with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    for arguments in ("init", "plan synthetic_appointments.csv", TUTORIAL, *TRACKING):
        subprocess.run([sys.executable, "-m", "slotwise", *shlex.split(arguments)], cwd=folder, check=True)
    browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
    photograph_first_screen(browser, Path(folder, "slotwise-plan", "report.html"), "report.png")
    photograph_first_screen(browser, Path(folder, "january", "report.html"), "tracking.png")
    photograph_print(browser, Path(folder, "recovery", "report.html"))
    photograph_page(browser)
