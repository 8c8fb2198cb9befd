// All that a tab knows. It lives in the tab's own storage, so a reload keeps it and no other tab sees it.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const LIMITS = JSON.parse(document.body.dataset.limits);
const STORAGE_KEY = "slotwise";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

const blankState = () => ({ token: TOKEN, view: "read", files: {}, options: {}, pins: [], jobs: {}, facts: {}, lastChanged: null, allLists: null });
const state = { ...blankState(), ...JSON.parse(sessionStorage.getItem(STORAGE_KEY)) };

// Of this scenario and the pinned ones, as [role, file].
const everyFile = () => [state, ...state.pins].flatMap((scenario) => Object.entries(scenario.files));
// A roster or a timetable takes the place of a number of slots.
const SLOT_FILES = ["roster", "timetable"];
const slotsFile = () => SLOT_FILES.find((role) => role in state.files);
const currentScenario = () => structuredClone({ files: state.files, options: state.options });

// A server started afresh has none of the old one's files, so they are asked for again.
if (state.token !== TOKEN) {
  everyFile().forEach(([, file]) => (file.id = null));
  Object.assign(state, { token: TOKEN, jobs: {} });
}

function saveState() {
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify(state));
}

function stateChanged() {
  saveState();
  dispatchEvent(new Event("statechange"));
}

// An empty value goes back to the default.
function setOptions(options) {
  for (const [name, value] of Object.entries(options)) {
    if (value.length) state.options[name] = value;
    else delete state.options[name];
    if (value.length) delete state.files[name]; // holidays and the waiting list are a value or a file
    state.lastChanged = name;
  }
  tell("");
  stateChanged();
}

function tell(text) {
  one("#notice").textContent = text;
}

one("#toast button").onclick = () => tell("");
