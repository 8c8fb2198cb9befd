"""Remake the README's pictures: `make images`. Needs Chromium on the PATH."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).parent / "images"

IMAGES.mkdir(exist_ok=True)
shutil.copy(IMAGES.parent.parent / "results" / "figures" / "fig3_capacity_ORT.png", IMAGES / "capacity.png")
chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("Chromium is not on the PATH.")
with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    for arguments in ("init", "plan synthetic_export.csv"):
        subprocess.run([sys.executable, "-m", "slotwise", *arguments.split()], cwd=folder, check=True)
    browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
    page = browser.new_page(viewport={"width": 1080, "height": 860})
    page.goto(Path(folder, "slotwise-plan", "report.html").as_uri())
    page.screenshot(path=IMAGES / "report.png")
