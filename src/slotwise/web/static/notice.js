// What happened to the user's settings when a file was added. It stays until it is closed.
"use strict";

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

function clearTheClinics() {
  one("#view-title").focus();
  change(() => {
    everySetting().filter(({ name }) => SETTINGS[name].owner === "clinic").forEach(({ list, name }) => removeSetting(list, name));
    state.scenario.actions = [];
    state.pins = [];
    state.notice.carried = "";
  }, `Cleared ${state.notice.carried}.`);
}

function noticeParts({ notes, set_aside, carried }) {
  const parts = notes.length ? [element("p", {}, notes.join(" "))] : [];
  if (set_aside.length) {
    const items = set_aside.map((item) => element("li", {}, `${item.text} `, linkButton("Use it again", () => useAgain(item), `Use it again: ${item.text}`)));
    parts.push(element("p", {}, "These were for the earlier file, so they are no longer used:"), element("ul", {}, ...items));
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
