"""Using the page in Chromium, as a clinic's manager would."""

import base64
import html
import re
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

QUICK = b"futures: 20\n"
PATIENCE_MS = 120_000
FLAG = re.compile(r"(?<![\w-])--[a-z]")
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def window(browser, server):
    """Gives a way to open tabs. None may log an error, open a dialog or ask anything of another address."""
    context, troubles = browser.new_context(viewport={"width": 1280, "height": 900}), []
    context.set_default_timeout(PATIENCE_MS)
    own = f"http://127.0.0.1:{server.port}/"
    context.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    context.on("weberror", lambda error: troubles.append(error.error))
    context.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda sent: sent.url.removeprefix("blob:").startswith(own) or troubles.append(sent.url))

    def new_tab():
        page = context.new_page()
        page.goto(server.address)
        return page

    try:
        yield new_tab
    finally:
        context.close()
    assert troubles == []


def settled(page, stage="done"):
    """Waits for the step's answer, and returns its stage. With None, any will do."""
    expect(page.locator("#view")).not_to_have_attribute("data-stage", "running")
    found = page.get_attribute("#view", "data-stage")
    assert stage in (None, found), page.inner_text("#problem")
    return found


def choose(page, selector, name, content, stage="done"):
    page.set_input_files(selector, {"name": name, "mimeType": "text/plain", "buffer": content})
    return settled(page, stage)


def drop(page, selector, files, stage="done"):
    """Drop files, given as contents by name."""
    dropped = page.evaluate_handle(
        """files => {
          const data = new DataTransfer();
          const bytes = (text) => Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0));
          for (const [name, text] of files) data.items.add(new File([bytes(text)], name));
          return data;
        }""",
        [[name, base64.b64encode(content).decode()] for name, content in files.items()],
    )
    page.dispatch_event(selector, "drop", {"dataTransfer": dropped})
    return settled(page, stage)


def load_config(page, content, stage=None):
    return choose(page, "#welcome .config", "saved.yaml", content, stage)


def press(page, name, stage="done"):
    page.get_by_role("button", name=name).first.click()
    return settled(page, stage)


def set_control(page, name, value, stage="done"):
    page.locator(f"#set-{name}").evaluate("unfold")
    page.fill(f"#set-{name}", value)
    page.keyboard.press("Enter")
    return settled(page, stage)


def set_cell(page, row, heading, value, stage="done"):
    cell = page.get_by_label(f"{heading}, row {row}", exact=True)
    if cell.evaluate("cell => cell.matches('select')"):
        cell.select_option(label=value)
    else:
        cell.fill(value)
        cell.blur()
    return settled(page, stage)


def add_action(page, example, stage="done", **cells):
    page.locator("#new-action").evaluate("unfold")
    page.select_option("#new-action", label=page.locator("#new-action option", has_text=example).inner_text())
    found = press(page, "Add this action", None)
    row = page.locator("#plan-actions tbody tr").count()
    for heading, value in cells.items():
        found = set_cell(page, row, heading.replace("_", " "), value, None)
    assert stage in (None, found), page.inner_text("#problem")


def figures(page):
    """By their labels."""
    return dict(zip(*(page.locator(f".figures {part}").all_inner_texts() for part in ("dt", "b")), strict=True))


def figures_in(report):
    """The same, from a report.html."""
    return {html.unescape(label): value for label, value in re.findall(r"<dt>(.*?)</dt><dd><b>(.*?)</b>", report)}


def headline(page):
    return page.inner_text(".headline")


def in_use(page):
    return page.locator("#in-use li span").all_text_contents()


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("button", name=name, exact=True).click()
    return Path(started.value.path()).read_bytes()


def check_access(page):
    found = Axe().run(page).response["violations"]
    serious = [one for one in found if one["impact"] in ("serious", "critical")]
    assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def planned(page, content, name="export.csv", config=b""):
    load_config(page, QUICK + config)
    choose(page, "#file-first", name, content)
    press(page, "Show the plan")
    return page
