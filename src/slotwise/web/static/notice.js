// What happened to the user's settings when a file was added. It stays until it is closed.
"use strict";

const TOTALS = ["capacity", "extra", "follow_up_slots"];

function useAgain(item) {
  one("#view-title").focus();
  change(() => {
    editSettings(item.list, (own) => {
      Object.assign(own.options, item.options);
      Object.assign(own.files, item.files);
    });
    state.notice.set_aside = state.notice.set_aside.filter((other) => other.text !== item.text);
  });
}

// A number of slots is a total for the plan's dates. Over other dates it would be another number a week.
function setAsideTotals() {
  const list = ownName(openListName());
  const totals = everySetting().filter((one) => TOTALS.includes(one.name) && (!list || one.list === list) && /^[\d,-]+$/.test(ownSettings(one.list).options[one.name]));
  if (!totals.length) return;
  const set_aside = totals.map(({ list, name, text }) => ({ list, text, files: {}, options: { [name]: ownSettings(list).options[name] } }));
  totals.forEach(({ list, name }) => removeSetting(list, name));
  state.notice = { notes: [], set_aside, carried: "", why: "These were totals up to the plan's earlier last day, so they are no longer used:" };
}

function clearTheClinics() {
  one("#view-title").focus();
  change(() => {
    everySetting().filter(({ name }) => SETTINGS[name].owner === "clinic" && name !== "plan").forEach(({ list, name }) => removeSetting(list, name));
    state.scenario.actions = [];
    state.pins = [];
    state.notice.carried = "";
  }, `Cleared ${state.notice.carried}.`);
}

function noticeParts({ notes, set_aside, carried, why = "These were for the earlier file, so they are no longer used:" }) {
  const parts = notes.length ? [element("p", {}, notes.join(" "))] : [];
  if (set_aside.length) {
    const items = set_aside.map((item) => element("li", {}, `${item.text} `, linkButton("Use it again", () => useAgain(item), `Use it again: ${item.text}`)));
    parts.push(element("p", {}, why), element("ul", {}, ...items));
  }
  if (carried) parts.push(element("p", {}, `Carried over to this export: ${carried}. `, linkButton("Clear them", clearTheClinics)));
  return parts;
}

function showNotice() {
  fillOnChange(one("#carried div"), state.notice, () => (state.notice ? noticeParts(state.notice) : []));
  one("#carried").hidden = !one("#carried div").hasChildNodes();
}

one("#carried .close").onclick = () => {
  state.notice = null;
  one(hasExport() ? "#view-title" : "#file-first").focus();
  stateChanged();
};
