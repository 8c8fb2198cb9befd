// Many lists: making them, going into one, and coming back.
"use strict";

const hasManyLists = () => "by" in state.options;

// What-ifs inside a list are that list's alone, so the settings for all are kept to come back to.
function openList(own) {
  state.allLists = currentScenario();
  delete state.files.prices;
  setOptions({ by: "", budget: "", lists: "", ...own });
  one("#view-title").focus();
}

function showWayBack() {
  if (hasManyLists()) state.allLists = null;
  one("#one-of-many").hidden = !state.allLists || state.view === "compare";
  one("#one-of-many b").textContent = [state.options.where ?? []].flat().join(", ");
}

one("#one-of-many button").onclick = () => {
  Object.assign(state, state.allLists, { lastChanged: null });
  one("#view-title").focus();
  stateChanged();
};

one("#answer").addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.list) openList(JSON.parse(dataset.list));
  if (dataset.by) setOptions({ by: dataset.by });
});
