// Many lists: making them, going into one, and coming back.
"use strict";

function openList(name) {
  state.scenario.open_list = name;
  state.lastChanged = null;
  tell("");
  stateChanged();
}

function showWayBack() {
  const names = state.facts.lists ?? [];
  const open = openListName();
  one("#one-of-many").hidden = !isSplit() || state.view === "compare" || !(open || names.length);
  one("#one-of-many button").hidden = !open;
  const choices = [...new Set([...names, ...(open ? [open] : [])])];
  fillOnChange(one("#list"), choices, () => [new Option("All lists", ""), ...choices.map((name) => new Option(name, name))]);
  one("#list").value = open;
}

// A list's share depends on all the others, so it comes from their joint plan, after the list's own answer.
async function showBudgetShare() {
  const [list, line] = [openListName(), one("#share")];
  line.textContent = "";
  if (!list || state.view !== "plan" || !state.scenario.options.budget) return;
  const own = following;
  line.textContent = "Working out this list's share of the budget…";
  const job = jobFor("plan", { ...state.scenario, open_list: "" });
  const status = finished.get(job) ?? (await jobStatus(await finishedJob(job, () => following === own)));
  if (following !== own) return;
  line.textContent = status.facts?.budget_shares[list] ?? "This list has no share of the budget. All lists says why.";
  fitFirstScreen();
}

one("#list").onchange = ({ target }) => openList(target.value);
one("#one-of-many button").onclick = () => {
  openList("");
  one("#view-title").focus();
};

one("#answer").addEventListener("click", ({ target: { dataset } }) => {
  if (!dataset.list && !dataset.by) return;
  one("#view-title").focus();
  if (dataset.list) openList(dataset.list);
  else setOptions({ by: dataset.by });
});
