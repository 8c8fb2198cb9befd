"""Whatever is done on the page, in whatever order, its figures are the command's for the settings on show."""

import random
from pathlib import Path

import pytest
from monthly_exports import DECEMBER, MEANS_CONFIG, NOVEMBER, STATUSES, export, record, waiting_list
from on_the_page import (
    QUICK,
    add_action,
    choose,
    download,
    figures,
    figures_in,
    headline,
    load_config,
    press,
    set_control,
    settled,
)
from steered_clinic import Clinic

STEPS = 28
WHAT_IFS = {"capacity": ("1250", "1400"), "no_show": ("3", "8"), "growth": ("-5", "4"), "flex": ("5", "20")}
# What the controls, the file boxes and the table of actions show. None of it comes from the page's own state.
ON_SHOW = """() => {
  const each = (selector) => [...document.querySelectorAll(selector)];
  const options = each("[data-kind] > [name], [data-kind] .amount [name]").filter((box) => box.value).map((box) => {
    const { kind } = box.closest("[data-kind]").dataset;
    return [box.name, kind === "lines" ? box.value.split("\\n") : [kind === "share" ? `${box.value}%` : box.value]];
  });
  const files = each(".file .chosen span").map((name) => [name.closest(".file").dataset.file, name.textContent]);
  const actions = each("#plan-actions tbody tr:has([type=checkbox]:checked)").map((row) =>
    ["action", "type", "amount", "from"].map((name) => row.querySelector(`[data-column=${name}] > *`).value).join());
  return { options, files, actions, targets: each("#targets li").map((chip) => chip.firstChild.data) };
}"""


class Manager:
    """Does things at random, and keeps their own note of which export each date, list and what-if was given for."""

    def __init__(self, page, seed, write):
        self.page, self.rng, self.write, self.saved = page, random.Random(seed), write, []
        self.exports = {
            "november.csv": export(NOVEMBER),
            "typo.csv": export(NOVEMBER, with_a_typo=True),
            "december.csv": export(DECEMBER),
            "counts.csv": Clinic(1, referrals=110).export.to_csv(index=False).encode(),
        }
        self.lists = {"november_list.csv": waiting_list(NOVEMBER), "typed_list.csv": b"referral_date\n2026-10-01\n"}
        for name, content in (self.exports | self.lists).items():
            write(content, name)

    def shown(self):
        return self.page.evaluate(ON_SHOW)

    def replace_the_export(self):
        name = self.rng.choice([name for name in self.exports if ["export", name] not in self.shown()["files"]])
        choose(self.page, "#file-export", name, self.exports[name], None)
        shown = self.shown()
        assert not {"as_of", "start", "capacity", "no_show", "growth"} & {name for name, _ in shown["options"]}
        assert shown["files"] == [["export", name]]

    def add_a_list(self):
        name = self.rng.choice(list(self.lists))
        choose(self.page, "#file-backlog", name, self.lists[name], None)

    def remove_a_setting(self):
        self.page.evaluate("document.querySelector('#in-use').open = true")
        buttons = self.page.locator("#in-use li:not(:has-text('Futures')) button:has-text('Remove')").all()
        if buttons:
            self.rng.choice(buttons).click()

    def answer(self):
        press(self.page, "Your data", None)
        if self.page.locator(".meanings .asked").count():
            for meaning, status in STATUSES.items():
                label = meaning.replace("wai", "still wai").capitalize()
                self.page.get_by_label(f"What {status} means").select_option(label=label)
        elif self.page.locator("#problem .question").count():
            self.page.locator("#problem .question button").first.click()

    def try_a_what_if(self):
        name = self.rng.choice(list(WHAT_IFS))
        set_control(self.page, name, self.rng.choice(WHAT_IFS[name]), None)

    def add_a_target(self):
        self.page.click("#new-target summary")
        press(self.page, "Add this target", None)

    def change_the_actions(self):
        switches = self.page.locator("#plan-actions tbody [type=checkbox]").all()
        if len(switches) < 2:
            add_action(self.page, self.rng.choice(["New consultant", "Check the list"]), None, From="2027-03-01")
        else:
            self.rng.choice(switches).evaluate("box => box.click()")

    def reload(self):
        before = self.shown()
        self.page.reload()
        settled(self.page, None)
        assert self.shown() == before

    def undo(self):
        if self.page.evaluate("state.undo.length") > 2:  # the first two made the tab ready
            self.page.click("header .undo")

    def save(self):
        self.saved.append(download(self.page, "Settings"))

    def load(self):
        if self.saved:
            load_config(self.page, self.rng.choice(self.saved))

    def arguments(self):
        """Of the command, for the settings on show."""
        shown = self.shown()
        found = [name for role, name in shown["files"] if role == "export"]
        found += [part for role, name in shown["files"] if role != "export" for part in (f"--{role}", name)]
        found += [f"--{name.replace('_', '-')}={value}" for name, values in shown["options"] for value in values]
        found += [{"92% of the list within 18 weeks": "--list-target=92%@18w"}[text] for text in shown["targets"]]
        if shown["actions"]:
            found += ["--actions", self.write("\n".join(["action,type,amount,from", *shown["actions"]]), "rows.csv")]
        return found


@pytest.mark.parametrize("seed", [1])
def test_the_figures_are_always_the_commands(new_tab, command, write, seed):
    page = new_tab()
    manager, answered, done = Manager(page, seed, write), 0, []
    load_config(page, QUICK + MEANS_CONFIG)
    choose(page, "#file-first", "november.csv", export(NOVEMBER))
    press(page, "Show the plan")
    assert f"from {record(NOVEMBER).waiting} " in headline(page)
    once = [manager.add_a_list, manager.add_a_target, manager.reload, manager.undo, manager.save, manager.load]
    twice = [manager.replace_the_export, manager.remove_a_setting, manager.try_a_what_if, manager.change_the_actions]
    steps = [step for _ in range(STEPS // 14) for step in manager.rng.sample(once + 2 * twice, 14)]
    while steps:
        step = steps.pop(0)
        done.append(step.__name__)
        step()
        settled(page, None)
        stage = press(page, "The plan", None)
        status, text = command("plan", *manager.arguments())
        assert (stage, status) in (("done", 0), ("failed", 2)), (done, text, page.inner_text("#problem"))
        if stage == "done":
            answered += 1
            assert headline(page) in text, done
            assert figures(page) == figures_in(Path("slotwise-plan/report.html").read_text()), done
        elif page.locator("#problem .question").count() and done[-3:] != ["answer"] * 3:
            steps.insert(0, manager.answer)
    assert answered >= STEPS / 2, done
